"""What the user is told of a meter file: warnings, doubts, and where a reading came from."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from ledger.errors import Problem, Refused, quoted, refusal
from nemledger.common.wording import counted
from nemledger.intake.meter.readings import Readings


class NotMeterData(Refused):
    """The file holds no electric energy. Alone it is refused, and in a zip it is passed over."""


@dataclass
class Notes:
    """A doubt leaves the totals as they are, and could put energy on the wrong day or hour.

    So `inspect` shows it as a warning, and an import is refused until an option settles it.
    """

    warnings: list[str] = field(default_factory=list)
    doubts: list[Problem] = field(default_factory=list)
    # Each `source`'s name, where there is more than one file.
    files: list[str] = field(default_factory=list)
    # The standard offsets from UTC, in seconds, that files with true times say they were metered at.
    offsets: set[int] = field(default_factory=set)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings[-50:]:
            self.warnings.append(warning)

    def warn_of_qualities(self, unknown: Collection[str]) -> None:
        if unknown:
            codes = ", ".join(map(quoted, sorted(unknown)[:10])) + (" and more" if len(unknown) > 10 else "")
            self.warn(f"Readings with a quality or status that is not known were taken as actual: {codes}.")

    def left_out(self, others: Counter[str], noun: str, *, has_energy: bool, cure: str | None = None) -> None:
        """`others` counts what is not electric energy. A file with nothing else is refused."""
        listed = "; ".join(f"{counted(count, noun)} of {name}" for name, count in others.most_common(8))
        if not has_energy:
            message = f"the file has no electric energy by interval{f', only {listed}' if listed else ''}"
            raise NotMeterData([Problem(message=message, cure=cure or "Download the electric usage")])
        if listed:
            self.warn(f"Left out, as not electric energy by interval: {listed}.")

    def doubt(self, message: str, cure: str, line: int | None = None) -> None:
        if (problem := Problem(message=message, cure=cure, line=line)) not in self.doubts:
            self.doubts.append(problem)

    def place(self, readings: Readings, index: Any) -> str:
        file = f" of {quoted(self.files[readings.source[index]])}" if self.files else ""
        return f"line {readings.line[index]}{file}"

    def refusal(self, readings: Readings, index: Any, message: str, cure: str) -> Refused:
        file = self.files[readings.source[index]] if self.files else None
        return refusal(message, cure, line=int(readings.line[index]), file=file)
