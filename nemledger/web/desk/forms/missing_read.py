"""The form for a read that no file brought."""

from datetime import date

from ledger.customer_generator import CustomerGenerator
from ledger.errors import refusal
from ledger.events import Event
from ledger.rate_book import RateBook
from nemledger.accounts.replaying import load
from nemledger.dispute.missing_reads import draft_read
from nemledger.web.desk.forms.fields import REASON, Field, Values, optional
from nemledger.web.desk.forms.previewing import Form
from nemledger.web.desk.forms.usage import QUALITIES, meters_of, reading_fields, seasons_of, usage_fields, usage_in
from nemledger.web.desk.visit import Visit
from projections.fold.editions import replay
from tariffs.calendar import add_months


def in_service(visit: Visit) -> tuple[CustomerGenerator, RateBook]:
    account, book, _ = load(visit.ledger, visit.text("account"))
    if account.interconnection is None:
        raise refusal("this account's interconnection was voided", "Upload it again in a table of accounts")
    return account, book


def missing_read(visit: Visit) -> Form:
    account, book = in_service(visit)
    # The form keeps the day that chose its fields, so that they stay the same once the gap is filled.
    first = visit.day("first_unread") or _first_unread(account, book)
    end, meters = _read_date(account, first), meters_of(account)
    unread = [meter for meter in meters if not any(r.meter == meter and r.end == end for r in account.reads)]
    meter = (unread or meters)[0]

    def draft(values: Values) -> list[Event]:
        return draft_read(
            visit.ledger, account.account, values["start"], values["end"],
            meter=values["meter"] or None, quality=values["quality"], reason=values["reason"], **usage_in(values),
        )  # fmt: skip

    return Form(
        title="Enter a missing read",
        intro="For a read that no file brought. The next billing run bills it.",
        account=account.account,
        subject={"account": account.account, "first_unread": str(first)},
        fields=[
            Field("start", "First day", "date", str(first), "The read date before this one."),
            Field("end", "Read date", "date", str(end)),
            *usage_fields(seasons_of(account, book, first), "What it measured"),
            *reading_fields(account, first, meter),
            optional("meter", "Meter", meter),
            Field("quality", "Quality", "choice", choices=QUALITIES),
            REASON,
        ],
        draft=draft,
    )


def read_up_to(account: CustomerGenerator, before: date = date.max) -> date:
    """The last read date before a day, or else the day that the account's reads start."""
    opened = [event.date for event in (account.interconnection, account.opening) if event]
    return max([*opened, *(read.end for read in account.reads if read.end < before)])


def _first_unread(account: CustomerGenerator, book: RateBook) -> date:
    hold = replay(account, book).hold
    return hold.start if hold and hold.reason in ("gap", "missing_meter") else read_up_to(account)


def _read_date(account: CustomerGenerator, start: date) -> date:
    """That of another meter, or where a gap ends, or else a month on."""
    later = [read.end if read.start == start else read.start for read in account.reads if read.start >= start]
    closing = [account.termination.date] if account.termination else []
    known, a_month_on = min([*later, *closing], default=date.max), add_months(start, 1)
    return known if known < add_months(start, 2) and (known - a_month_on).days < 15 else a_month_on
