"""What `BroughtForward` must give, which depends on the program and the rate."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from ledger.admission.invariants import rollover
from ledger.admission.invariants.violation import Violation
from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import BroughtForward
from ledger.rate_book import Program, RateBook
from tariffs.calendar import next_due_date
from tariffs.exact import ZERO, figure
from tariffs.program import Rules
from tariffs.schedule import Schedule


def opening_program(account: CustomerGenerator, book: RateBook) -> Program | None:
    """The rules of the settlement period that the account is brought forward in."""
    assert account.opening and account.interconnection
    start = account.opening.period_start or account.opening.date
    return book.program(account.program_after(start, book) or "", max(start, account.interconnection.date))


def leaves_a_period_open(account: CustomerGenerator, book: RateBook) -> bool:
    assert account.opening
    program = opening_program(account, book)
    return account.opening.period_start != account.opening.date and not (program and program.rules.carry == "none")


def opening_bank(account: CustomerGenerator, book: RateBook) -> dict[str, Decimal] | None:
    """Banked kWh by period name. None if a single figure was given where the rate has several."""
    opening = account.opening
    assert opening
    if opening.kwh_by_period is not None or not opening.kwh:
        return {name: kwh for name, kwh in (opening.kwh_by_period or {}).items() if kwh}
    names = _period_names(account, book)
    return {names.pop(): opening.kwh} if len(names) == 1 else None


def first_read_matters(account: CustomerGenerator, rules: Rules) -> bool:
    """Whether some election falls where the period's deadline, being unknown, might lie."""
    opening, start = account.opening, account.interconnection
    assert opening and opening.period_start and start
    notice = timedelta(rules.notice_days or 0)
    earliest = max(opening.period_start + timedelta(1) - notice, start.date)
    dates = [election.date for election in account.billing_elections]
    if rules.notice_days is not None:
        dates += [election.date for election in account.surplus_elections]
    return any(earliest < day <= opening.date - notice for day in dates)


def violations(account: CustomerGenerator, book: RateBook) -> Iterator[Violation]:
    opening, start, end = account.opening, account.interconnection, account.termination
    if opening is None or start is None:
        return
    if opening.date < start.date:
        message = f"{opening.date} is before the interconnection on {start.date}"
        yield Violation(opening, "date", message, "Give the old system's last read date", start)
    if end and end.date <= opening.date:
        message = f"service ended on {end.date}, and the old system made the final bill"
        yield Violation(opening, "date", message, "Bring only the balance over, as an AdjustmentPosted", end)
    for read in account.reads:
        if read.start < opening.date:
            message = f"read {quoted(read.id)} starts on {read.start}, and the old system billed up to {opening.date}"
            yield Violation(read, "start", message, "Leave out the reads that were already billed", opening)
    if program := opening_program(account, book):
        for field, message in (*_faults(opening, account, book, program.rules), *rollover.faults(account, program)):
            cure = "Take it from the old system's last statement. To change a stored BroughtForward, replace it"
            yield Violation(opening, field, message, cure)


def _faults(
    opening: BroughtForward, account: CustomerGenerator, book: RateBook, rules: Rules
) -> Iterator[tuple[str, str]]:
    assert account.interconnection
    banked = opening.kwh or sum((opening.kwh_by_period or {}).values(), ZERO)
    if banked and rules.carry != "kwh":
        yield "kwh", "the program carries no kWh"
    if opening.money and rules.carry != "money":
        yield "money", "the program carries no money"
    if rules.carry == "none":
        return
    period_start, connected = opening.period_start, account.interconnection.date
    if period_start is None:
        yield "period_start", "the program needs the read date on which this settlement period began"
    elif period_start > opening.date:
        yield "period_start", f"{period_start} is after the date, {opening.date}"
    elif period_start == opening.date:
        if banked or opening.money or opening.net_kwh:
            yield "period_start", "a period that starts on the date itself has carried nothing yet"
    elif (due := next_due_date(rules.settlement, connected, max(period_start, connected))) and due <= opening.date:
        yield "period_start", f"a period that began on {period_start} was due to be trued up on {due}"
    else:
        yield from _missing(opening, banked, account, book, rules)


