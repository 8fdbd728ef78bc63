"""What every form does: show the effect in dollars, then store exactly what was shown, once."""

import re
from collections.abc import Callable, Mapping, Sequence
from hashlib import sha256
from typing import Literal

import msgspec

from ledger.errors import Problem, Refused, VersionConflict
from ledger.events import Event
from nemledger.access.permissions import append_as
from nemledger.accounts.appending import numbered
from nemledger.dispute.fixing import Preview, confirm, preview
from nemledger.web.desk.rendering import url
from nemledger.web.desk.visit import Reply, Visit, redirect
from nemledger.web.problems import describe

Values = Mapping[str, str]

_EDITED = "You changed the form after the preview, so nothing was stored. This is the effect of what it says now."
_OVERTAKEN = (
    "Something else was recorded after your preview, so nothing was stored. This is the effect as things stand."
)


class Field(msgspec.Struct, frozen=True):
    """`name` is that of the event's field where there is one, so that a refusal can point at it."""

    name: str
    label: str
    kind: Literal["text", "figure", "date", "choice", "check"] = "text"
    value: str = ""
    hint: str = ""
    choices: Mapping[str, str] = {}
    is_required: bool = True


class Form(msgspec.Struct, frozen=True, kw_only=True):
    """`subject` holds the parameters that name the form. One that is `only_a_trial` has no way to store."""

    title: str
    intro: str
    account: str
    subject: Mapping[str, str]
    fields: Sequence[Field]
    draft: Callable[[Values], list[Event]]
    only_a_trial: bool = False


def blank(visit: Visit, form: Form) -> Reply:
    return _page(visit, form, {field.name: field.value for field in form.fields})


def submitted(visit: Visit, form: Form) -> Reply:
    values = {field.name: visit.fields.get(field.name, "") for field in form.fields}
    wants_to_store = visit.optional("step") == "store" and not form.only_a_trial
    try:
        events = form.draft(_tidied(form, values))
        if not wants_to_store:
            return _page(visit, form, values, found=preview(visit.ledger, events))
        if visit.optional("previewed") != _digest(values):
            return _page(visit, form, values, 409, found=preview(visit.ledger, events), notice=_EDITED)
        try:
            return _store(visit, form, events)
        except VersionConflict:
            return _page(visit, form, values, 409, found=preview(visit.ledger, events), notice=_OVERTAKEN)
    except Refused as refused:
        return _page(visit, form, values, describe(refused).status, problems=refused.problems)


def _store(visit: Visit, form: Form, events: list[Event]) -> Reply:
    """A draft's ids follow from its content, so a second click finds its events already there."""
    previewed_at = visit.count("previewed_at") or 0
    append_as(visit.ledger, visit.token, numbered(events), dry_run=True)
    confirm(visit.ledger, events, previewed_at, recorded_by=visit.token.name)
    return redirect(url("/account", account=form.account, since=previewed_at))


def _tidied(form: Form, values: Values) -> Values:
    """Clerks type 1,629 and $25. Any other comma might be a decimal one, and is left to be refused."""
    tidied, faults = {}, []
    for field in form.fields:
        value = values[field.name] if field.kind == "choice" else values[field.name].strip()
        if field.kind == "figure" and re.fullmatch(r"[-−]?\$?([0-9]*|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]+)?", value):
            value = value.replace(",", "").replace("$", "").replace("−", "-")
        if field.is_required and field.kind != "check" and not value:
            faults.append(Problem(field=field.name, message="it is missing", cure="Fill it in"))
        elif field.kind == "choice" and value not in field.choices:
            faults.append(Problem(field=field.name, message="that is not on offer", cure="Choose from the list"))
        tidied[field.name] = value
    if faults:
        raise Refused(faults)
    return tidied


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
    labels = {field.name: f"{field.label}: " for field in form.fields}
    return visit.page(
        "form.html",
        status,
        form=form,
        values=values,
        digest=_digest(values),
        preview=found,
        notice=notice,
        faulty={each.field for each in problems},
        sentences=[f"{labels.get(each.field or '', '')}{each.message}. {each.cure}." for each in problems],
    )
