"""Build the demo town in a ledger, bill it, correct a read, and bill again."""

import msgspec

from ledger.errors import refusal
from ledger.storage.application import Store
from nemledger.accounts.appending import append
from nemledger.accounts.directory import set_utility, store_entries
from nemledger.demo import people, town
from nemledger.office.billing import BillingRun, bill


class Demo(msgspec.Struct, frozen=True):
    """`corrected_at` is the position of the corrected read. Run again, it appends and bills nothing."""

    appended: int
    first_run: BillingRun | None
    corrected_at: int
    second_run: BillingRun | None


def demo(ledger: Store) -> Demo:
    """Refuses a ledger that holds anything else, because nothing can be taken out of one."""
    events, correction = town.town(), town.correction()
    first = ledger.record_at(1)
    if first and first.event.id != events[0]["id"]:
        raise refusal(f"{ledger.database.name} already holds other events", "Name a new file, as in --db demo.db")
    corrected = ledger.records_with_ids([correction["id"]])
    if corrected and corrected[0].position < ledger.last_position():
        # The town is built, and whatever has been tried on it since is for its user to bill.
        return Demo(0, None, corrected[0].position, None)
    appended = append(ledger, events, recorded_by="demo billing system").appended
    store_entries(ledger, people.CUSTOMERS)
    set_utility(ledger, people.UTILITY)
    first_run = None if corrected else bill(ledger, recorded_by="demo billing system")
    fix = append(ledger, [correction], recorded_by="demo dispute desk")
    return Demo(appended + fix.appended, first_run, fix.position, bill(ledger, recorded_by="demo billing system"))