def _missing(
    opening: BroughtForward, banked: Decimal, account: CustomerGenerator, book: RateBook, rules: Rules
) -> Iterator[tuple[str, str]]:
    assert opening.period_start
    schedules = _schedules(account, book, opening.period_start, date.max)
    if opening.net_kwh is None:
        yield "net_kwh", "the program needs the period's net kWh so far"
    if opening.first_read is None and first_read_matters(account, rules):
        yield (
            "first_read",
            "the program needs the period's first read date, to tell whether an election was in time",
        )
    if opening.first_read and not opening.period_start < opening.first_read <= opening.date:
        yield "first_read", f"{opening.first_read} is not a read date between period_start and date"
    if any(schedule.annual_minimum for schedule in schedules):
        if opening.charges is None:
            yield "charges", "the rate's annual minimum needs the period's charges so far, before riders"
        if opening.billing_days is None:
            yield (
                "billing_days",
                "the rate's annual minimum needs the period's days so far, a whole month being 30",
            )
    if rules.carry == "kwh":
        yield from _missing_for_kwh(opening, banked, account, book, rules)
    elif opening.money is None:
        yield "money", "the program needs the running balance (positive is owed, negative is credit)"
    elif opening.minimums is None and minimums_matter(account, book, rules):
        yield (
            "minimums",
            "the true-up deducts the minimum charges paid so far, so the program needs their sum",
        )


def minimums_matter(account: CustomerGenerator, book: RateBook, rules: Rules) -> bool:
    opening = account.opening
    assert opening and opening.period_start
    may_be_annual = account.service_on(opening.period_start).customer_class in rules.annual_billing_classes
    schedules = _schedules(account, book, opening.period_start, opening.date)
    return may_be_annual and any(schedule.minimum for schedule in schedules)


def _missing_for_kwh(
    opening: BroughtForward, banked: Decimal, account: CustomerGenerator, book: RateBook, rules: Rules
) -> Iterator[tuple[str, str]]:
    names = _period_names(account, book)
    if opening.kwh is None and opening.kwh_by_period is None:
        yield "kwh", "the program needs the kWh bank"
        return
    if opening_bank(account, book) is None:
        yield (
            "kwh_by_period",
            f"the bank is kept by period, so give it for each of {', '.join(sorted(names))}",
        )
    for name in sorted((opening.kwh_by_period or {}).keys() - names):
        yield "kwh_by_period", f"{quoted(name)} is not one of the rate's periods, {', '.join(sorted(names))}"
    # kWh that were drawn from a rollover were used, and not billed.
    drawn = (opening.rolled_in_kwh or ZERO) - (opening.rolled_left_kwh or ZERO)
    billed = banked + (opening.net_kwh or ZERO) - drawn
    if billed < 0:
        yield (
            "net_kwh",
            f"a net of {figure(opening.net_kwh or ZERO)} kWh would have banked more than {figure(banked)} kWh",
        )
    elif billed and opening.refundable is None and opening.net_kwh is not None and rules.leftover_kwh == "refund":
        yield (
            "refundable",
            f"the true-up may refund the {figure(billed)} kWh billed so far, so give their charges",
        )


def _period_names(account: CustomerGenerator, book: RateBook) -> set[str]:
    opening = account.opening
    assert opening
    schedules = _schedules(account, book, opening.period_start or opening.date, opening.date)
    return {period.name for schedule in schedules for season in schedule.seasons for period in season.periods}


def _schedules(account: CustomerGenerator, book: RateBook, start: date, end: date) -> list[Schedule]:
    """Every version of the account's rates that could apply between two days."""
    later = (service.rate for service in account.services if start < service.date <= end)
    schedules = []
    for name in {account.service_on(start).rate, *later}:
        versions = book.rate(name).versions
        first = max(0, sum(version.effective <= start for version in versions) - 1)
        schedules += [v.schedule for n, v in enumerate(versions[first:]) if n == 0 or v.effective <= end]
    return schedules
