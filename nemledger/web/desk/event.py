"""One event as it was recorded, with a read's days and hours. And an account's reads, to choose one from."""

import re

from ledger.errors import NotFound, quoted
from ledger.events import BillEvent, MeterRead, Voided
from ledger.records import RATE_BOOK, Recorded, account_of
from ledger.stream import target_of
from nemledger.accounts.history import history, rate_book_history
from nemledger.accounts.replaying import load
from nemledger.dispute.descriptions import describe
from nemledger.dispute.drafts import find_event
from nemledger.web.desk import hours
from nemledger.web.desk.charts import Point, energy_chart
from nemledger.web.desk.rendering import day_of_year, url
from nemledger.web.desk.visit import Reply, Visit, redirect
from tariffs.usage import totals

_SHOWN_APART = ("type", "id", "account", "reason", "actor", "replaces", "voids", "intervals", "retired_by")
_LEDGERS_OWN = ("position", "version", "recorded_at", "recorded_by")


def named_event(visit: Visit) -> Recorded:
    record = find_event(visit.ledger, visit.text("id"))
    if record is None or record.position > (visit.as_of or record.position):
        raise NotFound(f"The ledger {'had' if visit.past else 'has'} no event {quoted(visit.text('id'), 200)}.")
    return record


def event_page(visit: Visit) -> Reply:
    record, ledger = named_event(visit), visit.ledger
    event, account = record.event, None if record.originator_id == RATE_BOOK else account_of(record.originator_id)
    if isinstance(event, BillEvent):
        return redirect(url("/bill", account=account, date=event.read_date, revision=event.revision, as_of=visit.as_of))
    stream = rate_book_history(ledger, visit.as_of) if account is None else history(ledger, account, visit.as_of)
    known = {each.event.id: each.event for each in stream}
    logged = next(each for each in stream if each.position == record.position)
    target, retirer = known.get(target_of(event) or ""), known.get(logged.retired_by or "")
    return visit.page(
        "event.html",
        account=account,
        logged=logged,
        event=event,
        kind=type(event).__name__,
        heading=re.sub(r"\B(?=[A-Z])", " ", type(event).__name__).capitalize(),
        describe=lambda each: describe(each, known),
        fields={name: value for name, value in logged.fields().items() if name not in _SHOWN_APART + _LEDGERS_OWN},
        target=target,
        retirer=retirer,
        is_voided=isinstance(retirer, Voided),
        is_changeable=account is not None and retirer is None and not isinstance(event, Voided),
        intervals=_days_and_hours(visit, event) if isinstance(event, MeterRead) else None,
    )


def reads_page(visit: Visit) -> Reply:
    account, _, _ = load(visit.ledger, visit.text("account"))
    return visit.page("reads.html", account=account.account, reads=[(r, *totals(r)) for r in reversed(account.reads)])


def _days_and_hours(visit: Visit, read: MeterRead) -> dict[str, object] | None:
    if read.intervals is None:
        return None
    timezone, chosen = _timezone(visit, read), visit.day("day")
    days = hours.by_day(read.intervals, read.start, read.end, timezone)
    if chosen and chosen not in days:
        raise NotFound(f"The read runs from {read.start} to {read.end}, so it has no hours on {chosen}.")
    clock = {
        f"{hour:02}:00": each for hour, each in hours.by_hour(read.intervals, read.start, timezone, chosen).items()
    }
    by_day = [Point(day_of_year(day), each.delivered_kwh, each.received_kwh) for day, each in days.items()]
    by_hour = [Point(hour, each.delivered_kwh, each.received_kwh) for hour, each in clock.items()]
    return {
        "timezone": timezone,
        "chosen": chosen,
        "days": days,
        "hours": clock,
        "day_chart": energy_chart("By day, kWh", by_day),
        "hour_chart": energy_chart("By hour, kWh", by_hour),
    }


def _timezone(visit: Visit, read: MeterRead) -> str:
    """That of the account's program. The page names it, so a read that has lost its program can show UTC."""
    account, book, _ = load(visit.ledger, read.account, visit.as_of)
    program = book.program(account.enrolment_on(read.start).program, read.start) if account.interconnection else None
    return program.rules.timezone if program else "UTC"
