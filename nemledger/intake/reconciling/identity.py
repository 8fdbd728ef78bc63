"""Which stored events speak of the same thing as an imported one, and the id that its content gives it."""

import hashlib
from collections.abc import Iterable
from decimal import Decimal
from typing import TypeVar

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.events import AccountEvent, BroughtForward, DatedEvent, Interconnected, MeterRead, Terminated
from nemledger.intake.reconciling.differences import differences
from tariffs.exact import tidy
from tariffs.usage import Series, totals

E = TypeVar("E", bound=AccountEvent)

_ONE_TO_AN_ACCOUNT = (Interconnected, Terminated, BroughtForward)


def digest(*content: object) -> str:
    """The same for 1.10 and 1.1, and for any order of keys."""
    return hashlib.sha256(msgspec.json.encode(_canonical(content), order="sorted")).hexdigest()[:20]


def content_id(event: AccountEvent) -> str:
    day = event.end if isinstance(event, MeterRead) else getattr(event, "date", "")
    content = msgspec.structs.replace(event, id="", actor=None, reason=None, replaces=None)
    return f"{type(event).__name__}-{day}-{digest(content)}"


def likeness(name: str) -> str:
    """What is left of an account's or a meter's number that has been through a spreadsheet."""
    return name.casefold().removesuffix(".0").lstrip("'0")


def rivals(event: AccountEvent, others: Iterable[object]) -> list[AccountEvent]:
    """Those of an account's other events that cannot stand beside this one."""
    if isinstance(event, MeterRead):
        reads = [o for o in others if isinstance(o, MeterRead) and o.start < event.end and event.start < o.end]
        # An unnamed meter may be any meter. Taking it for a second one would bill the same energy twice.
        return [
            read
            for read in reads
            if read.meter == event.meter
            or None in (read.meter, event.meter)
            or ((read.start, read.end) != (event.start, event.end))
        ]
    assert isinstance(event, DatedEvent)
    alike = [other for other in others if isinstance(other, DatedEvent) and type(other) is type(event)]
    clashing = [other for other in alike if isinstance(event, _ONE_TO_AN_ACCOUNT) or other.date == event.date]
    # Of two elections with one date, the later in the log is the one that counts.
    return [clashing[-1]] if clashing else []


def in_the_way(event: AccountEvent, account: CustomerGenerator, stored: Iterable[E]) -> list[E]:
    """Its rivals, unless it names the one that it replaces. An unnamed meter is never the production meter."""
    others = list(stored)
    if event.replaces:
        return [old for old in others if old.id == event.replaces]
    found = {old.id for old in rivals(event, others) if not _is_beside(event, old, account)}
    return [old for old in others if old.id in found]


def _is_beside(read: AccountEvent, other: AccountEvent, account: CustomerGenerator) -> bool:
    if not (isinstance(read, MeterRead) and isinstance(other, MeterRead) and account.services):
        return False
    service = account.service_on(read.start)
    return service.is_production(read) != service.is_production(other)


def under_another_name(event: AccountEvent, account: CustomerGenerator) -> MeterRead | None:
    """A stored read that is this one with its meter spelled differently, as 731 for 00731."""
    if not isinstance(event, MeterRead) or not any(totals(event)):
        return None
    if any(event.meter in (*(service.meters or ()), service.production_meter or "") for service in account.services):
        return None
    unnamed = msgspec.structs.replace(event, meter=None)
    return next((read for read in account.reads if read.end == event.end and not differences(read, unnamed)), None)


def _canonical(value: object) -> object:
    if isinstance(value, msgspec.Struct):
        # Unset fields are left out, so that a field added by a later release changes no id.
        fields = msgspec.structs.asdict(value).items()
        return {name: _canonical(part) for name, part in fields if not (part is None or part is False or part == ())}
    if isinstance(value, dict):
        return {name: _canonical(part) for name, part in value.items()}
    if isinstance(value, tuple):
        return [_canonical(part) for part in value]
    if isinstance(value, Series):
        return value.packed
    return f"{tidy(value):f}" if isinstance(value, Decimal) else value
