"""A host program with modules named like our top-level packages."""

import subprocess
import sys

import pytest


def run_host(folder, script="app.py"):
    (folder / script).write_text("from nemledger import Ledger\nprint(Ledger(':memory:', create=True).position())\n")
    return subprocess.run([sys.executable, script], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("own", ["ledger.py", "ledger/__init__.py", "tariffs.py", "projections/__init__.py"])
def test_the_error_says_what_hides_what_and_how_to_cure_it(tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("raise SystemExit('The module of the host was run')\n")
    hider = own.removesuffix("/__init__.py")

    said = run_host(tmp_path).stderr.splitlines()[-1]

    assert f"{tmp_path / hider} hides nemledger's own package '{hider.removesuffix('.py')}'" in said
    assert "Rename it" in said


def test_the_script_itself_may_be_the_culprit(tmp_path):
    assert "ledger.py hides" in run_host(tmp_path, "ledger.py").stderr


def test_a_cli_module_and_a_folder_of_data_hide_nothing(tmp_path):
    (tmp_path / "tariffs").mkdir()

    assert run_host(tmp_path, "cli.py").stdout == "0\n"
