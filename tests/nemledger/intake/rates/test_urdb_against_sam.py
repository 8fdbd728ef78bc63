"""PySAM prices the same rate and the same year, by its own reading of both."""

import json

import numpy as np
import pytest

from benchmarks.sam_cross_check import compare
from benchmarks.sam_sides import KINDS, METERING
from nemledger import Ledger
from tests.nemledger.intake.rates.urdb_rates import everything

HOURS = np.arange(8760)
LOAD = np.random.default_rng(4).uniform(0.1, 2.2, 8760) * (1 + 0.5 * np.sin(HOURS / 1000))
SUN = 3 * np.sin((HOURS % 24 - 6) * np.pi / 12).clip(0)


@pytest.fixture
def rate(tmp_path):
    path = tmp_path / "rate.json"
    path.write_text(json.dumps({"items": [everything()]}))
    return path


@pytest.mark.parametrize(("option", "sun"), [(0, 0), (0, 0.6), (1, 0.6)])
def test_every_line_of_every_month_is_within_a_cent_of_sam(rate, option, sun):
    pairs = compare(rate, LOAD, sun * SUN, list(METERING)[option])

    assert [pair for pair in pairs if not pair.agrees] == []
    assert {pair.kind for pair in pairs if pair.ours} >= set(KINDS) - (set() if sun else {"minimum"})


@pytest.mark.parametrize("metering", list(METERING)[2:])
def test_exports_at_hourly_prices_earn_what_sam_pays(rate, metering):
    # Without tiers, which SAM's net billing fills in the order of the hours.
    record = everything()
    record["energyratestructure"] = [[{"rate": tiers[0]["rate"]}] for tiers in record["energyratestructure"]]
    rate.write_text(json.dumps({"items": [record]}))

    pairs = compare(rate, LOAD, 2 * SUN, metering)

    assert [pair for pair in pairs if not (pair.agrees or pair.reason)] == []
    assert [pair.agrees for pair in pairs if pair.kind == "energy"] == [True] * 12


def test_the_comparison_notices_tiers_that_are_not_shared(rate, monkeypatch):
    original = Ledger.import_urdb
    monkeypatch.setattr(Ledger, "import_urdb", lambda *a, **k: original(*a, **k, tiers="separate"))

    assert "energy" in {
        pair.kind for pair in compare(rate, LOAD, 0 * SUN, "net metering in kWh") if not (pair.agrees or pair.reason)
    }
