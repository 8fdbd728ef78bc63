"""What a correction does to a read's dials, and to the reads that share their readings."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal

import msgspec
from msgspec.structs import replace

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted, refusal
from ledger.events import MeterRead
from nemledger.dispute.drafts import Figure
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.reconciling.readings import RegisterName, fitted, neighbours, with_dials, with_readings
from tariffs.usage import totals

_PLAIN = re.compile(r"-?[0-9]{1,12}(?:\.[0-9]{1,9})?")
_IF_FAULTY = "If the readings are right and the meter counted wrongly, give the kWh with --drop-dials"


class DialChanges(msgspec.Struct, frozen=True):
    readings: Mapping[str, Figure]
    previous_readings: Mapping[str, Figure]
    multiplier: Figure | None
    drops: bool

    def __bool__(self) -> bool:
        return self.drops or self._are_given

    @property
    def _are_given(self) -> bool:
        return bool(self.readings or self.previous_readings or self.multiplier is not None)

    def applied(self, old: MeterRead, new: MeterRead) -> MeterRead:
        """`new` has every other change. Its dials follow its kWh, unless they are given."""
        if self._are_given and (self.drops or not old.dials or new.intervals):
            message = "the dials are dropped" if self.drops else "the read's kWh come from no dials"
            raise refusal(message, "Give its delivered or received kWh, and no reading or multiplier", field="readings")
        if self.drops:
            return replace(new, dials=())
        with _as_refusal():
            if not self._are_given:
                return fitted(old, new)
            given = replace(old, dials=with_readings(old, "current", _by_register(self.readings)))
            dials = with_readings(given, "previous", _by_register(self.previous_readings))
            if self.multiplier is not None:
                dials = tuple(replace(dial, multiplier=_figure(self.multiplier, "multiplier")) for dial in dials)
            counted = fitted(old, with_dials(old, dials))
        if (totals(new), new.tou) not in ((totals(old), old.tou), (totals(counted), counted.tou)):
            raise refusal("the kWh are not what those dials count", "Give the kWh or the dials", field="readings")
        if any(dial != wanted != was for dial, wanted, was in zip(counted.dials, dials, old.dials, strict=True)):
            raise refusal("the dials do not agree with each other", "Check each reading", field="readings")
        fields = ("dials", "tou", "delivered_kwh", "received_kwh")
        return replace(new, **{name: getattr(counted, name) for name in fields})


def sharing_a_reading(account: CustomerGenerator, old: MeterRead, new: MeterRead) -> dict[str, MeterRead]:
    """By id, as each then is."""
    with _as_refusal():
        return {read.id: read for read in neighbours(account.reads, old, new)}


@contextmanager
def _as_refusal() -> Iterator[None]:
    try:
        yield
    except BadCell as bad:
        raise refusal(bad.message, f"{bad.cure}. {_IF_FAULTY}") from None


def _by_register(readings: Mapping[str, Figure]) -> dict[RegisterName, Decimal]:
    names = {name: name.rpartition(".") for name in readings}
    return {(period or None, way): _figure(readings[name], "readings") for name, (period, _, way) in names.items()}


def _figure(value: Figure, field: str) -> Decimal:
    if (
        not _PLAIN.fullmatch(f"{value:f}" if isinstance(value, Decimal) else str(value))
        or isinstance(value, float)
        or (field == "multiplier" and Decimal(value) <= 0)
    ):
        raise refusal(f"{quoted(value)} cannot be on a meter", "Give a plain figure, such as 40 or 10400", field=field)
    return Decimal(value)
