"""Forms for a voiding, an election, and a trial of another rate."""

from ledger.errors import refusal
from ledger.events import Event
from ledger.records import RATE_BOOK, account_of
from nemledger.accounts.replaying import load
from nemledger.dispute import drafts
from nemledger.dispute.descriptions import SURPLUS_OPTIONS, describe, events_by_id
from nemledger.web.desk.event import named_event
from nemledger.web.desk.forms.fields import REASON, Field, Values
from nemledger.web.desk.forms.previewing import Form
from nemledger.web.desk.rendering import sentence
from nemledger.web.desk.visit import Visit

_SIGNED = Field("date", "Date signed", "date", hint="When the customer made it, which decides whether it was in time.")
_MONTHS_TRIED = 12


def voiding(visit: Visit) -> Form:
    record = named_event(visit)
    if record.originator_id == RATE_BOOK:
        raise refusal("the desk does not change the rate book", "Append a Voided event from the billing system")
    account, _, _ = load(visit.ledger, account_of(record.originator_id))
    return Form(
        title="Void an event",
        intro=f"{describe(record.event, events_by_id(account))}. Voiding takes it out of force for good.",
        account=account.account,
        subject={"id": record.event.id},
        fields=[REASON],
        draft=lambda values: drafts.draft_voiding(visit.ledger, record.event.id, reason=values["reason"]),
    )


def surplus_election(visit: Visit) -> Form:
    account, book, _ = load(visit.ledger, visit.text("account"))
    name = account.account

    def draft(values: Values) -> list[Event]:
        return drafts.draft_surplus_election(
            visit.ledger, name, values["date"], values["option"],
            w9=bool(values["w9"]), transfer_recs=bool(values["transfer_recs"]), reason=values["reason"],
        )  # fmt: skip

    programs = [
        book.programs.get(each, ()) for kind, each in book.with_successors(account.names_used()) if kind == "program"
    ]
    offered = {option for versions in programs for each in versions for option in each.rules.surplus_options}
    options = {str(option): sentence(words) for option, words in SURPLUS_OPTIONS.items() if option in offered}
    fields = [
        Field("option", "For surplus, the customer wants", "choice", choices=options),
        _SIGNED,
        Field("w9", "A W-9 is on file", "check"),
        Field("transfer_recs", "The customer transfers the RECs", "check"),
        REASON,
    ]
    intro = "It stays in force until another election replaces it."
    return Form(
        title="Record a surplus election",
        intro=intro,
        account=name,
        subject={"account": name},
        fields=fields,
        draft=draft,
    )


def billing_election(visit: Visit) -> Form:
    name = load(visit.ledger, visit.text("account"))[0].account
    choices = {"monthly": "Each month", "annual": "Once a year, at the true-up"}
    return Form(
        title="Record a billing election",
        intro="It stays in force until another election replaces it.",
        account=name,
        subject={"account": name},
        fields=[Field("billing", "The customer pays for energy", "choice", choices=choices), _SIGNED, REASON],
        draft=lambda values: drafts.draft_billing_election(
            visit.ledger, name, values["date"], values["billing"], reason=values["reason"]
        ),
    )


def another_rate(visit: Visit) -> Form:
    account, book, _ = load(visit.ledger, visit.text("account"))
    name, current = account.account, account.services[-1].rate if account.services else None
    rates = {rate: rate for rate in sorted(book.rates) if rate != current}
    rates |= {current: f"{current} (the present rate)"} if current else {}
    starts = sorted({read.start for read in account.reads})[-_MONTHS_TRIED:]
    opened = [account.interconnection.date] if account.interconnection else []
    since = max([*starts[:1], *opened], default=visit.today)
    hint = "It applies to reads that start on or after this day, until any later change of rate."
    return Form(
        title="Try another rate",
        intro="What the same usage would have cost on another rate. Nothing is stored.",
        account=name,
        subject={"account": name},
        fields=[Field("rate", "Rate", "choice", choices=rates), Field("date", "From", "date", str(since), hint)],
        draft=lambda values: drafts.draft_rate_change(visit.ledger, name, values["date"], values["rate"]),
        only_a_trial=True,
    )
