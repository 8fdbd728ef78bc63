"""Read a file that is parsed in one piece, up to a stated size."""

import io
import os
from contextlib import nullcontext

import msgspec

from ledger.errors import Refused, refusal
from nemledger.common.sources import Source
from nemledger.intake.encoding import detect_encoding

_BLOCK = 2**20


class Text(msgspec.Struct, frozen=True):
    """`file` is None for a stream."""

    file: str | None
    text: str
    warnings: list[str]


def whole_text(source: Source, encoding: str | None, most: int, cure_if_larger: str) -> Text:
    file = os.fspath(source) if isinstance(source, (str, os.PathLike)) else None
    content = io.BytesIO()
    try:
        with open(source, "rb") if isinstance(source, (str, os.PathLike)) else nullcontext(source) as stream:
            while block := stream.read(min(_BLOCK, most + 1 - content.tell())):
                content.write(block)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise refusal(f"it cannot be read ({reason})", "Check the path", file=file) from None
    if content.tell() > most:
        raise refusal(f"the file is over {most // 2**20} MiB", cure_if_larger, file=file)
    if content.getbuffer()[:4].tobytes().startswith((b"\x1f\x8b", b"PK\x03\x04", b"%PDF")):
        raise refusal("this is an archive, a workbook or a PDF, not text", "Give a plain text file", file=file)
    try:
        encoding, warnings = detect_encoding(content, encoding)
    except Refused as refused:
        raise Refused(msgspec.structs.replace(problem, file=file) for problem in refused.problems) from None
    # Any system's line ends become "\n". Some editors add a second mark, or a DOS end of file.
    return Text(file, io.TextIOWrapper(content, encoding).read().lstrip("\ufeff").rstrip("\x1a"), warnings)
