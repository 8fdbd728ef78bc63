"""A multiplier belongs to its meter. Where a row leaves it blank, the meter's other rows and reads give it."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import Dial, MeterRead
from nemledger.intake.tables.reads.fields import UNITS
from nemledger.intake.tables.table import Record, Table
from tariffs.exact import ONE, figure, tidy


class Multipliers:
    def __init__(self, table: Table, account: CustomerGenerator, records: Sequence[Record]) -> None:
        self._table, self._account = table, account
        # By meter, and by meter and read date.
        self._stated: dict[object, set[Decimal]] = defaultdict(set)
        for record in records:
            for cells in (record.values, *record.by_period.values()):
                for value in (value for name, value in cells.items() if name.endswith("multiplier")):
                    self._stated[device_of(record)].add(value)
                    self._stated[device_of(record), record.values["end"]].add(value)

    def for_blank(self, record: Record) -> Decimal:
        device = device_of(record)
        stated = self._stated.get((device, record.values["end"])) or self._stated.get(device)
        known = stated or self._stored(record, device)
        if len(known) > 1:
            message = f"it is blank, and this meter has {' and '.join(map(figure, sorted(known)))}"
            self._table.fault(record.line, "multiplier", message, "Fill it in")
        elif known - {ONE}:
            self._table.warn(
                f"account {quoted(self._account.account)}: a blank multiplier was taken as {figure(min(known))}, "
                f"which the {'file' if stated else 'ledger'} has for this meter. If it has none, write 1."
            )
        elif not known and (others := set().union(*self._stated.values(), self._stored(record, None)) - {ONE}):
            self._table.warn(
                f"account {quoted(self._account.account)}: a blank multiplier was taken as 1 for meter "
                f"{quoted(device)}, though another of its meters has {figure(max(others))}. Check it."
            )
        return min(known, default=ONE)

    def _stored(self, record: Record, device: str | None) -> set[Decimal]:
        """Those of the meter's read of that day or the latest before, or else of its first. They include the unit."""
        unit, end = UNITS[record.values.get("unit", "kwh")], record.values["end"]
        own = [(read.end, dials) for read in self._account.reads if (dials := dials_of(read, device))]
        dials = next((dials for day, dials in reversed(own) if day <= end), own[0][1] if own else [])
        newest = {(dial.period, dial.register): dial.multiplier for dial in dials}
        return {tidy(multiplier / unit) for multiplier in newest.values()}


def device_of(record: Record) -> str | None:
    return record.values.get("serial") or record.values.get("meter")


def dials_of(read: MeterRead, device: str | None) -> list[Dial]:
    return [dial for dial in read.dials if None in (device, dial.serial) or device in (dial.serial, read.meter)]
