"""Tell which columns of a header are the intervals of a day, and in what order."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from nemledger.intake.cells.cell import BadCell
from nemledger.intake.cells.headers import header_words
from nemledger.intake.cells.times import DAY, HOUR, clock_of
from nemledger.intake.cells.words import unit_in, word_set
from nemledger.intake.meter.layouts.interval_rows import vocabulary as say

_FEWEST = 12
_LONGEST = 60
_CLOCK = r"[0-9]{1,2}[:.][0-9]{2}(?::[0-9]{2})?(?: ?[ap]\.?m\.?)?|[0-9]{1,2} ?[ap]\.?m\b\.?"
_TIME = re.compile(rf"(?P<clock>{_CLOCK})(?: ?(?:-|–|to) ?(?:{_CLOCK}))?|(?P<number>[0-9]{{1,4}})(?:-[0-9]{{1,4}})?")
# A workbook's 24:00.
_NEXT_MIDNIGHT = re.compile(r"1 day, 0:00:00|1900-01-01")
_SECOND_PASS = re.compile(r"(?<=[0-9m]) ?(?:\*|x\b|_?\(?(?:dst|repeat(?:ed)?)\)?)")
_COUNTING = word_set("h hr hrs hour he hb hh i int intv interval p period t time v val r ending beginning end start at")
_QUALITY_WORDS = say.QUALITIES | word_set("q qc qual s")


class Slot(NamedTuple):
    """One column. `mark` is its clock time in seconds, or its number."""

    at: int
    mark: int
    is_clock: bool
    is_second_pass: bool


class Day(NamedTuple):
    """The columns of one quantity. `extra` are those of a 25th hour, and `long` all of them, in that day's order."""

    seconds: int
    usual: list[int]
    extra: list[int]
    long: list[int]
    is_from_zero: bool


def families_in(header: Sequence[str]) -> dict[str, list[Slot]]:
    """Runs of columns that differ only in a time or a number, by what else they say: "kwh", "Quality" or nothing."""
    families = defaultdict(list)
    for at, cell in enumerate(header if len(header) > _FEWEST else ()):
        text, repeats = _SECOND_PASS.subn("", _NEXT_MIDNIGHT.sub("24:00", cell[:_LONGEST].lower()))
        if found := _TIME.search(text):
            rest = say.words_of(f"{text[: found.start()]} {text[found.end() :]}")
            words = [word for word in rest if word not in _COUNTING]
            if (slot := _slot(at, found, bool(repeats))) and (slot.is_clock or _name_energy_or_quality(words)):
                families["Quality" if _QUALITY_WORDS.intersection(words) else " ".join(words)].append(slot)
    found_runs = {name: run for name, slots in families.items() for run in (slots, slots[::-1]) if _is_a_run(run)}
    if len(found_runs) == 1 and (beside := _qualities_beside(header, *found_runs.values())):
        found_runs["Quality"] = beside
    return found_runs


def day_of(slots: Sequence[Slot]) -> Day:
    """Raises `BadCell` unless the columns make one whole day, with perhaps a 25th hour."""
    firsts: dict[int, int] = {}
    repeats = []
    for slot in slots:
        # A day's last column may be headed 00:00.
        mark = slot.mark or DAY * bool(firsts)
        if slot.is_second_pass or mark in firsts:
            repeats.append(slot.at)
        else:
            firsts[mark] = slot.at
    per_hour = len(firsts) // 24
    usual, late = list(firsts.values())[: 24 * per_hour], list(firsts.values())[24 * per_hour :]
    if not _make_a_day(list(firsts), per_hour, slots[0].is_clock) or len(repeats + late) not in (0, per_hour):
        message = f"{len(slots)} columns look like the intervals of a day, and do not run from midnight to midnight"
        raise BadCell(message, "Give every interval of the day a column, in order, or give each interval a row")
    long = [*usual[: 2 * per_hour], *repeats, *usual[2 * per_hour :], *late]
    return Day(HOUR // per_hour, usual, repeats + late, long, 0 in firsts)


def _make_a_day(marks: list[int], per_hour: int, are_clocks: bool) -> bool:
    """Whether they are the starts of its intervals or their ends, as numbers or as times."""
    if not per_hour or 60 % per_hour:
        return False
    # Such as 0030 and 0100.
    if not are_clocks and max(marks) >= 2300:
        marks = [mark if mark == DAY else mark // 100 * HOUR + mark % 100 * 60 for mark in marks]
        are_clocks = True
    step = HOUR // per_hour if are_clocks else 1
    return marks[0] in (0, step) and all(later - earlier == step for earlier, later in pairwise(marks))


def _is_a_run(slots: Sequence[Slot]) -> bool:
    """As a row of figures is not."""
    rises = sum(earlier.mark < later.mark for earlier, later in pairwise(slots))
    return len(slots) >= _FEWEST and rises >= 0.85 * len(slots)


def _slot(at: int, found: re.Match[str], is_second_pass: bool) -> Slot | None:
    try:
        mark = clock_of(found["clock"])[0] if found["clock"] else int(found["number"])
    except BadCell:
        return None
    return Slot(at, mark, bool(found["clock"]), is_second_pass)


def _name_energy_or_quality(words: Sequence[str]) -> bool:
    """ "Meter 1" and "Meter 2" are no intervals."""
    known = say.ENERGY | say.READING | _QUALITY_WORDS
    return all(word in known or unit_in([word]) or say.direction_in([word])[0] for word in words)


def _qualities_beside(header: Sequence[str], slots: Sequence[Slot]) -> list[Slot]:
    """A column headed only "Quality" after each figure."""
    beside = [slot._replace(at=slot.at + 1) for slot in slots]
    fits = (slot.at < len(header) and _QUALITY_WORDS.intersection(header_words(header[slot.at])) for slot in beside)
    return beside if all(fits) else []
