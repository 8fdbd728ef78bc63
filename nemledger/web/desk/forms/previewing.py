"""What every form of events does: show the effect in dollars, then store exactly what was shown, once."""

from collections.abc import Callable, Mapping, Sequence
from hashlib import sha256

import msgspec

from ledger.directory import DirectoryEntry
from ledger.errors import Problem, Refused, VersionConflict
from ledger.events import Event
from nemledger.access.permissions import append_as
from nemledger.accounts.appending import numbered
from nemledger.accounts.directory import store_entries
from nemledger.dispute.fixing import Preview, confirm, preview
from nemledger.web.desk.forms.fields import Field, Values, as_sent, at_first, shown, tidied
from nemledger.web.desk.rendering import url
from nemledger.web.desk.visit import Reply, Visit, redirect
from nemledger.web.problems import describe

_EDITED = "You changed the form after the preview, so nothing was stored. This is the effect of what it says now."
_OVERTAKEN = (
    "Something else was recorded after your preview, so nothing was stored. This is the effect as things stand."
)


class Form(msgspec.Struct, frozen=True, kw_only=True):
    """`subject` holds the parameters that name the form. One that is `only_a_trial` has no way to store.

    `entries` go to the directory together with the events.
    """

    title: str
    intro: str
    account: str
    subject: Mapping[str, str]
    fields: Sequence[Field]
    draft: Callable[[Values], list[Event]]
    entries: Callable[[Values], list[DirectoryEntry]] | None = None
    only_a_trial: bool = False


def blank(visit: Visit, form: Form) -> Reply:
    return _page(visit, form, at_first(form.fields))


def submitted(visit: Visit, form: Form) -> Reply:
    values = as_sent(visit, form.fields)
    wants_to_store = visit.optional("step") == "store" and not form.only_a_trial
    try:
        given = tidied(form.fields, values)
        events, entries = form.draft(given), form.entries(given) if form.entries else []
        store_entries(visit.ledger, entries, dry_run=True)
        if not wants_to_store:
            return _page(visit, form, values, found=preview(visit.ledger, events))
        if visit.optional("previewed") != _digest(values):
            return _page(visit, form, values, 409, found=preview(visit.ledger, events), notice=_EDITED)
        try:
            return _store(visit, form, events, entries)
        except VersionConflict:
            return _page(visit, form, values, 409, found=preview(visit.ledger, events), notice=_OVERTAKEN)
    except Refused as refused:
        return _page(visit, form, values, describe(refused).status, problems=refused.problems)


def _store(visit: Visit, form: Form, events: list[Event], entries: list[DirectoryEntry]) -> Reply:
    """A draft's ids follow from its content, so a second click finds its events already there."""
    previewed_at = visit.count("previewed_at") or 0
    with visit.ledger.writing():
        append_as(visit.ledger, visit.token, numbered(events), dry_run=True)
        if confirm(visit.ledger, events, previewed_at, recorded_by=visit.token.name).appended:
            store_entries(visit.ledger, entries)
    if visit.is_from_the_doubts:
        return redirect("/doubts")
    return redirect(url("/account", account=form.account, since=previewed_at))


def _digest(values: Values) -> str:
    return sha256(msgspec.json.encode(values)).hexdigest()


def _page(
    visit: Visit,
    form: Form,
    values: Values,
    status: int = 200,
    *,
    found: Preview | None = None,
    notice: str = "",
    problems: Sequence[Problem] = (),
) -> Reply:
    return visit.page(
        "form.html",
        status,
        form=form,
        digest=_digest(values),
        preview=found,
        notice=notice,
        is_from_the_doubts=visit.is_from_the_doubts,
        **shown(form.fields, values, problems),
    )
