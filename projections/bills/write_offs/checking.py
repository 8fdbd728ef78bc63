"""Compute an account's write-offs again, each under the rule of its own run."""

from collections.abc import Iterator, Sequence
from datetime import date

from ledger.customer_generator import CustomerGenerator
from ledger.events import AdjustmentPosted, BillEvent
from ledger.rate_book import RateBook
from ledger.records import Recorded
from projections.bills.runs import is_write_off
from projections.bills.write_offs import bill_by_bill, netted
from projections.bills.write_offs.episodes import bills_by_run
from projections.bills.write_offs.limit import write_off_id
from tariffs.exact import NO_MONEY, dollars


def faulty_write_offs(account: CustomerGenerator, book: RateBook) -> Iterator[tuple[Recorded, str | None, str]]:
    """Each write-off that is wrong, or the bill of one that is missing, with that bill's name and why."""
    stored = {record.event.id: record for record in account.records if is_write_off(record.event)}
    first_stored = min((record.position for record in stored.values()), default=account.position)
    newest = date.min
    for bills in bills_by_run(account):
        may_have_any = bills[0].read_date <= newest or bills[0].as_of >= first_stored
        due = _computed_again(account, book, bills) if may_have_any else {}
        newest = max(newest, bills[-1].read_date)
        for bill in bills if due or stored else ():
            found, expected = stored.pop(write_off_id(bill), None), due.get(write_off_id(bill))
            if _substance(found.event if found else None) != _substance(expected):
                amount = dollars(expected.amount if expected else NO_MONEY)
                detail = f"The bill's write-off is not the {amount} that the limit on back-billing gives."
                yield found or next(each for each in account.bills if each.event is bill), bill.bill, detail
    for record in stored.values():
        yield record, None, "The write-off goes with no bill."


def _computed_again(
    account: CustomerGenerator, book: RateBook, bills: Sequence[BillEvent]
) -> dict[str, AdjustmentPosted]:
    rule = bill_by_bill.write_offs if bills[0].run is None else netted.write_offs
    at = bills[0].as_of
    return {each.id: each for each in rule(account.as_of(at), book.as_of(at), bills)}


def _substance(event: object) -> tuple[object, ...] | None:
    return (event.amount, event.date, event.bill) if isinstance(event, AdjustmentPosted) else None
