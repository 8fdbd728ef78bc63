"""Who may do what: the one policy, for the API and the desk alike. Every role may read."""

from collections.abc import Mapping
from typing import Literal

from ledger.admission.parsed import MAX_PROBLEMS
from ledger.admission.parsing import parse, to_line
from ledger.errors import Problem, Refused
from ledger.events import AdjustmentPosted, BillingElected, DoubtAccepted, Event, SurplusElected, Voided
from ledger.ports import Writer
from ledger.records import RATE_BOOK, stream_of
from nemledger.access.tokens import Role, Token
from nemledger.accounts.appending import Numbered, Receipt, append_numbered
from tariffs.exact import exact

Action = Literal["read", "what-if", "append", "update", "enter", "bill", "manage"]

ROLES_FOR: dict[Action, tuple[Role, ...]] = {
    "read": ("billing", "dispute", "auditor"),
    "what-if": ("billing", "dispute"),
    "append": ("billing", "dispute"),
    "update": ("billing", "dispute"),
    "enter": ("billing",),
    "bill": ("billing",),
    "manage": ("billing",),
}
_VERBS: dict[Action, str] = {
    "what-if": "run a what-if",
    "update": "change names or addresses",
    "enter": "enter new reads, accounts, money or rates",
    "manage": "erase a customer, or change the utility's settings",
}
_DISPUTE_MAY_ADD = (Voided, SurplusElected, BillingElected, AdjustmentPosted, DoubtAccepted)


class Forbidden(Refused):
    """The token's role may not do this."""


def may(role: Role, action: Action) -> bool:
    return role in ROLES_FOR[action]


def require(role: Role, action: Action) -> None:
    if not may(role, action):
        cure = f"Use a token of the role {' or '.join(ROLES_FOR[action])}"
        raise Forbidden([Problem(message=f"the {role} role may not {_VERBS.get(action, action)}", cure=cure)])


def may_append(role: Role, event: Event) -> bool:
    if role != "dispute":
        return may(role, "append")
    return stream_of(event) != RATE_BOOK and (event.replaces is not None or isinstance(event, _DISPUTE_MAY_ADD))


def append_as(
    ledger: Writer,
    token: Token,
    events: Numbered,
    *,
    expected_versions: Mapping[str, int] | None = None,
    dry_run: bool = False,
) -> Receipt:
    """Append in a token's name. Raises `Forbidden` if any of the batch is beyond its role."""
    require(token.role, "append")
    if token.role == "dispute":
        events = _corrections_with_reasons(events)
    return append_numbered(ledger, events, recorded_by=token.name, expected_versions=expected_versions, dry_run=dry_run)


@exact
def _corrections_with_reasons(events: Numbered) -> list[tuple[int, bytes]]:
    """Returns the very bytes that were judged, so that nothing else can be what is stored."""
    judged: list[tuple[int, bytes]] = []
    forbidden: list[Problem] = []
    faulty: list[Problem] = []
    for line, submission in events:
        try:
            event = parse(text := to_line(submission))
        except Refused as refused:
            faulty += [Problem(line=line, field=p.field, message=p.message, cure=p.cure) for p in refused.problems]
        else:
            judged.append((line, text))
            if not may_append("dispute", event):
                forbidden.append(_beyond_dispute(line, event))
            elif not (event.reason or "").strip():
                message = "the dispute role gives a reason with every event"
                faulty.append(Problem(line=line, field="reason", message=message, cure="Say why it is recorded"))
        if len(forbidden) + len(faulty) >= MAX_PROBLEMS:
            break
    is_cut_short = len(forbidden) + len(faulty) >= MAX_PROBLEMS
    if forbidden:
        raise Forbidden(forbidden, is_cut_short)
    if faulty:
        raise Refused(faulty[:MAX_PROBLEMS], is_cut_short)
    return judged


def _beyond_dispute(line: int, event: Event) -> Problem:
    what = "change the rate book" if stream_of(event) == RATE_BOOK else f"record a new {type(event).__name__}"
    cure = "It records an account's corrections (replaces, Voided), elections and adjustments. Use a billing token"
    return Problem(line=line, field="type", message=f"the dispute role may not {what}", cure=cure)
