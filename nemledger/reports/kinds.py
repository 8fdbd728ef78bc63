"""The kinds of report, the parameters that each takes, and the use case that makes one."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import get_args

import msgspec

from ledger.admission.checks.values import LAST_DAY, Faults
from ledger.errors import Refused, quoted, refusal, suggestion
from ledger.storage.application import Store
from nemledger.accounts.moments import When, position
from nemledger.office.runs import RunId
from nemledger.reports.codes import codes_in_force
from nemledger.reports.model import DatedBy, Query, Report, Table
from tariffs.calendar import add_months
from tariffs.exact import exact


class ReportKind(msgspec.Struct, frozen=True):
    """`parameters` are the keywords of `Ledger.report` that it takes, beside `as_of`. All are optional."""

    name: str
    title: str
    description: str
    parameters: tuple[str, ...]


_PERIOD = ("start", "end")
REPORT_KINDS = {
    kind.name: kind
    for kind in (
        ReportKind(
            "register",
            "Billing register",
            "What a billing run posted, or would: a row for each bill.",
            ("run", "pending", "reviewed", "end"),
        ),
        ReportKind("true-ups", "True-up register", "Every true-up billed in a period.", _PERIOD),
        ReportKind(
            "journal",
            "Journal",
            "A period's debits and credits, for the general ledger.",
            (*_PERIOD, "dated_by", "codes", "summary"),
        ),
        ReportKind("sales", "Sales and taxes", "kWh, sales and each rider or tax, by rate.", _PERIOD),
        ReportKind("corrections", "Corrections", "Every correction, void and adjustment, by who made it.", _PERIOD),
        ReportKind("liability", "Banked kWh and credit", "What the utility owes its customers on a date.", ("on",)),
        ReportKind("recs", "RECs acquired", "Renewable energy credits that passed to the utility.", _PERIOD),
        ReportKind("caps", "Cap use", "Capacity in service, and the room under each program's cap.", ("on",)),
        ReportKind("eia-861", "Form EIA-861, net metering", "Capacity, customers and energy sold back.", _PERIOD),
    )
}


@exact
def report(
    ledger: Store,
    kind: str,
    *,
    start: date | None = None,
    end: date | None = None,
    on: date | None = None,
    as_of: When = None,
    dated_by: DatedBy | None = None,
    codes: Mapping[str, str] | None = None,
    summary: bool = False,
    run: RunId | None = None,
    pending: bool = False,
    reviewed: bool = False,
) -> Report:
    """One of `REPORT_KINDS`. A period runs from `start` up to, and not including, `end`.

    A register is of a `run`, by default the last, or of the `pending` one, which `reviewed` and `end` can narrow.
    """
    given = {"start": start, "end": end, "on": on, "dated_by": dated_by, "codes": codes, "summary": summary}
    given |= {"run": run is not None, "pending": pending, "reviewed": reviewed}
    _check_parameters(kind, [name for name, value in given.items() if value])
    _check_dates(start=start, end=end, on=on)
    if dated_by not in (None, *get_args(DatedBy)):
        raise refusal(f"a journal cannot be dated by {quoted(dated_by)}", "Give recorded or service", field="dated_by")
    at = position(ledger, as_of)
    if pending and as_of is not None and at != position(ledger):
        raise refusal("what is pending is known only for the present", "Leave it out", field="as_of")
    # The log's own clock stands for today, so that a position always gives the same report.
    if last := ledger.record_at(at):
        today = last.recorded_at.date()
        on = on or (today if kind == "caps" else None)
        if kind == "eia-861":
            end = end or (add_months(start, 12) if start else date(today.year, 1, 1))
            start = start or add_months(end, -12)
    query = Query(
        at=at, start=start, end=end, on=on, is_for_one_day="on" in REPORT_KINDS[kind].parameters,
        dated_by=dated_by or "recorded", codes=codes_in_force(ledger, codes or {}), summary=summary,
        run=run, pending=pending, reviewed=reviewed,
    )  # fmt: skip
    table = msgspec.structs.asdict(_table(ledger, kind, query))
    return Report(kind=kind, title=REPORT_KINDS[kind].title, as_of=at, start=start, end=end, on=on, **table)


def _table(ledger: Store, kind: str, query: Query) -> Table:
    from nemledger.reports import cap_use, corrections, eia861, journal, liability, register, sales, true_ups

    return {
        "register": register.register,
        "true-ups": true_ups.register,
        "journal": journal.journal,
        "sales": sales.sales,
        "corrections": corrections.corrections,
        "liability": liability.liability,
        "recs": true_ups.recs,
        "caps": cap_use.cap_use,
        "eia-861": eia861.eia861,
    }[kind](ledger, query)


def _check_parameters(kind: str, given: list[str]) -> None:
    if kind not in REPORT_KINDS:
        cure = f"{suggestion(str(kind), REPORT_KINDS)}The kinds are {', '.join(REPORT_KINDS)}"
        raise refusal(f"there is no report {quoted(kind)}", cure, field="kind")
    taken = REPORT_KINDS[kind].parameters
    for name in given:
        if name in taken:
            continue
        if kind == "register" and name in ("start", "on"):
            raise refusal("a register is of a run, not of some days", "Give --run, or --pending")
        if name in _PERIOD:
            raise refusal(f"the {kind} report is for one day, not a period", "Give that day with --on")
        if name == "on":
            raise refusal(f"the {kind} report is for a period, not one day", "Give the period's dates")
        taker = next(each.name for each in REPORT_KINDS.values() if name in each.parameters)
        raise refusal(f"only the {taker} takes this", "Leave it out", field=name)
    if "run" in given and "pending" in given:
        raise refusal("a run is either issued or pending", "Give one of the two", field="run")
    if kind == "register" and "pending" not in given and {"reviewed", "end"} & {*given}:
        raise refusal("only a pending register can be narrowed", "Ask for the whole run, or give --pending")


def _check_dates(**dates: date | None) -> None:
    faults = Faults()
    for name, day in dates.items():
        if day is not None and type(day) is not date:
            faults.add(name, f"{quoted(day)} is not a date", "Give a datetime.date")
        elif (name, day) != ("end", LAST_DAY + timedelta(1)):
            faults.day(name, day)
    if faults.problems:
        raise Refused(faults.problems)
    start, end = dates["start"], dates["end"]
    if start and end and end <= start:
        message = f"the period from {start} through {end - timedelta(1)} has no days"
        raise refusal(message, "Give its first day first")
