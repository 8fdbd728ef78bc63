"""What a bill measured: the days, the meters and their readings, and the energy that has accrued."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from reportlab.platypus import Spacer

from ledger.events import Dial, MeterRead
from nemledger.common import wording
from nemledger.common.wording import counted
from nemledger.dispute.phrases import listed
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.reconciling.dials import kwh as counted_by
from nemledger.reports.paper import PaperBill
from nemledger.reports.pdf import style
from nemledger.reports.pdf.style import MUTED, WIDTH, grid, section, text, titles
from nemledger.reports.text import us_date
from tariffs.exact import figure
from tariffs.statement import Statement
from tariffs.usage import totals

_OF_BILLING = {"delivered": "From the grid", "received": "To the grid", "net": "Net use"}
_OF_PRODUCTION = {"delivered": "Used by your generator", "received": "Generated", "net": "Net use of your generator"}


def service(bill: PaperBill, statement: Statement) -> list[Any]:
    days = counted((statement.end - statement.start).days, "day")
    revision = f", revision {bill.event.revision}" if bill.event.revision > 1 else ""
    facts = [bill.program_title, f"Rate {statement.rate}"]
    if own := bill.service:
        facts.append(f"{figure(own.capacity_kw)} kW {own.technology}, {own.customer_class}".replace("_", " "))
    return [
        *section(f"Service from {us_date(statement.start)} to {us_date(statement.end)} ({days}){revision}"),
        text(" · ".join(filter(None, facts)), 8, colour=MUTED),
        *_meters(bill),
        *_tiles(bill, statement),
    ]


def _meters(bill: PaperBill) -> list[Any]:
    """Left out where it would only say again what the tiles do."""
    known = (bill.service and bill.service.meters) or ()
    only = known[0] if len(known) == 1 else None
    if not (only or any(read.meter or read.dials for read in bill.reads)):
        return []
    rows = [titles("Meter", "Measures", "Previous", "Present", "Multiplier", "kWh", words=2)]
    rows += (row for read in bill.reads for row in _readings(read, read.meter or only, bill))
    lines = ("LINEBELOW", (0, 0), (-1, -2), 0.4, style.RULE)
    return [Spacer(0, 3), grid(rows, [WIDTH - 410, 150, 70, 70, 50, 70], lines, repeatRows=1, splitInRow=1)]


def _readings(read: MeterRead, meter: str | None, bill: PaperBill) -> Iterator[list[Any]]:
    """A row for each dial, and for each direction that has none. The kWh are the read's own, as billed."""
    delivered, received = totals(read)
    is_net = read.net_only or any(dial.register == "net" for dial in read.dials)
    measured = {"net": delivered - received} if is_net else {"delivered": delivered, "received": received}
    names = _OF_PRODUCTION if bill.service and bill.service.is_production(read) else _OF_BILLING
    for register, kwh in measured.items():
        dials = [dial for dial in read.dials if dial.register == register]
        for dial, share in zip_longest(dials, _shares(dials, kwh)):
            what = (
                names[register],
                dial.period if dial else None,
                "estimated" if read.quality == "estimated" else None,
            )
            shown = [f"{dial.previous:f}", f"{dial.current:f}", figure(dial.multiplier)] if dial else ["", "", ""]
            yield [
                text((dial and dial.serial) or meter or ""),
                text(", ".join(filter(None, what))),
                *(text(words, right=True) for words in (*shown, share)),
            ]


def _shares(dials: list[Dial], kwh: Decimal) -> list[str]:
    """Each dial's own kWh, if they add up to those billed. Otherwise the last row has them all."""
    with suppress(BadCell):
        if dials and sum(own := [counted_by(dial) for dial in dials]) == kwh:
            return [figure(each) for each in own]
    return [*[""] * (len(dials) - 1), figure(kwh)]


def _tiles(bill: PaperBill, statement: Statement) -> list[Any]:
    """What the tariffs ask for each month: use, generation, and the accrued balance or credit."""
    net, is_net_only = statement.delivered_kwh - statement.received_kwh, any(read.net_only for read in bill.reads)
    directions = [
        "Not metered" if is_net_only else f"{figure(kwh)} kWh"
        for kwh in (statement.delivered_kwh, statement.received_kwh)
    ]
    tiles = [
        ("Delivered from the grid", directions[0]),
        ("Received from you", directions[1]),
        ("Net use" if net >= 0 else "Net generation", f"{figure(abs(net))} kWh"),
        *wording.accrued(statement.carryover),
    ]
    cells = [
        [text(name, 8, colour=MUTED), text(value, 13 if len(value) * len(tiles) < 64 else 9, bold=True)]
        for name, value in tiles
    ]
    lines = ("BOX", (0, 0), (-1, -1), 0.5, style.RULE), ("INNERGRID", (0, 0), (-1, -1), 0.5, style.RULE)
    parts = [Spacer(0, 5), grid([cells], [WIDTH / len(tiles)] * len(tiles), *lines, *style.padding(7, 4))]
    remarks = []
    if so_far := statement.carryover.net_kwh:
        remarks.append(
            f"Net {'use' if so_far > 0 else 'generation'} in this settlement period: {figure(abs(so_far))} kWh."
        )
    if bill.former_meters:
        former = listed(bill.former_meters)
        remarks.append(
            f"Meter {former} has been replaced. Anything that it measured on these days is in the kWh above."
        )
    if any(read.quality == "estimated" for read in bill.reads):
        remarks.append("This read is an estimate.")
    if is_net_only:
        remarks.append("A meter gave only the net of the two directions.")
    return [*parts, Spacer(0, 4), text(" ".join(remarks), 8, colour=MUTED)] if remarks else parts
