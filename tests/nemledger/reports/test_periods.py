"""A report reads only the period that it is asked for, and says what it would from the whole log."""

from datetime import date

import pytest

from ledger.storage.application import Store
from tariffs.calendar import add_months
from tests.nemledger.reports.months import eventful_months
from tests.office import Customer


def reports(ledger, month):
    period = {"start": month, "end": add_months(month, 1)}
    return [
        *(ledger.report(kind, **period) for kind in ("journal", "sales", "true-ups", "recs", "eia-861")),
        ledger.report("journal", dated_by="service", **period),
        *(ledger.report(kind, on=month.replace(day=9)) for kind in ("liability", "caps")),
        ledger.report("liability"),
    ]


@pytest.mark.parametrize("seed", range(2))
def test_in_any_history_checkpoints_change_no_report(seed, today_is, monkeypatch):
    today_is("2020-01-01")
    for home in eventful_months(seed, months=26):
        today_is(home.last_read.replace(day=3))
        home.ledger.bill()
    ledger, months = home.ledger, [add_months(date(2020, 1, 1), number) for number in range(8, 28)]

    def everything():
        registers = [ledger.report("register", run=run.run) for run in ledger.runs()]
        return [reports(ledger, month) for month in months], registers

    with_checkpoints = everything()
    assert ledger.checkpoints_of(["A"])
    monkeypatch.setattr(Store, "checkpoints_of", lambda *_: {})
    assert everything() == with_checkpoints


def test_the_latest_month_does_not_read_the_first_years_bills(monkeypatch):
    home = Customer("stockton")
    for _ in range(36):
        home.reads([100])
        home.ledger.bill()
    loaded, load = [], Store.customer_generators_from

    def watched(*arguments):
        for account in load(*arguments):
            loaded.append(account.bills[0].event.read_date)
            yield account

    monkeypatch.setattr(Store, "customer_generators_from", watched)
    home.ledger.report("journal", dated_by="service", start=date(2023, 1, 1))
    home.ledger.report("register")

    assert len(loaded) == 2 and min(loaded) > date(2021, 12, 31)
