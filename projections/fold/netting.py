"""The first stage: which kWh are imports, and which exports."""

from collections.abc import Sequence
from decimal import Decimal
from typing import ClassVar

import msgspec

from ledger.customer_generator import Service
from ledger.events import MeterRead
from tariffs.exact import ZERO
from tariffs.pricing.cells import kwh_by_cell
from tariffs.pricing.riders import riders_in_force
from tariffs.pricing.segments import Span
from tariffs.program import Rules
from tariffs.statement import Unknown


class Flows(msgspec.Struct, frozen=True, gc=False):
    """Lists of kWh go by cell. `use` is what chooses a `daily_kwh` band."""

    delivered: Sequence[Decimal]
    received: Sequence[Decimal]
    imports: Sequence[Decimal]
    exports: Sequence[Decimal]
    use: Decimal


class Netting(msgspec.Struct, frozen=True):
    rules: Rules

    needs_both_directions: ClassVar[bool] = False

    def require_every_meter(self, reads: Sequence[MeterRead], service: Service) -> None:
        if service.meters and (missing := sorted(set(service.meters) - {read.meter for read in reads})):
            raise Unknown(
                "missing_meter",
                f"Meter {', '.join(missing)} has no read from {reads[0].start} to {reads[0].end}. "
                "Append it, or a FacilityChanged that lists the meters in service.",
            )

    def net(self, reads: Sequence[MeterRead], span: Span) -> Flows:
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

    def net(self, reads: Sequence[MeterRead], span: Span) -> Flows:
        delivered, received = self._metered(reads, span)
        imports, exports, use = [], [], ZERO
        for taken, given in zip(delivered, received, strict=True):
            net = taken - given
            imports.append(net if net > ZERO else ZERO)
            exports.append(-net if net < ZERO else ZERO)
            use += net
        return Flows(delivered, received, imports, exports, use)


class NotNetted(Netting, frozen=True):
    """All that was delivered is an import, and all that was received an export."""

    needs_both_directions: ClassVar[bool] = True

    def net(self, reads: Sequence[MeterRead], span: Span) -> Flows:
        delivered, received = self._metered(reads, span)
        return Flows(delivered, received, delivered, received, sum(delivered, ZERO))
