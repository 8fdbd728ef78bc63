"""The common fixes as events, ready for `preview` and `confirm`. Drafting writes nothing.

Figures and dates may be given as text. A fix that is already in force comes back as the stored event,
so repeating one stores nothing.
"""

from datetime import date
from decimal import Decimal
from typing import Any

import msgspec

from ledger.admission.checks.values import is_name
from ledger.admission.parsing import parse
from ledger.customer_generator import CustomerGenerator
from ledger.errors import NotFound, quoted, refusal
from ledger.events import AnyEvent, DatedEvent, Event, MoneyEvent, SubmittedEvent, Voided
from ledger.ports import Reader
from ledger.records import RATE_BOOK, Recorded, account_of
from nemledger.accounts.replaying import load
from nemledger.intake.reconciling.identity import digest, rivals
from tariffs.exact import exact

Day = date | str
Figure = Decimal | int | str


@exact
def draft_voiding(
    ledger: Reader, id: str, *, reason: str, actor: str | None = None, returned_on: Day | None = None
) -> list[Event]:
    """Take an account's event, or one of the rate book, out of force."""
    require_reason(reason)
    record = find_event(ledger, id)
    if record is None:
        raise NotFound(f"The ledger has no event {quoted(id, 200)}. `nemledger history ACCOUNT` shows the ids.")
    account = None if record.originator_id == RATE_BOOK else account_of(record.originator_id)
    stream = ledger.rate_book() if account is None else ledger.customer_generator(account)
    if isinstance(voiding := stream.retired_by.get(id), Voided):
        return [voiding]
    fields = {"account": account, "reason": reason, "actor": actor, "returned_on": returned_on}
    return [with_derived_id(checked("Voided", voids=id, **fields))]


def draft_surplus_election(
    ledger: Reader,
    account: str,
    on: Day,
    option: str,
    *,
    w9: bool = False,
    transfer_recs: bool = False,
    replaces: str | None = None,
    reason: str | None = None,
    actor: str | None = None,
) -> list[Event]:
    """`replaces` corrects an election that was entered wrongly."""
    fields = {"option": option, "w9": w9, "transfer_recs": transfer_recs, "replaces": replaces}
    return [drafted(ledger, "SurplusElected", account, reason, actor, date=on, **fields)]


def draft_billing_election(
    ledger: Reader,
    account: str,
    on: Day,
    billing: str,
    *,
    replaces: str | None = None,
    reason: str | None = None,
    actor: str | None = None,
) -> list[Event]:
    return [drafted(ledger, "BillingElected", account, reason, actor, date=on, billing=billing, replaces=replaces)]


def draft_adjustment(
    ledger: Reader,
    account: str,
    on: Day,
    amount: Figure,
    label: str,
    *,
    bill: str | None = None,
    reason: str,
    actor: str | None = None,
) -> list[Event]:
    """Negative is in the customer's favour. A second one of the same day and amount needs its own label."""
    require_reason(reason)
    return [drafted(ledger, "AdjustmentPosted", account, reason, actor, date=on, amount=amount, label=label, bill=bill)]


def draft_fee(
    ledger: Reader,
    account: str,
    on: Day,
    amount: Figure,
    label: str,
    *,
    reason: str | None = None,
    actor: str | None = None,
) -> list[Event]:
    """A second one of the same day and amount needs its own label."""
    return [drafted(ledger, "FeeCharged", account, reason, actor, date=on, amount=amount, label=label)]


def draft_refund(
    ledger: Reader, account: str, on: Day, amount: Figure, *, reason: str | None = None, actor: str | None = None
) -> list[Event]:
    return [drafted(ledger, "RefundPaid", account, reason, actor, date=on, amount=amount)]


def draft_rate_change(
    ledger: Reader,
    account: str,
    on: Day,
    rate: str,
    *,
    customer_class: str | None = None,
    reason: str | None = None,
    actor: str | None = None,
) -> list[Event]:
    return [drafted(ledger, "RateChanged", account, reason, actor, date=on, rate=rate, customer_class=customer_class)]


@exact
def draft_termination(
    ledger: Reader,
    account: str,
    on: Day,
    *,
    delivered_kwh: Figure | None = None,
    received_kwh: Figure | None = None,
    reason: str | None = None,
    actor: str | None = None,
) -> list[Event]:
    """End service. Unless `on` is the last read date, the kWh since then make the final read, or the account holds."""
    ending = drafted(ledger, "Terminated", account, reason, actor, date=on)
    if delivered_kwh is None and received_kwh is None:
        return [ending]
    loaded, _, _ = load(ledger, account)
    assert isinstance(ending, DatedEvent)
    end = ending.date
    opened = [event.date for event in (loaded.interconnection, loaded.opening) if event]
    start = max([*opened, *(read.end for read in loaded.reads if read.end < end)], default=end)
    usage = {"delivered_kwh": delivered_kwh, "received_kwh": received_kwh}
    return [drafted(ledger, "MeterRead", account, reason, actor, start=start, end=end, **usage), ending]


def require_reason(reason: object) -> None:
    if not (isinstance(reason, str) and reason.strip()):
        raise refusal("it is missing", "Say why: the reason stays in the log", field="reason")


def find_event(ledger: Reader, id: str) -> Recorded | None:
    # A bill's id may be longer than a name, and no id has what a database cannot hold.
    is_possible = isinstance(id, str) and (id.isprintable() or is_name(id))
    found = ledger.records_with_ids([id]) if is_possible else []
    return found[0] if found else None


def checked(kind: str, **fields: Any) -> SubmittedEvent:
    """An event whose own fields are sound, and which has no id yet."""
    return parse({"type": kind, "id": "draft", **{name: value for name, value in fields.items() if value is not None}})


def with_derived_id(event: SubmittedEvent, repeats: int = 0) -> SubmittedEvent:
    return msgspec.structs.replace(event, id=f"fix-{digest(type(event).__name__, substance(event), repeats)}")


def substance(event: AnyEvent, **cleared: Any) -> AnyEvent:
    """What an event says, whoever said it and why."""
    return msgspec.structs.replace(event, id="", actor=None, reason=None, **cleared)


@exact
def drafted(ledger: Reader, kind: str, account: str, reason: str | None, actor: str | None, **fields: Any) -> Event:
    loaded, _, _ = load(ledger, account)
    event = checked(kind, account=account, reason=reason, actor=actor, **fields)
    alike = (record.event for record in loaded.records if type(record.event) is type(event))
    same = [other for other in alike if substance(other) == substance(event)]
    # What was voided or overruled since can be done again, under a new id.
    return same[-1] if same and _stands(same[-1], loaded) else with_derived_id(event, len(same))


def _stands(event: AnyEvent, account: CustomerGenerator) -> bool:
    """Of two elections or changes with one date, the later in the log wins."""
    if event.id not in account.live:
        return False
    if isinstance(event, MoneyEvent) or not isinstance(event, DatedEvent):
        return True
    return rivals(event, account.live.values()) == [event]
