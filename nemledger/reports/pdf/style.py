"""Type, colour and tables. All text passes through `text`, so that users' text stays text."""

import io
import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any
from xml.sax.saxutils import escape

import pymupdf_fonts
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import CondPageBreak, KeepInFrame, Paragraph, Table

from nemledger.reports.text import code_of

PAGE, MARGIN, TOP = LETTER, 48, 36
WIDTH = PAGE[0] - 2 * MARGIN
AMOUNT_WIDTH = 96
REGULAR, BOLD = "nemledger-regular", "nemledger-bold"
INK, MUTED, RULE = HexColor("#1c2530"), HexColor("#56616d"), HexColor("#cdd5dd")
BLUE, PALE_BLUE = HexColor("#17476e"), HexColor("#edf3f8")
SUN, PALE_SUN = HexColor("#e9a820"), HexColor("#fdf5e1")
RED, PALE_RED = HexColor("#a3231a"), HexColor("#fcecea")

# Noto Sans, embedded: Latin, Greek and Cyrillic.
_FONTS = {REGULAR: "notos", BOLD: "notosbo"}
_A_FEW_ROWS = 56


@cache
def load_fonts() -> frozenset[int]:
    """Returns the characters that both weights have."""
    fonts = [TTFont(name, io.BytesIO(pymupdf_fonts.myfont(key))) for name, key in _FONTS.items()]
    for font in fonts:
        pdfmetrics.registerFont(font)
    return frozenset.intersection(*(frozenset(c for c, glyph in f.face.charToGlyph.items() if glyph) for f in fonts))


def legible(words: str) -> str:
    """With a code for each character that the font lacks, that is invisible, or that needs shaping."""
    if words.isascii() and words.isprintable() and words == words.strip():
        return words
    # A space at either end cannot be seen, and can be all that tells two accounts apart.
    words = re.sub(r"^ | $", code_of(" "), words)
    known = load_fonts()
    return "".join(
        c if ord(c) in known and c.isprintable() and not _needs_shaping(c) else code_of(c)
        for c in unicodedata.normalize("NFC", words)
    )


def has_codes(words: str) -> bool:
    return legible(words) != unicodedata.normalize("NFC", words)


def _needs_shaping(character: str) -> bool:
    return unicodedata.category(character).startswith("M") or unicodedata.bidirectional(character) in ("R", "AL")


def text(words: str, size: float = 9, *, bold: bool = False, colour: Any = INK, right: bool = False) -> Any:
    # Runs of spaces would otherwise close up.
    markup = escape(legible(words)).replace("  ", " &nbsp;")
    return Paragraph(markup, _style(size, bold, colour, right))


@cache
def _style(size: float, bold: bool, colour: Any, right: bool) -> Any:
    return ParagraphStyle(
        "text",
        fontName=BOLD if bold else REGULAR,
        bulletFontName=REGULAR,
        fontSize=size,
        leading=size * 1.33,
        textColor=colour,
        alignment=TA_RIGHT if right else TA_LEFT,
    )


def grid(rows: Sequence[Sequence[Any]], widths: Sequence[float], *commands: tuple[Any, ...], **options: Any) -> Any:
    """A table with no lines and little padding, unless `commands` add them."""
    base = [
        ("FONTNAME", (0, 0), (-1, -1), REGULAR),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *padding(0, 2),
    ]
    return Table(rows, colWidths=widths, style=[*base, *commands], **options)


def ruled(rows: Sequence[Sequence[Any]], widths: Sequence[float], **options: Any) -> Any:
    """Its last row is a total, which stays on a page with the row before."""
    return grid(
        rows,
        widths,
        ("LINEBELOW", (0, 0), (-1, -2), 0.4, RULE),
        ("LINEABOVE", (0, -1), (-1, -1), 0.9, INK),
        # Only a row taller than a page is cut in two.
        splitInRow=1,
        rowSplitRange=(1, -2),
        **options,
    )


def titles(*names: str, words: int = 1) -> list[Any]:
    """A table's first row. All but the first few columns of `words` hold figures."""
    return [text(name, 8, colour=MUTED, right=number >= words) for number, name in enumerate(names)]


def section(title: str, room: float = _A_FEW_ROWS) -> list[Any]:
    """A heading is never left at the foot of a page without this much `room` under it."""
    style = ParagraphStyle("heading", _style(11, True, BLUE, False), spaceBefore=8, spaceAfter=3)
    return [CondPageBreak(style.spaceBefore + style.leading + style.spaceAfter + room), Paragraph(escape(title), style)]


def fitted(content: Sequence[Any], width: float, height: float) -> Any:
    """Set smaller if it needs more room than this."""
    return KeepInFrame(width, height, list(content), mode="shrink")


def padding(across: float, down: float) -> list[tuple[Any, ...]]:
    sides = {"LEFT": across, "RIGHT": across, "TOP": down, "BOTTOM": down}
    return [(f"{side}PADDING", (0, 0), (-1, -1), points) for side, points in sides.items()]


def panel(content: Sequence[Any], fill: Any, edge: Any, width: float = WIDTH) -> Any:
    paint = [("BACKGROUND", (0, 0), (-1, -1), fill), ("LINEBEFORE", (0, 0), (0, -1), 3, edge, "butt")]
    return grid([[content]], [width], *paint, *padding(10, 7))
