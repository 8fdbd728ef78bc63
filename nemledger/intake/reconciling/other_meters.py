"""A read may stand in place of one that the ledger holds under another meter's name."""

from collections.abc import Sequence

from msgspec.structs import replace

from ledger.customer_generator import CustomerGenerator
from ledger.events import MeterRead
from nemledger.intake.reconciling.identity import in_the_way


def under_other_names(
    account: CustomerGenerator, reads: Sequence[tuple[int, MeterRead]], correct: bool
) -> list[tuple[int, MeterRead]]:
    """Each read, with `replaces` set where it supersedes a meter for which the file has no read of those days."""
    spoken_for = {(read.end, read.meter) for _, read in reads}
    found = []
    for line, read in reads:
        is_new = read.meter and account.services and not in_the_way(read, account, account.reads)
        for old in account.reads if is_new else ():
            is_free = (old.start, old.end) == (read.start, read.end) and (old.end, old.meter) not in spoken_for
            if is_free and (successor := _in_place_of(old, read, account, correct)):
                read = successor
                spoken_for.add((old.end, old.meter))
                break
        found.append((line, read))
    return found


def _in_place_of(old: MeterRead, read: MeterRead, account: CustomerGenerator, correct: bool) -> MeterRead | None:
    services = account.service_on(read.start), account.service_on(read.end)
    lists, names = [set(service.meters or ()) for service in services], {old.meter, read.meter}
    if services[0].production_meter in names or any(names <= listed for listed in lists):
        return None
    were_exchanged = any(names <= {dial.serial for dial in each.dials} for each in (old, read))
    if were_exchanged or any(read.meter in listed for listed in lists):
        return replace(read, replaces=old.id)
    if correct and lists[0] == lists[1] == {old.meter}:
        # The account's only meter, whatever the file calls it.
        return replace(read, replaces=old.id, meter=old.meter)
    return None
