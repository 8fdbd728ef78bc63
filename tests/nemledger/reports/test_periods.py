"""A report reads only the period that it is asked for, and says what it would from the whole log."""

from datetime import date

import pytest

from ledger.storage.application import Store
from nemledger import BillIssued
from tariffs.calendar import add_months
from tests.nemledger.reports.months import eventful_months
from tests.nemledger.reports.printed import account_figures, mailed, pages
from tests.office import Customer, money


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
        mail = [mailed(ledger, run.run)[0] for run in ledger.runs()[-5:]]
        return [reports(ledger, month) for month in months], registers, mail

    with_checkpoints = everything()
    assert ledger.checkpoints_of(["A"])
    monkeypatch.setattr(Store, "checkpoints_of", lambda *_: {})
    assert everything() == with_checkpoints


def test_the_latest_month_does_not_read_the_bills_of_the_years_before_last(monkeypatch):
    home = Customer("stockton")
    for _ in range(36):
        home.reads([100])
        home.ledger.bill()
    loaded, load = [], Store.records_from

    def watched(*arguments):
        found = load(*arguments)
        loaded.extend(found["A"])
        return found

    monkeypatch.setattr(Store, "records_from", watched)
    home.ledger.report("journal", dated_by="service", start=date(2023, 1, 1))
    home.ledger.report("register")
    mailed(home.ledger)

    assert min(record.event.read_date for record in loaded if isinstance(record.event, BillIssued)).year == 2022


def test_a_payment_of_long_ago_that_a_checkpoint_has_summed_up_still_has_its_line():
    home = Customer("stockton")
    home.reads([100] * 30)
    home.billed()
    home.record("PaymentReceived", date="2020-02-10", amount="30")
    home.ledger.rebuild()
    home.reads([100])
    home.billed()

    assert account_figures(pages(mailed(home.ledger)[1])[0]) == [money(figure) for figure in (900, -30, 30, 900)]
