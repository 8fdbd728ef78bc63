"""Read a bundle, which may have been altered in any way, and note what is wrong with it as a file."""

from contextlib import suppress
from hashlib import sha256
from typing import IO

from ledger.errors import Refused, quoted, refusal
from ledger.records import RATE_BOOK, Row, account_of, account_stream
from ledger.storage import chain
from nemledger.evidence.bundle import BUNDLE_FORMAT, MAX_BUNDLE_BYTES, Ending
from nemledger.evidence.findings import Failure, Findings
from nemledger.evidence.lines import FORMAT_VERSION, Header, decoded, line_of, lines_in, row_of
from nemledger.evidence.streams import column_fault, hash_or_none

# A file that shows no sign of being a bundle by this line is not one.
_LINES_TO_TELL = 3


class BundleFile:
    """`rows` are by position, and `faults` say which of them do not match their hashes."""

    def __init__(self, stream: IO[bytes], name: str | None, findings: Findings) -> None:
        self._findings = findings
        self.account: str | None = None
        self.sealed: tuple[int, bytes] | None = None
        self.rows: dict[int, Row] = {}
        self.faults: dict[int, str] = {}
        self._last: Row | None = None
        header = ending = None
        digest, size = sha256(), 0
        for count, (number, line) in enumerate(lines_in(stream), 1):
            if (size := size + len(line)) > MAX_BUNDLE_BYTES:
                raise refusal(f"the file is over {MAX_BUNDLE_BYTES // 2**20} MiB", "No bundle is so large", file=name)
            if ending:
                self._fail(f"Line {number} comes after the bundle's last line.")
                break
            if (found := row_of(line)) and found[1]:
                self._take(number, line, *found)
            elif ending := decoded(line, Ending):
                continue
            elif header is None and (first := decoded(line, Header)) and first.format == BUNDLE_FORMAT:
                self._open(header := first)
            elif count >= _LINES_TO_TELL and not (header or self.rows):
                break
            else:
                self._fail(f"Line {number} is not a line of a bundle.")
            digest.update(line)
        if not (header or self.rows or ending):
            raise refusal("this is not a bundle", "Give a file that `nemledger export bundle` wrote", file=name)
        self.digest = digest.hexdigest()
        self._close(header, ending)

    def of_stream(self, stream: str) -> list[Row]:
        return [row for _, row in sorted(self.rows.items()) if row.stream == stream]

    def _open(self, header: Header) -> None:
        self.account = header.account
        with suppress(Refused):
            self.sealed = chain.parse_seal(header.seal)
        if header.format_version != FORMAT_VERSION:
            self._fail(f"The bundle is in format {header.format_version}, which this release does not know.")
        if self.sealed is None or self.account is None or self.rows:
            self._fail("The bundle's first line, which names its account and the ledger's seal, was changed or moved.")

    def _take(self, number: int, line: bytes, row: Row, previous: bytes) -> None:
        last, self._last = self._last, row
        if last and row.position <= last.position:
            self._fail(f"Line {number} is repeated or out of order.", row.position)
        elif last and row.recorded_at < last.recorded_at:
            self._fail(f"Line {number} was recorded earlier than the line before it.", row.position)
        elif last and row.position == last.position + 1 and previous != last.hash:
            self._fail(f"Line {number} is not chained to the line before it.", row.position)
        self.rows[row.position] = row
        # The spelling counts too, or a line could show a person one event and a program another.
        if column_fault(row) or hash_or_none(row, previous) != row.hash or line_of(row, previous) != line:
            self.faults[row.position] = f"Line {number} does not match its hash: it was changed."

    def _close(self, header: Header | None, ending: Ending | None) -> None:
        if header is None:
            self._fail("The bundle's first line, which names its account and the ledger's seal, is missing.")
        if ending is None:
            self._fail("The bundle's last line is missing: the file was cut short.")
        elif ending.events != len(self.rows):
            self._fail(f"The bundle was written with {ending.events} events, and now holds {len(self.rows)}.")
        elif ending.digest != self.digest:
            self._fail("The bundle does not match the digest on its last line: it was changed.")
        owners = (account_of(row.stream) for row in self.rows.values() if row.stream != RATE_BOOK)
        self.account = self.account or next(owners, None)
        own = account_stream(self.account or "")
        if not any(row.stream == own for row in self.rows.values()):
            self._fail("The bundle holds no event of its account.")
        for position, row in self.rows.items():
            if row.stream not in (RATE_BOOK, own):
                self._fail(f"The row belongs to {quoted(row.stream)}, which is not the bundle's account.", position)
            if self.sealed and (
                position > self.sealed[0] or (position == self.sealed[0] and row.hash != self.sealed[1])
            ):
                self._fail("The row is not under the bundle's seal.", position)

    def _fail(self, detail: str, position: int | None = None) -> None:
        self._findings.add([Failure(kind="file", position=position, detail=detail)])
