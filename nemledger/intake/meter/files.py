"""Tell a meter file's format from its content, and read it, or each file of a zip."""

import io
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import IO

import msgspec
import numpy as np

from ledger.errors import Problem, Refused, quoted, refusal
from nemledger.common.sources import Source, seekable
from nemledger.intake.encoding import detect_encoding
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import Channel, Notes, NotMeterData, refuse_if_too_many

MAX_FILE_BYTES = 512 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_MEMBERS = 2000

_BLOCK = 2**20
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_NOT_DATA = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8")
_SPLIT = "Split it by meter or by year"


def read_channels(source: Source, options: MeterOptions, notes: Notes) -> tuple[str, list[Channel]]:
    """The format's name, and the file's channels of electric energy."""
    with ExitStack() as stack:
        stream = seekable(source, stack, _refuse_if_too_large)
        if _is_archive(stream):
            return "zip", _of_archive(stream, options, notes)
        return _of_file(stream, options, notes)


def _of_file(stream: IO[bytes], options: MeterOptions, notes: Notes) -> tuple[str, list[Channel]]:
    stream.seek(0)
    head = stream.read(4096)
    if head.translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip().startswith(b"<"):
        from nemledger.intake.meter.green_button import FORMAT, read_green_button

        # Only figures and addresses are read, and every code page spells those as UTF-8 does.
        stream.seek(0)
        return FORMAT, read_green_button(stream, detect_encoding(io.BytesIO(head[:4]), options.encoding)[0], notes)
    from nemledger.intake.meter.table import read_table

    return read_table(stream, options, notes)


def _is_archive(stream: IO[bytes]) -> bool:
    """A workbook is a zip too."""
    stream.seek(0)
    if not stream.read(4).startswith(_ZIP):
        return False
    # Counted before the directory is loaded, which takes many times its size in memory.
    end = stream.seek(0, 2)
    stream.seek(max(0, end - _BLOCK))
    tail = stream.read()
    if int.from_bytes(tail.rpartition(_ZIP[1])[2][8:12], "little") > _BLOCK and _ZIP[1] in tail:
        raise _too_many_files()
    with _damage_refused(), zipfile.ZipFile(stream) as archive:
        return "[Content_Types].xml" not in archive.namelist()


def _of_archive(stream: IO[bytes], options: MeterOptions, notes: Notes) -> list[Channel]:
    channels: list[Channel] = []
    passed_over: list[Problem] = []
    for name, member in _members(stream):
        own = Notes(offsets=notes.offsets)
        try:
            if member.read(8).startswith(_NOT_DATA):
                raise NotMeterData([Problem(message="it is a document or a picture", cure="Leave it out")])
            _, found = _of_file(member, options, own)
        except Refused as refused:
            problems = [msgspec.structs.replace(problem, file=name) for problem in refused.problems]
            if not isinstance(refused, NotMeterData):
                raise Refused(problems, refused.more) from None
            passed_over += problems
            continue
        notes.warnings += [f"{name}: {warning}" for warning in own.warnings]
        notes.doubts += [msgspec.structs.replace(doubt, file=name) for doubt in own.doubts]
        for channel in found:
            source = np.full(len(channel.readings), len(notes.files), np.int16)
            channels.append(replace(channel, readings=channel.readings.but(source=source)))
        notes.files.append(name)
        refuse_if_too_many(sum(len(channel.readings) for channel in channels))
    if not channels:
        nothing = Problem(message="the zip holds no electric meter data", cure="Download the electric usage")
        raise NotMeterData([nothing, *passed_over[:10]])
    notes.warnings += [f"{problem.file} was passed over: {problem.message}." for problem in passed_over]
    return channels


def _members(stream: IO[bytes]) -> Iterator[tuple[str, IO[bytes]]]:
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
                if _is_archive(copy):
                    raise refusal("it is a zip inside a zip", "Unpack the outer one", file=name)
                unpacked = _within_limit(unpacked + _size_if_workbook(copy))
                copy.seek(0)
                yield name, copy


def _blocks(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    with _damage_refused(), archive.open(entry) as member:
        yield from iter(lambda: member.read(_BLOCK), b"")


def _size_if_workbook(stream: IO[bytes]) -> int:
    stream.seek(0)
    if not stream.read(4).startswith(_ZIP):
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


def _refuse_if_too_large(size: int, _: int) -> None:
    if size > MAX_FILE_BYTES:
        raise refusal(f"the file is over {MAX_FILE_BYTES // 2**20} MiB", _SPLIT)
