"""Read a file that is parsed in one piece, up to a stated size."""

import io
import os
from contextlib import ExitStack

import msgspec

from ledger.errors import Refused, refusal
from nemledger.common.sources import Source, seekable
from nemledger.intake.grid.encoding import detect_encoding
from nemledger.intake.grid.kinds import kind_of, size_limit


class Text(msgspec.Struct, frozen=True):
    """`file` is None for a stream."""

    file: str | None
    text: str
    warnings: list[str]


def whole_text(source: Source, encoding: str | None, most: int, cure_if_larger: str) -> Text:
    file = os.fspath(source) if isinstance(source, (str, os.PathLike)) else None
    try:
        with ExitStack() as stack:
            content = io.BytesIO(seekable(source, stack, size_limit(most, cure_if_larger)).read())
        if kind_of(content):
            raise refusal("this is an archive, a workbook or a PDF, not text", "Give a plain text file")
        encoding, warnings = detect_encoding(content, encoding)
    except Refused as refused:
        raise Refused(msgspec.structs.replace(problem, file=file) for problem in refused.problems) from None
    # Any system's line ends become "\n". Some editors add a second mark, or a DOS end of file.
    return Text(file, io.TextIOWrapper(content, encoding).read().lstrip("\ufeff").rstrip("\x1a"), warnings)
