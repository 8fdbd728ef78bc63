"""The account of whoever takes over a home, with its system and its meters."""

from ledger.errors import quoted, refusal
from ledger.events import Event, Interconnected, Terminated
from ledger.ports import Reader
from nemledger.accounts.replaying import load
from nemledger.dispute.drafts import Day, checked, substance, with_derived_id
from tariffs.exact import exact

_TAKEN_OVER = ("customer_class", "capacity_kw", "technology", "service_amps", "meters", "production_meter")


@exact
def draft_move_in(
    ledger: Reader,
    account: str,
    new_account: str,
    on: Day,
    *,
    program: str | None = None,
    rate: str | None = None,
    waiver: str | None = None,
    reason: str | None = None,
    actor: str | None = None,
) -> list[Event]:
    """Goes with `draft_termination` of `account`. The program and the rate stay unless given. No credit passes."""
    old, book, _ = load(ledger, account)
    if old.interconnection is None:
        raise refusal(f"account {quoted(account)} has no interconnection", "Name the account that moves out")
    leaving = checked("Terminated", account=account, date=on)
    assert isinstance(leaving, Terminated)
    service = old.service_on(leaving.date)
    opening = checked(
        "Interconnected",
        account=new_account,
        date=on,
        program=program or old.program_after(leaving.date, book),
        rate=rate or service.rate,
        waiver=waiver,
        reason=reason,
        actor=actor,
        **{name: getattr(service, name) for name in _TAKEN_OVER},
    )
    new = ledger.customer_generator(new_account)
    if new.interconnection is None:
        return [with_derived_id(opening, sum(isinstance(each.event, Interconnected) for each in new.records))]
    if substance(new.interconnection) != substance(opening):
        raise refusal(f"account {quoted(new_account)} exists already", "Give an unused number", field="new_account")
    return [new.interconnection]
