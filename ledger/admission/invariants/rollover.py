"""What `BroughtForward` must say of kWh that were rolled over into its period."""

from collections.abc import Iterator

from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import Program
from tariffs.exact import figure


def faults(account: CustomerGenerator, program: Program | None) -> Iterator[tuple[str, str]]:
    """The field and the fault. `program` has the rules of that period."""
    opening, start = account.opening, account.interconnection
    assert opening and start
    if program is None:
        return
    rules, rolled_in, left = program.rules, opening.rolled_in_kwh, opening.rolled_left_kwh
    follows_a_true_up = rules.settlement != "none" and (opening.period_start or start.date) > start.date
    if rolled_in is None and (left or (rules.may_roll_over and follows_a_true_up)):
        yield "rolled_in_kwh", "the program needs the kWh that were rolled over into this period, even if that is 0"
    elif not rolled_in:
        if left:
            yield "rolled_left_kwh", "no kWh were rolled in, so none can be left"
    elif not rules.nets_at_retail:
        yield "rolled_in_kwh", "the program cannot use kWh that were rolled over"
    elif opening.period_start == opening.date:
        if left not in (None, rolled_in):
            yield "rolled_left_kwh", "a period that starts on the date itself has used none of them yet"
    elif left is None:
        yield "rolled_left_kwh", f"the program needs to know how many of the {figure(rolled_in)} kWh are left"
    elif left > rolled_in:
        yield "rolled_left_kwh", f"{figure(left)} kWh cannot be left of the {figure(rolled_in)} kWh that were rolled in"
