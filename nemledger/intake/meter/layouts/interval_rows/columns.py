"""What one column's header says that it holds."""

import re
from collections.abc import Iterable, Sequence

from nemledger.intake.cells.headers import header_key
from nemledger.intake.cells.words import POWER_UNITS, unit_in
from nemledger.intake.meter.layouts.interval_rows import vocabulary as say

LONGEST_HEADER = 160


class Column:
    def __init__(self, index: int, header: str) -> None:
        self.index, self.header = index, header or f"column {index + 1}"
        self.words = say.words_of(header) if len(header) <= LONGEST_HEADER else []
        self.unit = unit_in(self.words)
        self.direction, self.is_sure = say.direction_in(self.words)
        self.period = say.period_in(self.words)
        self.role = self._role(header)

    def has(self, words: Iterable[str]) -> bool:
        return not set(self.words).isdisjoint(words)

    @property
    def is_flow(self) -> bool:
        """Whether its cells can only be directions."""
        named = self.has(say.FLOWS) or "".join(self.words) in say.FLOW_HEADERS or say.names_both_directions(self.words)
        return self.role == "kind" and named

    @property
    def is_power(self) -> bool:
        return self.unit in POWER_UNITS or self.has(say.POWER)

    @property
    def is_output(self) -> bool:
        """Whether it is all that a generator produced, which need not have passed the meter."""
        return not self.is_sure and self.has(say.PRODUCTION)

    @property
    def is_days(self) -> bool:
        """Whether it counts the days that a bill covers."""
        return "days" in self.words and set(self.words) <= say.BILLED_DAYS

    def _role(self, header: str) -> str | None:
        if self.has(("timezone", "tz", "offset")) or self.words[-2:] == ["time", "zone"]:
            return "zone"
        if self.has(say.MULTIPLIERS):
            return "multiplier"
        if "".join(self.words) in say.FLOW_HEADERS | say.MARK_HEADERS:
            return "kind"
        if self.has(say.LENGTHS) and not self.unit and not self.direction and not self.has(say.ENERGY):
            return "length"
        if self.is_days:
            return "length"
        if self.period and not re.search("[$€£%/]", header) and say.is_period_energy(self.words):
            return "energy"
        if self.has(say.IRRELEVANT) or re.search("[$€£%]|time.of.use", header, re.IGNORECASE):
            return None
        if self.unit:
            return None if self.has(say.READING) and self.has(say.STARTS | say.ENDS) else "energy"
        roles = (
            ("unit", self.has(say.UNIT_NAMES)),
            ("quality", self.has(say.QUALITIES) and not self.has(say.ENERGY) and not self.direction),
            ("kind", self.has(say.KINDS) and (self.has(("type",)) or not self.direction)),
            ("kind", say.names_both_directions(self.words) and not self.has(("net",))),
            ("time", self.has(say.TIMES)),
            ("energy", self.direction or self.has(say.ENERGY | say.PRODUCTION) or self.has(("reading",))),
            ("meter", self.has(say.METERS)),
            ("account", self.has(say.ACCOUNTS)),
            ("time", self.has(say.LOOSE_TIMES)),
        )
        return next((role for role, fits in roles if fits), None)


def column_named(columns: Sequence[Column], name: str) -> Column | None:
    """By its header, or else by its number from 1."""
    by_header = (column for column in columns if header_key(column.header) == header_key(name))
    return next(by_header, None) or next((column for column in columns if str(column.index + 1) == name), None)
