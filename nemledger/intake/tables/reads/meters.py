"""The names of an account's meters, as the ledger spells them and as a table does."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from ledger.customer_generator import CustomerGenerator
from nemledger.intake.reconciling.identity import likeness
from nemledger.intake.tables.table import Record


class MeterNames:
    def __init__(self, account: CustomerGenerator) -> None:
        self._account = account
        self._listed = {name for service in account.services for name in service.meters or ()}
        self.production = {service.production_meter for service in account.services if service.production_meter}

    def respell(self, records: Sequence[Record]) -> None:
        """Meter 555 is the account's 00555, and not a second meter to be added to it."""
        stored = [name for read in self._account.reads for name in (read.meter, *(d.serial for d in read.dials))]
        known = [*filter(None, stored), *sorted(self._listed | self.production)]
        spellings, exact = {likeness(name): name for name in known}, set(known)
        for row in (record.values for record in records):
            for field in ("meter", "serial"):
                if field in row and row[field] not in exact:
                    row[field] = spellings.setdefault(likeness(row[field]), row[field])

    def of_row(self, row: Mapping[str, Any]) -> str | None:
        if name := row.get("meter") or (row["serial"] if row.get("serial") in self._listed | self.production else None):
            return str(name)
        return min(self._listed) if len(self._listed) == 1 else None

    def of_read(self, names: Sequence[str | None], end: date) -> str | None:
        """Of an exchange's meters, the one that the account lists, or that the stored read has, or the newest."""
        stored = {read.meter for read in self._account.reads if read.end == end}
        ranked = [name for name in names if name in self._listed] or names[::-1]
        return next((name for name in ranked if name in stored), ranked[0])
