"""The files in a zip, within stated limits."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from ledger.errors import Refused, quoted, refusal
from nemledger.intake.grid.kinds import ZIP, kind_of

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_MEMBERS = 2000

_BLOCK = 2**20
_DIRECTORY_END = b"PK\x05\x06"
_SPLIT = "Split it by meter or by year"


def is_archive(stream: IO[bytes]) -> bool:
    """A workbook is a zip too."""
    if kind_of(stream) != ZIP:
        return False
    # Counted before the directory is loaded, which takes many times its size in memory.
    end = stream.seek(0, 2)
    stream.seek(max(0, end - _BLOCK))
    tail = stream.read()
    if int.from_bytes(tail.rpartition(_DIRECTORY_END)[2][8:12], "little") > _BLOCK and _DIRECTORY_END in tail:
        raise _too_many_files()
    with _damage_refused(), zipfile.ZipFile(stream) as archive:
        return "[Content_Types].xml" not in archive.namelist()


def members(stream: IO[bytes]) -> Iterator[tuple[str, IO[bytes]]]:
    """Each is unpacked into a nameless temporary file, so its own name never reaches the disk."""
    with _damage_refused():
        archive = zipfile.ZipFile(stream)
    with archive:
        entries = [entry for entry in archive.infolist() if not _is_clutter(entry.filename)]
        if len(entries) > MAX_MEMBERS:
            raise _too_many_files()
        # zipfile gives no more than an entry declares, so a false size cannot get past this.
        unpacked = _within_limit(sum(entry.file_size for entry in entries))
        for entry in sorted(entries, key=lambda entry: entry.filename):
            name = entry.filename[-200:]
            if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise refusal("it has a password, or an unusual compression", "Unpack it yourself", file=name)
            with tempfile.TemporaryFile() as copy:
                for block in _blocks(archive, entry):
                    copy.write(block)
                if is_archive(copy):
                    raise refusal("it is a zip inside a zip", "Unpack the outer one", file=name)
                unpacked = _within_limit(unpacked + _size_if_workbook(copy))
                copy.seek(0)
                yield name, copy


def _blocks(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    with _damage_refused(), archive.open(entry) as member:
        yield from iter(lambda: member.read(_BLOCK), b"")


def _size_if_workbook(stream: IO[bytes]) -> int:
    if kind_of(stream) != ZIP:
        return 0
    with zipfile.ZipFile(stream) as workbook:
        return sum(part.file_size for part in workbook.infolist())


def _is_clutter(name: str) -> bool:
    """Folders, and what a desktop leaves beside a file."""
    base = name.rpartition("/")[2]
    return not base or name.startswith("__MACOSX/") or base.startswith((".", "~$")) or base == "Thumbs.db"


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError, OverflowError) as error:
        raise refusal(f"the zip is damaged or cut short ({quoted(error)})", "Download it again") from None


def _too_many_files() -> Refused:
    return refusal(f"the zip has over {MAX_MEMBERS:,} files", _SPLIT)


def _within_limit(unpacked: int) -> int:
    if unpacked > MAX_UNPACKED_BYTES:
        raise refusal(f"the zip unpacks to over {MAX_UNPACKED_BYTES // 2**20} MiB", _SPLIT)
    return unpacked
