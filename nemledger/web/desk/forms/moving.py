"""One form for a move: the final read, the end of service, and the account of whoever moves in."""

from datetime import date

from ledger.customer_generator import CustomerGenerator
from ledger.directory import DirectoryEntry
from ledger.errors import refusal
from ledger.events import Event
from ledger.rate_book import RateBook
from nemledger.accounts.directory import directory_entry
from nemledger.dispute.drafts import draft_termination
from nemledger.dispute.missing_reads import draft_read
from nemledger.dispute.move_ins import draft_move_in
from nemledger.web.desk.forms.fields import REASON, Field, Values, address_fields, address_in, fields_under, optional
from nemledger.web.desk.forms.missing_read import in_service, read_up_to
from nemledger.web.desk.forms.previewing import Form
from nemledger.web.desk.forms.usage import meters_of, reading_fields, seasons_of, usage_fields, usage_in
from nemledger.web.desk.rendering import day
from nemledger.web.desk.visit import Visit, as_date

_MOVING_IN = "Who moves in, if anyone does"


def move(visit: Visit) -> Form:
    account, book = in_service(visit)
    # The form keeps the day that chose its fields, so that they stay the same once the final read is stored.
    name, ledger, last = account.account, visit.ledger, visit.day("last_read") or read_up_to(account)
    if account.termination and not visit.is_sent:
        raise refusal(f"service ended on {account.termination.date}", "Void that event first, if it was a mistake")
    meters = {f"meter{number}.": meter for number, meter in enumerate(meters_of(account), 1)}

    def draft(values: Values) -> list[Event]:
        on, reason, events = as_date("date", values["date"]), values["reason"], []
        for prefix, meter in meters.items():
            if usage := usage_in(values, prefix):
                with fields_under(prefix):
                    events += draft_read(ledger, name, read_up_to(account, on), on, meter=meter, reason=reason, **usage)
        events += draft_termination(ledger, name, on, reason=reason)
        if values["new_account"]:
            terms = {"program": values["program"], "rate": values["rate"], "waiver": values["waiver"] or None}
            return events + draft_move_in(ledger, name, values["new_account"], on, reason=reason, **terms)
        if values["name"]:
            raise refusal("it is missing", "Give whoever moves in an account of their own", field="new_account")
        return events

    def entries(values: Values) -> list[DirectoryEntry]:
        leaving = DirectoryEntry(name, mailing_address=address_in(values, "mailing_address"))
        home = directory_entry(ledger, name).service_address
        return [leaving, *([DirectoryEntry(new, values["name"], home)] if (new := values["new_account"]) else [])]

    usage: list[Field] = []
    for prefix, meter in meters.items():
        group = f"Final read of meter {meter}" if meter else "Final read"
        usage += [
            *usage_fields(seasons_of(account, book, last), group, prefix),
            *reading_fields(account, last, meter, prefix),
        ]
    hint = f"The last read was on {day(last)}. If service ends on that day, leave the final read empty."
    return Form(
        title="Move out, and move in",
        intro="Service ends with a final bill, which settles what was carried. Whoever moves in starts afresh.",
        account=name,
        subject={"account": name, "last_read": str(last)},
        fields=[
            Field("date", "Date of the move", "date", hint=hint),
            *usage,
            *address_fields("mailing_address", "Where the final bill goes", None),
            *_move_in_fields(account, book, last),
            REASON,
        ],
        draft=draft,
        entries=entries,
    )


def _move_in_fields(account: CustomerGenerator, book: RateBook, last_read: date) -> list[Field]:
    program, rate = account.program_after(last_read, book) or "", account.service_on(date.max).rate
    programs, rates = ({name: name for name in sorted(names)} for names in (book.programs, book.rates))
    return [
        optional(
            "new_account", "New account number", hint="It takes over the system and its meters.", group=_MOVING_IN
        ),
        optional("name", "New customer's name", group=_MOVING_IN),
        Field("program", "Program", "choice", program, choices=programs, group=_MOVING_IN),
        Field("rate", "Rate", "choice", rate, choices=rates, group=_MOVING_IN),
        optional("waiver", "Waiver", hint="Why they may join a program that is closed or full.", group=_MOVING_IN),
    ]
