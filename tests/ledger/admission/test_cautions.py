import pytest

from tests.office import OFF_PEAK, PEAK, one_season, tiers
from tests.support import flat_schedule, rate_book

HOURLY = [["0.05"] * 18 + ["3.50"] * 2 + ["0.05"] * 4] * 12
ALL_DAY = {"weekday_hours": [[0, 24]], "weekend_hours": [[0, 24]]}


def warnings(ledger, schedule=None, **prices):
    published = {"type": "ProgramPricesPublished", "id": "p", "program": "city", "effective": "2024-01-01", **prices}
    rules = {"netting": "none", "exports": "export_prices", "carry": "money", "surplus": "none"}
    book = rate_book("city", schedule, based_on="stockton", rules=rules)
    return ledger.append([*book, *([published] if prices else [])]).warnings


@pytest.mark.parametrize(
    "given",
    [
        {"schedule": flat_schedule("15")},
        {"schedule": flat_schedule(riders=[{"label": "Fuel", "per_kwh": "-1.2"}])},
        {"surplus_rate": "4.2"},
        {"surplus_candidates": {"market": "0.04", "wholesale": "3.9"}},
        {"nbc_per_kwh": "0.51"},
        {"export_prices": {"price": "5"}},
        {"export_prices": {"price": "0.05", "by_period": {"all": "8"}}},
        {"export_prices": {"by_hour": {"weekday": [["5"] * 24] * 12, "weekend": [["5"] * 24] * 12}}},
    ],
)
def test_a_price_in_cents_is_questioned(ledger, given):
    (warning,) = warnings(ledger, **given)

    assert "15 cents is 0.15" in warning


@pytest.mark.parametrize(
    ("periods", "starved"),
    [
        ([OFF_PEAK, PEAK], "off"),
        ([PEAK | {"name": "mid", "weekday_hours": [[8, 22]]}, PEAK, OFF_PEAK], "peak"),
        ([PEAK | ALL_DAY, OFF_PEAK], "off"),
    ],
)
def test_a_period_left_with_no_hours_is_questioned(ledger, periods, starved):
    (warning,) = warnings(ledger, one_season(*periods))

    assert f"period '{starved}': it has no hours" in warning


@pytest.mark.parametrize("periods", [[PEAK, OFF_PEAK], [{"name": "peak", "tiers": tiers("0.55")}, OFF_PEAK]])
def test_ordinary_prices_and_registers_pass(ledger, periods):
    hourly = {"by_hour": {"weekday": HOURLY, "weekend": HOURLY}}

    assert warnings(ledger, one_season(*periods), surplus_rate="0.09", export_prices=hourly) == ()
