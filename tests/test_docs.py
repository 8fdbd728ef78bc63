"""Every example in the docs runs, each page in a scratch folder of its own, from top to bottom.

```console      Each "$ " line runs in bash, and exits 0 unless it ends with "# exits N". The lines under it must
                be in its output, in order. "..." stands for anything, and runs of spaces for any white space.
```python       Runs, sharing names with the page's other Python blocks.
```X file=NAME  Is saved under that name.
Other blocks, such as ```sh for installing, are not run.
"""

import os
import re
import subprocess
from pathlib import Path

import pytest

from tests.support import NEMLEDGER, ROOT

BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WITH_EXAMPLES = [page for page in PAGES if re.search(r"^```(console|python)$", page.read_text("utf-8"), re.MULTILINE)]


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name_of)
def test_examples_run_as_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(NEMLEDGER).parent}{os.pathsep}{os.environ['PATH']}")
    exports, names = [], {"__name__": "example"}
    for language, file, text in BLOCK.findall(page.read_text("utf-8")):
        if file:
            (tmp_path / file).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, name_of(page), "exec"), names)
        elif language == "console":
            for example in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                command, *shown = re.split(r"(?<!\\)\n", example)
                if command.startswith("export "):
                    exports.append(command)
                else:
                    check("\n".join([*exports, command]), shown)


def check(command, shown):
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", check=False,
    )  # fmt: skip
    exits = re.search(r"# exits (\d+)$", command)
    assert done.returncode == (int(exits[1]) if exits else 0), f"{command}\n{done.stdout}"
    printed, at = " ".join(done.stdout.split()), 0
    for part in (" ".join(part.split()) for line in shown for part in line.split("...")):
        at = printed.find(part, at)
        assert at >= 0, f"{command}\ndoes not print {part!r}:\n{done.stdout}"
        at += len(part)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_named_tests_exist(page):
    text = page.read_text("utf-8")
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("*.py"))
    links = re.findall(r"\]\((?!https?:)([^)#]+)", text)

    assert [link for link in links if not (page.parent / link).exists()] == []
    assert [name for name in re.findall(r"`(test_\w+)`", text) if f"def {name}(" not in sources] == []
