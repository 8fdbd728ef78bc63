"""A program gives text, or a datetime, where a date is asked for."""

import inspect
from datetime import UTC, date, datetime

import pytest

from nemledger import AccountFilter, Ledger, Refused
from nemledger.common.days import taking_any_day

DAY = date(2025, 6, 30)
QUESTIONS = {
    "bill": lambda ledger, day: ledger.bill(through=day, dry_run=True),
    "journal": lambda ledger, day: ledger.report("journal", start=day, dated_by="service"),
    "liability": lambda ledger, day: ledger.report("liability", on=day),
    "accounts": lambda ledger, day: ledger.accounts(AccountFilter(true_up_by=day, deadline_by=day)),
    "draft": lambda ledger, day: ledger.draft_adjustment("R-401", day, "5.00", "Fee", reason="Late"),
}


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
def test_text_and_a_datetime_mean_their_day_and_nothing_else_does(town, ask):
    assert ask(town, "2025-06-30") == ask(town, datetime(2025, 6, 30, 17, tzinfo=UTC)) == ask(town, DAY)
    for bad in ("06/30/2025", "2025-06-31", 20250630):
        with pytest.raises(Refused, match="date"):
            ask(town, bad)


def test_a_list_of_days_is_read_and_a_moment_is_left_alone():
    @taking_any_day
    class Office:
        def ask(self, holidays: list[date], as_of: date | datetime | None = None):
            return holidays, as_of

    noon = datetime(2025, 6, 30, 12, tzinfo=UTC)

    assert Office().ask(iter(["2025-06-30", noon]), noon) == ([DAY, DAY], noon)
    with pytest.raises(Refused, match=r"holidays.*not a list of dates"):
        Office().ask("2025-06-30")


def test_no_method_hides_a_date_behind_an_annotation_in_quotes():
    methods = filter(inspect.isfunction, vars(Ledger).values())
    quoted = [kind for method in methods for kind in method.__annotations__.values() if isinstance(kind, str)]

    assert [kind for kind in quoted if "date" in kind] == []
