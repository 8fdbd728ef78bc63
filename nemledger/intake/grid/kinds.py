"""Tell what a file is from its first bytes, never from its name, and whether it is too large."""

from collections.abc import Callable
from typing import IO

from ledger.errors import refusal

ZIP, PDF, PICTURE = "a zip archive", "a PDF", "a picture"
_MARKS = {
    ZIP: (b"PK\x03\x04", b"PK\x05\x06"),
    PDF: (b"%PDF",),
    PICTURE: (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"),
    "an old .xls workbook, or one with a password": (b"\xd0\xcf\x11\xe0",),
    "compressed with gzip": (b"\x1f\x8b",),
    "a database": (b"SQLite format",),
}


def kind_of(stream: IO[bytes]) -> str | None:
    """None if it may be text. Rewinds the stream."""
    stream.seek(0)
    head = stream.read(16)
    stream.seek(0)
    return next((kind for kind, marks in _MARKS.items() if head.startswith(marks)), None)


def size_limit(most: int, cure: str) -> Callable[[int, int], None]:
    """A check for `seekable`."""

    def check(size: int, _: int) -> None:
        if size > most:
            raise refusal(f"the file is over {most // 2**20} MiB", cure)

    return check
