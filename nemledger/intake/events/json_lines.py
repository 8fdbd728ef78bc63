"""Read events from JSON Lines, or from one JSON array, a line at a time."""

import codecs
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, Self

import msgspec

from ledger.admission.parsing import MAX_LINE_BYTES
from ledger.errors import refusal
from nemledger.common.sources import Source, seekable
from nemledger.intake.grid.encoding import as_utf8, detect_encoding

MAX_FILE_BYTES = 16 * 2**30
MAX_ARRAY_BYTES = 64 * 2**20
_BLOCK = 2**20


class EventFile:
    """Iterating gives (line number, JSON), and may be done more than once: a pipe is copied to a temporary file."""

    def __init__(self, source: Source, encoding: str | None = None) -> None:
        self.on_progress: Callable[[int, int], None] | None = None
        with ExitStack() as stack:
            stream = seekable(source, stack, _refuse_if_too_large)
            self.size = stream.seek(0, os.SEEK_END)
            encoding, self.warnings = detect_encoding(stream, encoding)
            if encoding != "utf-8" or _ends_lines_with_returns(stream):
                stream = as_utf8(stream, encoding, stack.enter_context(tempfile.TemporaryFile()))
                self.size = stream.seek(0, os.SEEK_END)
            self._stream, self._stack = stream, stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def __iter__(self) -> Iterator[tuple[int, bytes]]:
        stream = self._stream
        stream.seek(0)
        is_array = stream.read(4096).lstrip().startswith(b"[")
        stream.seek(0)
        if is_array and (elements := self._elements()) is not None:
            yield from enumerate(map(bytes, elements), 1)
            return
        stream.seek(0)
        number = 0
        while line := stream.readline(MAX_LINE_BYTES + 1):
            number += 1
            if len(line) > MAX_LINE_BYTES:
                yield number, line
                return
            if not line.startswith(b"{"):
                # Files that were joined keep their byte-order marks, and DOS ends one with Ctrl-Z.
                line = line.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
            if line and not line.isspace():
                yield number, line
            if self.on_progress and number % 1000 == 0:
                self.on_progress(stream.tell(), self.size)

    def _elements(self) -> list[msgspec.Raw] | None:
        """None if it is no array after all. Its first line is then refused like any other."""
        if self.size > MAX_ARRAY_BYTES:
            raise refusal(f"the JSON array is over {MAX_ARRAY_BYTES // 2**20} MiB", "Put one event on each line")
        try:
            return msgspec.json.decode(self._stream.read(), type=list[msgspec.Raw])
        except (msgspec.MsgspecError, RecursionError):
            return None


def _refuse_if_too_large(size: int, unbroken: int) -> None:
    if size > MAX_FILE_BYTES:
        raise refusal(f"the file is over {MAX_FILE_BYTES // 2**30} GiB", "Split it into several batches")
    if unbroken > MAX_ARRAY_BYTES:
        raise refusal(f"a line is over {MAX_LINE_BYTES // 2**20} MiB", "Put one event on each line")


def _ends_lines_with_returns(stream: IO[bytes]) -> bool:
    head = stream.read(_BLOCK)
    stream.seek(0)
    return b"\r" in head and b"\n" not in head
