"""What a row's other cells, and the titles above it, say about its energy."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ledger.errors import quoted
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.cells.headers import header_words
from nemledger.intake.cells.words import ENERGY_UNITS, OTHER_UNITS, YES_OR_NO, Direction, unit_in
from nemledger.intake.meter.layouts.interval_rows import vocabulary as say
from nemledger.intake.meter.layouts.interval_rows.columns import Column
from nemledger.intake.meter.readings import BLANK, ESTIMATED

_ESTIMATED = re.compile(r"(?<!not )(?<!un)(?<!non )estimat|interpolat|substitut|^e$|^est$")
_MISSING = re.compile(r"^(data )?missing( data)?$|^no (data|read|reading)$")
_ACTUAL = re.compile(
    r"|a|act|actual( read(ing)?)?|v|valid(ated)?|verified|good|ok|measured|metered|final|raw|normal"
    r"|(not |un|non )estimated"
)
_DIAL = re.compile(r"[0-9][0-9.,]{2,}")
_CODES: dict[str, Direction] = {"d": "delivered", "in": "delivered", "r": "received", "out": "received"}
# Under any other header these may be qualities.
_FLOW_CODES: dict[str, Direction] = {
    **_CODES,
    **dict.fromkeys(("f", "i", "imp", "inbound"), "delivered"),
    **dict.fromkeys(("e", "exp", "outbound"), "received"),
    "n": "net",
}
DIRECTION_CURE = "Mark each row Delivered, Received or Net, or remove the column if it is no direction"


class Label(NamedTuple):
    """`other` names a service that is not electric energy. `kind` is what marks the row, other than its quality.

    `unit` is what a title or the mark says, and `units` what each unit column does, by its index.
    """

    account: str
    meter: str
    direction: Direction | None
    is_sure: bool
    kind: str
    unit: str | None
    units: tuple[tuple[int, str], ...]
    zone: str | None
    other: str | None
    is_multiplied: bool
    flags: int
    unknown_qualities: tuple[str, ...]

    @property
    def point(self) -> str:
        return "/".join(filter(None, (self.account, self.meter)))


def label_of(key: Sequence[Any], columns: Sequence[Column]) -> Label:
    """`key` is what the titles said, and then the row's cell in each of the columns."""
    titles, cells = dict(key[0]), list(zip(columns, key[1:], strict=True))
    said = titles | {column.role: cell.strip() for column, cell in cells if cell}
    marks = [_mark(column, cell) for column, cell in cells if column.role == "kind"]
    # Such as "kWh Rec".
    marks += [cell.lower() for c, cell in cells if c.role == "unit" and say.direction_in(header_words(cell))[1]]
    kinds = header_words(" ".join([titles.get("kind", ""), *marks]))
    units = {column.index: _unit(cell) for column, cell in cells if column.role == "unit" and cell.strip()}
    unit = unit_in(header_words(titles.get("unit", ""))) or unit_in(kinds)
    # One column of therms or kVArh does not make the row's other columns so.
    stated = list(units.values()) or [unit or ""]
    others = [word for word in (*kinds, *stated[: OTHER_UNITS.issuperset(stated)]) if word in say.NOT_ELECTRIC]
    flags, unknown = 0, []
    for column, cell in cells:
        if column.role in ("quality", "kind") and not column.is_flow:
            quality = _quality(column, cell)
            flags |= quality or 0
            if quality is None and (column.role == "quality" or (column.has(say.READING) and not _says_more(cell))):
                unknown.append(cell.strip())
    is_multiplied = not re.fullmatch(r"1([.,]0*)?", said.get("multiplier", "1"))
    other = next(iter(others), None)
    direction, is_sure = say.direction_in(kinds)
    for column, cell in cells:
        if column.is_flow and cell.strip() and not other and not say.direction_in(_mark(column, cell).split())[0]:
            raise BadCell(
                f"{quoted(cell.strip())} under {quoted(column.header)} is not a known direction", DIRECTION_CURE
            )
    kind = " ".join(filter(None, marks))
    return Label(
        said.get("account", ""), said.get("meter", ""), direction, is_sure, kind, unit, tuple(units.items()),
        said.get("zone"), other, is_multiplied, flags, tuple(unknown),
    )  # fmt: skip


def _unit(cell: str) -> str:
    if not (unit := unit_in(header_words(cell))):
        raise BadCell(f"{quoted(cell.strip())} is not a unit of energy or power", "Write kWh, Wh or kW")
    return unit


def _mark(column: Column, cell: str) -> str:
    """The cell in plain words, with a direction's code spelled out. Empty if it is only a quality."""
    if column.has(("register",)) and _DIAL.fullmatch(cell.strip()):
        return ""
    words = header_words(cell)
    code = " ".join(word for word in words if word not in ENERGY_UNITS)
    if column.has(say.READING) and not column.is_flow:
        return " ".join(words) if _says_more(cell) else ""
    if direction := (_FLOW_CODES if column.is_flow else _CODES).get(code):
        return " ".join(direction if word == code else word for word in words)
    if not column.is_flow and not _says_more(cell) and _quality(column, cell) is not None:
        return ""
    return " ".join(words) or cell.strip()


def _says_more(cell: str) -> bool:
    """Whether it names a direction, a unit or a service."""
    words = header_words(cell)
    return bool(say.direction_in(words)[0] or unit_in(words) or say.OTHER_SERVICES.intersection(words))


def _quality(column: Column, cell: str) -> int | None:
    """Its flags, or None if it is not known."""
    text = " ".join(header_words(cell))
    if column.has(("estimated", "estimate", "est")) and text in YES_OR_NO:
        return ESTIMATED * YES_OR_NO[text]
    flags = ESTIMATED * bool(_ESTIMATED.search(text)) | BLANK * bool(_MISSING.search(text))
    return flags if flags or (_ACTUAL.fullmatch(text) and (text or not cell.strip(" -"))) else None
