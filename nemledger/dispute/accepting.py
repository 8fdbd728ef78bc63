"""`accept`: close the doubts about some events, and say why."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from ledger.customer_generator import CustomerGenerator
from ledger.errors import NotFound, quoted, refusal
from ledger.events import DoubtAccepted, Event, MeterRead, MoneyEvent, missing_read_id
from ledger.ports import Reader, Writer
from nemledger.accounts.appending import Receipt, append_numbered, numbered
from nemledger.accounts.replaying import load
from nemledger.dispute.drafts import checked, find_event, require_reason, with_derived_id
from tariffs.exact import exact


@exact
def accept(
    ledger: Writer,
    ids: Iterable[str],
    *,
    reason: str,
    actor: str | None = None,
    recorded_by: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    """Each id is a doubt's `id`. One that is accepted already is a duplicate, whatever the reason."""
    require_reason(reason)
    with ledger.reading() if dry_run else ledger.writing():
        events = [_acceptance(ledger, id, reason, actor) for id in ([ids] if isinstance(ids, str) else ids)]
        return append_numbered(ledger, numbered(events), recorded_by=recorded_by, dry_run=dry_run)


def _acceptance(ledger: Reader, id: str, reason: str, actor: str | None) -> Event:
    account, day = _doubted(ledger, id)
    earlier = [e for record in account.records if isinstance(e := record.event, DoubtAccepted) and e.accepts == id]
    if standing := [event for event in earlier if event.id in account.live]:
        return standing[0]
    event = checked("DoubtAccepted", account=account.account, date=day, accepts=id, reason=reason, actor=actor)
    return with_derived_id(event, len(earlier))


def _doubted(ledger: Reader, id: str) -> tuple[CustomerGenerator, date]:
    record = find_event(ledger, id)
    if record is None:
        return _lacking_a_read(ledger, id)
    event = record.event
    if not isinstance(event, MeterRead | MoneyEvent):
        message = f"{quoted(id, 200)} is no read and no money, so it is never doubted"
        raise refusal(message, "Give an id that `nemledger review` shows")
    account = ledger.customer_generator(event.account)
    if retirer := account.retired_by.get(id):
        message = f"{quoted(id, 200)} is out of force, since {quoted(retirer.id, 200)}"
        raise refusal(message, "Give an id that `nemledger review` shows")
    return account, event.end if isinstance(event, MeterRead) else event.date


def _lacking_a_read(ledger: Reader, id: str) -> tuple[CustomerGenerator, date]:
    name, _, start = str(id).partition(":")[2].rpartition("/")
    with suppress(ValueError):
        if id == missing_read_id(name, day := date.fromisoformat(start)):
            return load(ledger, name)[0], day
    raise NotFound(f"The ledger has no event {quoted(id, 200)}. `nemledger review` shows the ids.")
