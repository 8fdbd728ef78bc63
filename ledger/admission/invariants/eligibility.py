"""Who may join a program, and which elections it offers. Each refusal cites the tariff."""

from collections.abc import Iterator
from datetime import date, timedelta

from ledger.admission.invariants.violation import Violation
from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import (
    DatedEvent,
    FacilityChanged,
    Interconnected,
    ProgramChanged,
    RateChanged,
    SurplusElected,
)
from ledger.rate_book import Program, RateBook
from tariffs.exact import figure
from tariffs.program import Rules

WAIVER_CURE = "Correct the event or, if the utility allows an exception, add a waiver that says why"


def violations(account: CustomerGenerator, book: RateBook) -> Iterator[Violation]:
    assert account.interconnection
    changes: list[Interconnected | ProgramChanged | FacilityChanged | RateChanged] = [
        account.interconnection, *account.program_changes, *account.facility_changes, *account.rate_changes,
    ]  # fmt: skip
    for event in changes:
        program = book.program(account.enrolment_on(event.date).program, event.date)
        if program and not event.waiver:
            for field, rule, fault in _faults(event, account, program.rules):
                message = f"{program.name} {fault} ({program.rules.clause(rule)})"
                yield Violation(event, field, message, WAIVER_CURE, is_eligibility=True)
    for surplus in account.surplus_elections:
        yield from _surplus_not_offered(surplus, account, book)
    for billing in account.billing_elections:
        programs = _programs_from(billing.date, account, book)
        if programs and not any(program.rules.offers_billing_election for program in programs):
            yield _no_election(billing, "billing", "payment", programs[0])


def _faults(
    event: Interconnected | ProgramChanged | FacilityChanged | RateChanged,
    account: CustomerGenerator,
    rules: Rules,
) -> Iterator[tuple[str, str, str]]:
    """The field, the rule and the fault. A change answers only for what it changes."""
    joins = isinstance(event, (Interconnected, ProgramChanged))
    now = account.services[0] if isinstance(event, Interconnected) else account.service_on(event.date)
    before = account.service_on(event.date - timedelta(1))
    is_facility = isinstance(event, FacilityChanged)
    new_class = joins or (not is_facility and now.customer_class != before.customer_class)
    if new_class and now.customer_class not in rules.classes:
        yield "customer_class", "classes", f"is not open to {now.customer_class} customers"
    new_technology = joins or (is_facility and now.technology != before.technology)
    if new_technology and now.technology not in rules.technologies:
        yield "technology", "technologies", f"takes {', '.join(rules.technologies)}, and not {now.technology}"
    limit = rules.max_kw.get(now.customer_class)
    is_sized = new_class or (is_facility and now.capacity_kw > before.capacity_kw)
    if is_sized and limit is not None and now.capacity_kw > limit:
        fault = f"allows {now.customer_class} customers {figure(limit)} kW, not {figure(now.capacity_kw)} kW"
        yield "capacity_kw", "max_kw", fault
    if isinstance(event, (Interconnected, ProgramChanged)):
        assert account.interconnection
        connected, agreed = account.interconnection.date, event.agreement_date or event.date
        if (closed := rules.interconnected_before) and connected >= closed:
            yield (
                "date",
                "interconnected_before",
                f"needs an interconnection before {closed}, not {connected}",
            )
        if (closed := rules.agreement_before) and agreed >= closed:
            yield (
                "agreement_date",
                "agreement_before",
                f"needs an agreement dated before {closed}, not {agreed}",
            )


def _surplus_not_offered(election: SurplusElected, account: CustomerGenerator, book: RateBook) -> Iterator[Violation]:
    programs = _programs_from(election.date, account, book)
    if not programs or any(program.rules.offers(election.option) for program in programs):
        return
    if program := next((program for program in programs if program.rules.surplus == "elected"), None):
        message = f"{election.option} is not among the surplus_options of program {quoted(program.name)}"
        cure = f"Elect one of {', '.join(program.rules.surplus_options)}"
        yield Violation(election, "option", message, cure, is_eligibility=True)
    else:
        yield _no_election(election, "option", "surplus", programs[0])


def _no_election(election: DatedEvent, field: str, rule: str, program: Program) -> Violation:
    message = f"program {quoted(program.name)} does not offer this election ({program.rules.clause(rule)})"
    cure = f"Leave out this choice of {getattr(election, field)}: the program's own rule applies to every customer"
    return Violation(election, field, message, cure, is_eligibility=True)


def _programs_from(day: date, account: CustomerGenerator, book: RateBook) -> list[Program]:
    """The rules in force on a day, and all that are known to follow: an election may be signed ahead."""
    current = account.program_after(day, book)
    # An expired program still bills until its closing read, and its successor may not be adopted yet.
    is_known = current in book.programs
    names = [current if current and is_known else account.enrolment_on(day).program]
    names += [change.program for change in account.program_changes if change.date > day]
    return [
        version
        for name in names
        for version in book.programs.get(name, ())
        if version.effective > day or version is book.program(name, day)
    ]
