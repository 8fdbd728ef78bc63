"""A year's energy: a pair of bars for each bill, over the figures that they stand for."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from reportlab.platypus import Flowable

from nemledger.common.wording import SHORT_MONTHS
from nemledger.reports.pdf.style import BLUE, BOLD, INK, MUTED, PALE_BLUE, REGULAR, RULE, SUN, WIDTH
from tariffs.statement import Statement

_SLOTS = 12
_LEFT, _BASE, _HEADROOM, _ROW = 66, 48, 12, 11
_SLOT = (WIDTH - _LEFT) / _SLOTS
# The bars are made shorter where that saves a page.
LOWEST, _HIGHEST = 86, 120


class YearChart(Flowable):  # type: ignore[misc]
    """Drawn straight onto the page, which takes a fraction of the time of reportlab's shapes."""

    def __init__(self, year: Sequence[Statement]) -> None:
        super().__init__()
        self.year = year

    def wrap(self, _width: float, room: float) -> tuple[float, float]:
        self.height = max(LOWEST, min(_HIGHEST, room))
        return WIDTH, self.height

    def draw(self) -> None:
        _draw(self.canv, self.year, self.height)


def _draw(canvas: Any, year: Sequence[Statement], height: float) -> None:
    plot = height - _BASE - _HEADROOM
    aligned = {"start": canvas.drawString, "middle": canvas.drawCentredString, "end": canvas.drawRightString}

    def write(x: float, y: float, words: str, anchor: str = "middle", font: str = REGULAR, colour: Any = INK) -> None:
        canvas.setFont(font, 5 if anchor == "middle" and len(words) > 9 else 7)
        canvas.setFillColor(colour)
        aligned[anchor](x, y, words)

    def box(x: float, y: float, width: float, height: float, colour: Any) -> None:
        canvas.setFillColor(colour)
        canvas.rect(x, y, width, height, stroke=0, fill=1)

    canvas.setLineWidth(0.5)
    top = _round_top(max(max(s.delivered_kwh, s.received_kwh) for s in year))
    box(_LEFT + (len(year) - 1) * _SLOT, 0, _SLOT, height, PALE_BLUE)
    for step in range(3):
        y = _BASE + plot * step / 2
        canvas.setStrokeColor(RULE if step else MUTED)
        canvas.line(_LEFT, y, WIDTH, y)
        write(_LEFT - 5, y - 2, f"{top * step // 2:,}", "end", colour=MUTED)
    for row, (name, colour) in enumerate(
        (("Read in", None), ("From the grid", BLUE), ("To the grid", SUN), ("Net", None)), 1
    ):
        write(10, _BASE - row * _ROW, name, "start", colour=MUTED)
        if colour:
            box(0, _BASE - row * _ROW, 6, 6, colour)
    for slot, statement in enumerate(year):
        middle, taken, given = _LEFT + (slot + 0.5) * _SLOT, statement.delivered_kwh, statement.received_kwh
        box(middle - 12, _BASE, 11.5, float(taken / top) * plot, BLUE)
        box(middle + 0.5, _BASE, 11.5, float(given / top) * plot, SUN)
        month = f"{SHORT_MONTHS[statement.end.month - 1]} {statement.end.year}"
        for row, words in enumerate((month, _whole(taken), _whole(given), _whole(taken - given)), 1):
            write(middle, _BASE - row * _ROW, words, font=BOLD if row == 4 else REGULAR)
        if statement.true_up:
            write(middle, _BASE + plot + 3, "True-up", font=BOLD, colour=BLUE)


def _whole(kwh: Decimal) -> str:
    return f"{int(kwh.to_integral_value(ROUND_HALF_UP)):,}"


def _round_top(highest: Decimal) -> int:
    """A round number at or above the highest bar, whose half is round too."""
    unit: int = 10 ** max(highest.adjusted(), 1)
    return next(top for tenths in (10, 12, 16, 20, 30, 40, 50, 60, 80, 100) if (top := unit * tenths // 10) >= highest)
