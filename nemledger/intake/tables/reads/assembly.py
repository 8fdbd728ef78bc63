"""Make one `MeterRead` of its pieces."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, cast

from ledger.errors import quoted
from ledger.events import Dial, MeterRead
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.cells.headers import header_key
from nemledger.intake.reconciling import dials
from nemledger.intake.reconciling.readings import RegisterName
from nemledger.intake.tables.reads.estimates import Estimate, cure_for_a_fall
from nemledger.intake.tables.reads.measures import Measure
from nemledger.intake.tables.reads.pieces import Piece
from tariffs.exact import ZERO, figure
from tariffs.usage import Register

_MOST_DIGITS = 12


def assemble(account: str, pieces: Sequence[Piece], meter: str | None, estimate: Estimate | None) -> MeterRead:
    """`estimate` is the read before, if that was one. Raises `BadCell`."""
    first, last = pieces[0], pieces[-1]
    assert first.start
    if any(piece.measures.keys() != first.measures.keys() for piece in pieces):
        raise BadCell("the meters of this exchange have different registers", "Give the same registers for both")
    evidence: list[Dial] = []
    energy: dict[str | None, dict[str, Decimal]] = {}
    demands: dict[str | None, Decimal] = {}
    for piece in pieces:
        for name, measure in sorted(piece.measures.items(), key=lambda item: (item[0][0] or "", item[0][1])):
            dial = _dial(name, measure, piece.device)
            if dial and dial.register != "net" and dials.has_gone_back(dial):
                _question_fall(piece, dial, estimate if piece is first else None)
            sums = energy.setdefault(name[0], {})
            sums[name[1]] = sums.get(name[1], ZERO) + _kwh(name[1], measure, dial)
            evidence += [dial] if dial else []
        demands |= {period: max(kw, demands.get(period, kw)) for period, kw in piece.demands.items()}
    tou = {p: Register(*_directions(sums, p), demands.pop(p, None)) for p, sums in energy.items() if p is not None}
    delivered, received = _totals(energy.get(None, {}), tou)
    measured = [energy[period] for period in tou] or [energy[None]]
    return MeterRead(
        id="",
        account=account,
        start=first.start,
        end=last.end,
        delivered_kwh=delivered,
        received_kwh=received,
        tou=tou or None,
        demand_kw=_overall_demand(demands),
        meter=meter,
        quality="estimated" if any(piece.is_estimated for piece in pieces) else "actual",
        net_only=any(piece.net_only for piece in pieces) or any(sums.keys() == {"net"} for sums in measured),
        dials=tuple(evidence),
        actor=first.actor or last.actor,
        reason=first.reason or last.reason,
    )


def _dial(name: RegisterName, measure: Measure, serial: str | None) -> Dial | None:
    period, direction = name
    if measure.previous is None or measure.current is None:
        if measure.kwh is not None:
            return None
        lacks = "previous" if measure.previous is None else "current"
        cure = "Give it in this row, or give the row of the read before" if lacks == "previous" else "Fill it in"
        raise BadCell(f"the {direction} dial has no {lacks} reading", cure)
    if measure.multiplier <= 0:
        raise BadCell(f"the multiplier is {figure(measure.multiplier)}", "Give more than 0, or 1 if there is none")
    if measure.digits is not None and measure.digits not in range(1, _MOST_DIGITS + 1):
        raise BadCell(f"no dial has {figure(measure.digits)} digits", f"Give a whole number from 1 to {_MOST_DIGITS}")
    return Dial(
        register=cast(Any, direction),
        previous=measure.previous,
        current=measure.current,
        multiplier=measure.multiplier,
        digits=None if measure.digits is None else int(measure.digits),
        period=period,
        serial=serial,
    )


def _question_fall(piece: Piece, dial: Dial, estimate: Estimate | None) -> None:
    """Where something else explains why a dial went back, it has not rolled over, whatever its digits."""
    previous, current = figure(dial.previous), figure(dial.current)
    if piece.is_estimated:
        message = f"the estimate of the {dial.register} dial, {current}, is below the reading before, {previous}"
        raise BadCell(message, "Correct the estimate")
    if piece.has_new_dial:
        message = f"{dials.backwards(dial)}, and the read before did not leave it at {previous}"
        raise BadCell(message, "Start this read from where that one ends")
    if estimate:
        raise BadCell(
            f"the {dial.register} dial reads {current}, which is below the estimate of {previous} on {piece.start}",
            cure_for_a_fall(estimate, dial),
        )


def _kwh(direction: str, measure: Measure, dial: Dial | None) -> Decimal:
    if dial is None:
        assert measure.kwh is not None
        if measure.kwh < 0 and direction != "net":
            raise BadCell(
                f"the {direction} energy, {figure(measure.kwh)} kWh, is negative",
                "Give each direction as 0 or more. If it is delivered less received, name it net_kwh",
            )
        return measure.kwh
    counted = dials.kwh(dial)
    if measure.is_undeclared and counted < 0:
        cure = "If it is a net register, write net in a register column, or give --default register=net"
        if not dials.has_gone_back(dial):
            cure += ". If it passed its highest reading, give its digits and its register in columns of those names"
        raise BadCell(f"the dial runs backwards, from {figure(dial.previous)} to {figure(dial.current)}", cure)
    if measure.kwh not in (None, counted):
        raise BadCell(
            f"the {dial.register} dial counted {figure(counted)} kWh, and the row says {measure.kwh:f}",
            "Correct the readings, the multiplier or the usage",
        )
    return counted


def _directions(sums: dict[str, Decimal], period: str | None) -> tuple[Decimal, Decimal]:
    """Delivered and received, from any two of those and net. Net alone is put on its own side."""
    delivered, received, net = sums.get("delivered"), sums.get("received"), sums.get("net")
    if net is not None:
        if delivered is None:
            delivered = max(net, ZERO) if received is None else net + received
        received = delivered - net if received is None else received
        if delivered - received != net or min(delivered, received) < 0:
            message = f"a net of {figure(net)} kWh does not fit the delivered and received energy beside it"
            raise BadCell(message, "Net is delivered less received. Correct the figure that is wrong")
    if delivered is None or received is None:
        lacks = "delivered" if delivered is None else "received"
        cure = "Give it, and 0 only if it was measured"
        if period:
            raise BadCell(f"the read has no {lacks} energy for {quoted(period)}", cure)
        # A home may send nothing for months. One that seems to have taken nothing was not read.
        if lacks == "received":
            cure += ". If it was 0 wherever it is missing, give --default received_kwh=0"
        raise BadCell(f"the read has no {lacks} energy", cure)
    return delivered, received


def _totals(sums: dict[str, Decimal], tou: dict[str, Register]) -> tuple[Decimal | None, Decimal | None]:
    """Beside time-of-use registers, totals are only a check."""
    if not tou:
        return _directions(sums, None)
    delivered = sum((register.delivered_kwh for register in tou.values()), ZERO)
    received = sum((register.received_kwh for register in tou.values()), ZERO)
    for direction, summed in (("delivered", delivered), ("received", received), ("net", delivered - received)):
        if sums.get(direction, summed) != summed:
            message = f"the periods add up to {figure(summed)} kWh {direction}, not {figure(sums[direction])}"
            raise BadCell(message, "Give every period, or correct the total")
    return None, None


def _overall_demand(demands: dict[str | None, Decimal]) -> Decimal | None:
    """With no peak register beside it, "peak demand" is the month's highest."""
    strays = [period for period in demands if period is not None]
    if not strays:
        return demands.get(None)
    if len(demands) == 1 and header_key(strays[0]) == "peak":
        return demands[strays[0]]
    raise BadCell(f"there is a demand for {quoted(strays[0])}, and no energy", "Give that period's energy too")
