"""A year's energy: a pair of bars for each bill, over the figures that they stand for."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from reportlab.graphics.shapes import Drawing, Line, Rect, String

from nemledger.common.wording import SHORT_MONTHS
from nemledger.reports.pdf.style import BLUE, BOLD, INK, MUTED, PALE_BLUE, REGULAR, RULE, SUN, WIDTH
from tariffs.statement import Statement

_SLOTS = 12
_LEFT, _BASE, _PLOT, _HEADROOM, _ROW = 66, 48, 60, 12, 11
_SLOT = (WIDTH - _LEFT) / _SLOTS


def year_chart(year: Sequence[Statement]) -> Any:
    drawing = Drawing(WIDTH, _BASE + _PLOT + _HEADROOM, initialFontName=REGULAR)

    def write(x: float, y: float, words: str, anchor: str = "middle", font: str = REGULAR, colour: Any = INK) -> None:
        size = 5 if anchor == "middle" and len(words) > 9 else 7
        drawing.add(String(x, y, words, fontName=font, fontSize=size, fillColor=colour, textAnchor=anchor))

    def box(x: float, y: float, width: float, height: float, colour: Any) -> None:
        drawing.add(Rect(x, y, width, height, fillColor=colour, strokeColor=None))

    top = _round_top(max(max(s.delivered_kwh, s.received_kwh) for s in year))
    box(_LEFT + (len(year) - 1) * _SLOT, 0, _SLOT, drawing.height, PALE_BLUE)
    for step in range(3):
        y = _BASE + _PLOT * step / 2
        drawing.add(Line(_LEFT, y, WIDTH, y, strokeColor=RULE if step else MUTED, strokeWidth=0.5))
        write(_LEFT - 5, y - 2, f"{top * step // 2:,}", "end", colour=MUTED)
    for row, (name, colour) in enumerate(
        (("Read in", None), ("From the grid", BLUE), ("To the grid", SUN), ("Net", None)), 1
    ):
        write(10, _BASE - row * _ROW, name, "start", colour=MUTED)
        if colour:
            box(0, _BASE - row * _ROW, 6, 6, colour)
    for slot, statement in enumerate(year):
        middle, taken, given = _LEFT + (slot + 0.5) * _SLOT, statement.delivered_kwh, statement.received_kwh
        box(middle - 12, _BASE, 11.5, float(taken * _PLOT / top), BLUE)
        box(middle + 0.5, _BASE, 11.5, float(given * _PLOT / top), SUN)
        month = f"{SHORT_MONTHS[statement.end.month - 1]} {statement.end.year}"
        for row, words in enumerate((month, _whole(taken), _whole(given), _whole(taken - given)), 1):
            write(middle, _BASE - row * _ROW, words, font=BOLD if row == 4 else REGULAR)
        if statement.true_up:
            write(middle, _BASE + _PLOT + 3, "True-up", font=BOLD, colour=BLUE)
    return drawing


def _whole(kwh: Decimal) -> str:
    return f"{int(kwh.to_integral_value(ROUND_HALF_UP)):,}"


def _round_top(highest: Decimal) -> int:
    """A round number at or above the highest bar, whose half is round too."""
    unit: int = 10 ** max(highest.adjusted(), 1)
    return next(top for tenths in (10, 12, 16, 20, 30, 40, 50, 60, 80, 100) if (top := unit * tenths // 10) >= highest)
