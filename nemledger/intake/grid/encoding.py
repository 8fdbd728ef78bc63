"""Tell a text file's encoding, in one place for every reader."""

import codecs
import io
import re
import shutil
from typing import IO

from ledger.errors import quoted, refusal

_BLOCK = 1 << 20
# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}")


def detect_encoding(stream: IO[bytes], stated: str | None = None) -> tuple[str, list[str]]:
    """An encoding that decodes the whole of a seekable stream, and any warning. Rewinds the stream."""
    stream.seek(0)
    head = stream.read(4)
    encoding = _marked(head) or (_checked(stated) if stated else _unmarked_utf16(head))
    warnings = []
    bad_line = _first_undecodable_line(stream, encoding or "utf-8")
    if bad_line and not encoding and not _has_utf8_sequences(stream):
        warnings.append(
            f"line {bad_line} is not UTF-8, so the file was read as Windows-1252. "
            "If accented letters come out wrong, name the encoding with --encoding."
        )
        encoding = "cp1252"
        bad_line = _first_undecodable_line(stream, encoding)
    if bad_line:
        raise refusal(
            f"the text is not valid {encoding or 'UTF-8'}",
            "Save the file as UTF-8, or name its encoding with --encoding",
            line=bad_line,
        )
    stream.seek(0)
    return encoding or "utf-8", warnings


def evident_encoding(stream: IO[bytes]) -> str:
    """From the first bytes alone, for a reader that reports damage itself. Rewinds the stream."""
    stream.seek(0)
    head = stream.read(4)
    stream.seek(0)
    return _marked(head) or _unmarked_utf16(head) or "utf-8"


def as_utf8(stream: IO[bytes], encoding: str, copy: IO[bytes]) -> IO[bytes]:
    """The copy, rewound, with every line ending as on Unix."""
    reader, writer = io.TextIOWrapper(stream, encoding, "replace"), io.TextIOWrapper(copy, "utf-8", newline="")
    shutil.copyfileobj(reader, writer, _BLOCK)
    reader.detach()
    writer.detach()
    copy.seek(0)
    return copy


def _marked(head: bytes) -> str | None:
    return next((name for mark, name in _MARKS if head.startswith(mark)), None)


def _unmarked_utf16(head: bytes) -> str | None:
    shape = "".join("x" if byte else "0" for byte in head)
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(shape)


def _checked(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise refusal(
            f"{quoted(name)} is not a text encoding", "Try utf-8, cp1252 or utf-16", field="--encoding"
        ) from None
    return codecs.lookup(name).name


def _first_undecodable_line(stream: IO[bytes], encoding: str) -> int | None:
    stream.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        while block := stream.read(_BLOCK):
            line += decoder.decode(block).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].count(b"\n")
    except UnicodeError:
        return line
    return None


def _has_utf8_sequences(stream: IO[bytes]) -> bool:
    """A file that mixes UTF-8 with something else has no right reading."""
    stream.seek(0)
    return any(_UTF8_SEQUENCE.search(block) for block in iter(lambda: stream.read(_BLOCK), b""))
