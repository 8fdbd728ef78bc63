"""Forms for what is kept beside the log. They move no money, so they save without a preview."""

import re
from collections.abc import Callable, Sequence

import msgspec

from ledger.directory import DirectoryEntry, Utility
from ledger.errors import Problem, Refused, quoted, refusal
from nemledger.accounts.directory import directory_entry, forget, set_directory_entry, set_utility
from nemledger.web.desk.forms import fields
from nemledger.web.desk.forms.fields import Field, Values, address_fields, address_in, optional
from nemledger.web.desk.rendering import url
from nemledger.web.desk.visit import Reply, Visit, redirect


class Details(msgspec.Struct, frozen=True, kw_only=True):
    """`back` is where saving, or giving up, leads."""

    title: str
    intro: str
    account: str | None = None
    fields: Sequence[Field]
    save: Callable[[Values], object]
    button: str = "Save"
    back: str


def blank(visit: Visit, form: Details) -> Reply:
    return _page(visit, form, fields.at_first(form.fields))


def submitted(visit: Visit, form: Details) -> Reply:
    values = fields.as_sent(visit, form.fields)
    try:
        form.save(fields.tidied(form.fields, values))
    except Refused as refused:
        return _page(visit, form, values, refused.problems)
    return redirect(form.back)


def customer(visit: Visit) -> Details:
    entry = directory_entry(visit.ledger, visit.text("account"))

    def save(values: Values) -> None:
        addresses = address_in(values, "service_address"), address_in(values, "mailing_address")
        set_directory_entry(visit.ledger, DirectoryEntry(entry.account, values["name"], *addresses))

    return Details(
        title="Name and addresses",
        intro="They are kept beside the log, and change no bill. Saving erases what was there before.",
        account=entry.account,
        fields=[
            optional("name", "Customer's name", entry.name),
            *address_fields("service_address", "Service address", entry.service_address),
            *address_fields("mailing_address", "Mailing address, if it is another", entry.mailing_address),
        ],
        save=save,
        back=url("/account", account=entry.account),
    )


def forgetting(visit: Visit) -> Details:
    name = directory_entry(visit.ledger, visit.text("account")).account

    def save(values: Values) -> None:
        if not values["is_sure"]:
            raise refusal("it is not ticked", "Tick it to go on", field="is_sure")
        forget(visit.ledger, name)

    return Details(
        title="Forget this customer",
        intro="Erases the name and addresses for good. Events and bills stay, and so do earlier backups.",
        account=name,
        fields=[Field("is_sure", "I understand that this cannot be undone", "check")],
        save=save,
        button="Erase the name and addresses",
        back=url("/account", account=name),
    )


def utility(visit: Visit) -> Details:
    now = visit.utility

    def save(values: Values) -> None:
        days = values["days_to_pay"]
        if days and not re.fullmatch(r"[0-9]{1,9}", days):
            raise refusal(f"{quoted(days)} is not a whole number", "Give one such as 21", field="days_to_pay")
        address, days_to_pay = address_in(values, "address"), int(days) if days else None
        set_utility(visit.ledger, Utility(values["name"], address, values["phone"], days_to_pay, values["timezone"]))

    return Details(
        title="The utility's details",
        intro="What statements say of their sender. They change no bill.",
        fields=[
            optional("name", "Name", now.name),
            optional("phone", "Phone", now.phone),
            optional("days_to_pay", "Days to pay", now.days_to_pay, "A statement's due date follows from this."),
            optional("timezone", "Time zone", now.timezone, "Such as America/Los_Angeles. Without one, UTC."),
            *address_fields("address", "Where payments are sent", now.address),
        ],
        save=save,
        back="/month",
    )


def _page(visit: Visit, form: Details, values: Values, problems: Sequence[Problem] = ()) -> Reply:
    status = 422 if problems else 200
    return visit.page("details.html", status, form=form, **fields.shown(form.fields, values, problems))
