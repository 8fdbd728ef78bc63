"""Read an exported log, and refuse it at the first line that an audit would fail."""

from collections.abc import Iterator
from typing import IO

from ledger.errors import Refused, quoted, refusal
from ledger.records import Row
from ledger.storage import chain
from nemledger.evidence.lines import FORMAT_VERSION, Header, decoded, lines_in, row_of
from nemledger.evidence.log_export import LOG_FORMAT
from nemledger.evidence.streams import LAST_MOMENT, UNCHAINED, read_row

_CURE = "Export the log again, and copy the file without editing it"


class LogFile:
    """Iterating gives its rows, once. The end is reached only if they add up to the seal on its first line."""

    def __init__(self, stream: IO[bytes], name: str | None) -> None:
        self._name, self._lines = name, lines_in(stream)
        header = decoded(next(self._lines, (1, b""))[1], Header)
        if header is None or header.format != LOG_FORMAT:
            cure = "Give a file that `nemledger export log` wrote. Events go in with `nemledger append`"
            raise refusal("this is not an exported log", cure, line=1, file=name)
        if header.format_version != FORMAT_VERSION:
            raise refusal(f"format {header.format_version} is unknown", "Upgrade nemledger", line=1, file=name)
        try:
            self.end, self.digest = chain.parse_seal(header.seal)
        except Refused:
            raise self._refusal(f"{quoted(header.seal)} is not a seal", 1) from None

    def __iter__(self) -> Iterator[Row]:
        number, position, moment, previous = 1, 0, 0, chain.GENESIS
        versions: dict[str, int] = {}
        for number, line in self._lines:
            if (found := row_of(line)) is None:
                raise self._refusal("the line is cut short, or is not a row of a log", number)
            row, position = found[0], position + 1
            version = versions[row.stream] = versions.get(row.stream, 0) + 1
            if position > self.end:
                fault: str | None = f"The log was sealed at position {self.end}, and the file goes on."
            else:
                fault = _fault(row, position, version, moment, previous)
            if fault:
                raise self._refusal(fault[0].lower() + fault[1:].removesuffix("."), number)
            moment, previous = row.recorded_at, row.hash
            yield row
        if position < self.end:
            raise self._refusal(f"the file is cut short: it ends at position {position} of {self.end}", number)
        if previous != self.digest:
            raise self._refusal("the rows are not those that the seal on the first line stands for", number)

    def _refusal(self, message: str, line: int) -> Refused:
        return refusal(message, _CURE, line=line, file=self._name)


def _fault(row: Row, position: int, version: int, moment: int, previous: bytes) -> str | None:
    if row.position != position:
        return f"Position {position} is next, and the line holds {row.position}."
    if chain.hash_of(row, previous) != row.hash:
        return UNCHAINED
    if row.version != version:
        return f"Version {version} of {quoted(row.stream)} is next, and the line holds {row.version}."
    if row.recorded_at < moment:
        return "The row was recorded earlier than the row before it."
    return "The row's recorded_at is no time." if row.recorded_at > LAST_MOMENT else read_row(row)[1]
