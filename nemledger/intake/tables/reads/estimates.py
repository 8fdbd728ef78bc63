"""An actual reading after an estimate shows how far off that was. One made in kWh has no reading to move."""

import shlex
from collections.abc import Iterator, Sequence
from decimal import Decimal

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.events import Dial, MeterRead
from nemledger.intake.reconciling.readings import RegisterName, energy_of, registers, spelled
from nemledger.intake.tables.reads.pieces import Piece
from tariffs.exact import figure, tidy

_UNUSED = "At that figure this read has 0 kWh, so the estimate was probably too high by more"


class Estimate(msgspec.Struct, frozen=True):
    """The read before a piece. `kwh` has its registers that came from no dial, and `first_kwh` their first figures.

    `name` is what `correct read` knows a stored one by, and `opened_at` has the readings that it started from.
    """

    kwh: dict[RegisterName, Decimal]
    first_kwh: dict[RegisterName, Decimal]
    name: str | None = None
    opened_at: dict[RegisterName, Decimal] = {}


def estimate_before(piece: Piece, account: CustomerGenerator, pieces: Sequence[Piece]) -> Estimate | None:
    """The file's own, or else the ledger's. Only a piece with dials can say anything of it."""
    if not piece.readings:
        return None
    for other in pieces:
        if other.end == piece.start != other.start and other.device == piece.device:
            usage = {name: m.kwh for name, m in other.measures.items() if m.kwh is not None and m.current is None}
            return Estimate(usage, usage) if other.is_estimated else None
    adjoining = [read for read in account.reads if read.end == piece.start]
    own = [read for read in adjoining if read.meter == piece.meter] or adjoining
    read = next((read for read in own if read.quality == "estimated"), None)
    if read is None:
        return None
    versions = (event for record in account.records if isinstance(event := record.event, MeterRead))
    first = next(each for each in versions if (each.end, each.meter) == (read.end, read.meter))
    earlier = [dial for r in account.reads if r.end == read.start for dial in r.dials if piece.is_of(r, dial)]
    return Estimate(
        _usage(read, piece),
        _usage(read, piece) | _usage(first, piece),
        f"{account.account}/{read.end}" if len(adjoining) == 1 else read.id,
        {(dial.period, dial.register): dial.current for dial in earlier},
    )


def cure_for_a_fall(estimate: Estimate, dial: Dial) -> str:
    """For a dial that reads less than the estimate had it."""
    name, current = (dial.period, dial.register), figure(dial.current)
    if name not in estimate.kwh:
        start = f"Correct that estimated reading to {current} or less, and start this read from the same figure"
        reading = shlex.quote(f"{spelled(name)}={dial.current:f}")
        return f"{start}. {_UNUSED}{_command(estimate, f'--reading {reading}')}"
    fall = (dial.previous - dial.current) % 10**dial.digits if dial.digits else dial.previous - dial.current
    first, now = estimate.first_kwh[name], estimate.kwh[name]
    most = first - fall * dial.multiplier
    if most < 0:
        return f"The estimate of {figure(first)} kWh cannot be that much too high. Check the readings"
    if now <= most:
        lowered = f"That estimate has been lowered from {figure(first)} to {figure(now)} kWh"
        return f"{lowered}. Start this read from {figure(dial.current - (most - now) / dial.multiplier)}"
    return (
        f"Lower that estimate from {figure(now)} to {figure(most)} kWh or less, and this row's first reading "
        f"by as much. {_UNUSED}{_lowering(estimate, dial, most)}"
    )


def billed_twice(estimate: Estimate, read: MeterRead) -> Iterator[str]:
    """Signs that a read starts below where an estimate in kWh left off."""
    for name, (place, *_) in registers(read).items():
        dial, kwh = read.dials[place], estimate.kwh.get(name)
        if not kwh or dial.register == "net":
            continue
        if name in estimate.opened_at:
            counted = (dial.previous - estimate.opened_at[name]) * dial.multiplier
            if 0 <= counted < kwh:
                yield (
                    f"the {dial.register} dial had counted {figure(counted)} kWh by {read.start}, where the estimate "
                    f"has {figure(kwh)}, so {figure(kwh - counted)} kWh count twice. Lower that estimate"
                    + _lowering(estimate, dial, counted)
                )
        elif dial.previous == dial.current and kwh == estimate.first_kwh[name]:
            yield (
                f"the {dial.register} dial has not moved since the estimate of {figure(kwh)} kWh on {read.start}. "
                "If this row's first reading was lowered, lower that estimate by as much, or those kWh count twice"
            )


def _usage(read: MeterRead, piece: Piece) -> dict[RegisterName, Decimal]:
    undialled = piece.measures.keys() - registers(read).keys()
    return {name: kwh for name in undialled if (kwh := energy_of(read, name)) is not None}


def _lowering(estimate: Estimate, dial: Dial, kwh: Decimal) -> str:
    if dial.period is None:
        return _command(estimate, f"--{dial.register} {tidy(kwh):f}")
    figures = f"{tidy(kwh):f}," if dial.register == "delivered" else f",{tidy(kwh):f}"
    return _command(estimate, f"--register {shlex.quote(f'{dial.period}={figures}')}")


def _command(estimate: Estimate, option: str) -> str:
    """Its last option stands outside it, so that a door with no command line leaves the sentence out."""
    if estimate.name is None:
        return ""
    return f". To correct it, run `nemledger correct read {shlex.quote(estimate.name)} {option}` with a --reason"
