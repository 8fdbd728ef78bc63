"""A mistyped read, caught before it is billed. It is tried on a copy of the demo town, in memory."""

from contextlib import closing

import msgspec

from ledger.storage.application import Store
from ledger.storage.engines import IN_MEMORY
from nemledger.accounts.appending import append
from nemledger.demo import town
from nemledger.office.billing import BillingRun, bill
from nemledger.office.reviewing import review
from projections.doubts.doubt import Doubt

_MISTYPED = "demo-L-502-2025-12-10"


class Slip(msgspec.Struct, frozen=True):
    """`right_kwh` were delivered, and a 0 was typed after them. `run` is a reviewed one."""

    right_kwh: int
    doubts: list[Doubt]
    run: BillingRun


def slip() -> Slip:
    events = town.town()
    read = next(event for event in events if event["id"] == _MISTYPED)
    right_kwh = read["delivered_kwh"]
    read["delivered_kwh"] = 10 * right_kwh
    with closing(Store(IN_MEMORY, create=True)) as copy:
        append(copy, events)
        return Slip(right_kwh, review(copy), bill(copy, reviewed=True, dry_run=True))
