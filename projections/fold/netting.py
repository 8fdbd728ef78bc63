"""The first stage: which kWh are imports, and which exports."""

from collections.abc import Sequence
from decimal import Decimal
from operator import sub
from typing import ClassVar

import msgspec

from ledger.customer_generator import Service
from ledger.events import MeterRead
from tariffs.exact import ZERO, figure
from tariffs.pricing.cells import kwh_by_cell
from tariffs.pricing.riders import riders_in_force
from tariffs.pricing.segments import Span
from tariffs.program import Rules
from tariffs.statement import Unknown
from tariffs.usage import Intervals, totals


class Flows(msgspec.Struct, frozen=True, gc=False):
    """Lists of kWh go by cell. `use` is what chooses a `daily_kwh` band.

    `exported` are the intervals whose received energy adds up to the exports. There are none if some of it is undated.
    """

    delivered: Sequence[Decimal]
    received: Sequence[Decimal]
    imports: Sequence[Decimal]
    exports: Sequence[Decimal]
    use: Decimal
    exported: Sequence[Intervals] = ()


class Netting(msgspec.Struct, frozen=True):
    rules: Rules

    needs_both_directions: ClassVar[bool] = False

    def meters(self, reads: Sequence[MeterRead], service: Service) -> tuple[Sequence[MeterRead], MeterRead | None]:
        """The reads that are added up and billed, and the production meter's where this netting needs it."""
        billed = [read for read in reads if not service.is_production(read)] if service.production_meter else reads
        if service.meters and (missing := {*service.meters} - {service.production_meter, *(r.meter for r in billed)}):
            raise _no_read(f"Meter {', '.join(sorted(map(str, missing)))}", reads[0], "lists the meters in service")
        if not billed:
            raise _no_read("The billing meter", reads[0], "names the right production_meter")
        return billed, None

    def net(self, reads: Sequence[MeterRead], production: MeterRead | None, span: Span) -> Flows:
        raise NotImplementedError

    def _metered(self, reads: Sequence[MeterRead], span: Span) -> tuple[list[Decimal], list[Decimal]]:
        for read in reads:
            if read.net_only and (
                self.needs_both_directions
                or self.rules.program_charges
                or any(rider.on == "delivered" for rider in riders_in_force(span, self.rules))
            ):
                raise Unknown(
                    "missing_direction",
                    f"Read {read.id} gives only the net kWh, and the bill depends on the delivered kWh. "
                    "Replace it with a read that has both directions.",
                )
        return kwh_by_cell(reads, span, self.rules.timezone)


class OverTheRead(Netting, frozen=True):
    """Each cell is an import or an export, by its net."""

    def net(self, reads: Sequence[MeterRead], production: MeterRead | None, span: Span) -> Flows:
        delivered, received = self._metered(reads, span)
        imports, exports, use = [], [], ZERO
        for net in map(sub, delivered, received):
            imports.append(net if net > ZERO else ZERO)
            exports.append(-net if net < ZERO else ZERO)
            use += net
        return Flows(delivered, received, imports, exports, use)


class NotNetted(Netting, frozen=True):
    """All that was delivered is an import, and all that was received an export."""

    needs_both_directions: ClassVar[bool] = True

    def net(self, reads: Sequence[MeterRead], production: MeterRead | None, span: Span) -> Flows:
        delivered, received = self._metered(reads, span)
        return Flows(delivered, received, delivered, received, sum(delivered, ZERO), _exported(reads))


class Gross(Netting, frozen=True):
    """All that was used is an import, wherever it came from, and all that was produced is an export."""

    def meters(self, reads: Sequence[MeterRead], service: Service) -> tuple[Sequence[MeterRead], MeterRead | None]:
        if service.production_meter is None:
            raise Unknown(
                "missing_meter",
                "The program buys all that is produced, and the account has no production meter. "
                f"Append a FacilityChanged with production_meter, dated on or before {reads[0].start}.",
            )
        production = next(filter(service.is_production, reads), None)
        if production is None:
            raise _no_read(f"Production meter {service.production_meter}", reads[0], "names the right one")
        return super().meters(reads, service)[0], production

    def net(self, reads: Sequence[MeterRead], production: MeterRead | None, span: Span) -> Flows:
        assert production
        delivered, received = self._metered(reads, span)
        _, produced = kwh_by_cell([production], span, self.rules.timezone)
        imports = [taken - given + made for taken, given, made in zip(delivered, received, produced, strict=True)]
        if (least := min(imports)) < ZERO:
            raise Unknown(
                "negative_use",
                f"The account sent {figure(-least)} kWh more than read {production.id} says that it produced, "
                f"in the period {span.cells[imports.index(least)].period.name}. Replace whichever read is wrong. "
                "What a production meter measures is its received_kwh.",
            )
        return Flows(delivered, received, imports, produced, sum(imports, ZERO), _exported([production]))


def _exported(reads: Sequence[MeterRead]) -> Sequence[Intervals]:
    exported = []
    for read in reads:
        if read.intervals:
            exported.append(read.intervals)
        elif totals(read)[1]:
            return ()
    return exported


def _no_read(meter: str, other: MeterRead, or_else: str) -> Unknown:
    return Unknown(
        "missing_meter",
        f"{meter} has no read from {other.start} to {other.end}. Append it, or a FacilityChanged that {or_else}.",
    )
