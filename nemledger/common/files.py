"""Read exported files, and write any file whole or not at all, and never over a ledger."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from ledger.errors import refusal
from ledger.storage.database import Database
from ledger.storage.sqlite_files import COMPANIONS
from nemledger.common.sources import Source, seekable

# A path, or a binary stream.
File = Source

MAX_LINE_BYTES = 64 * 2**20
# How the files start that a PDF or a report must never replace.
_RECORDS = {b"SQLite format 3\0": "a database", b'{"format":"nemledger-': "an exported log or bundle"}


def name_of(file: File) -> str | None:
    """For messages and JSON, which a name that is not UTF-8 would break. None for a stream."""
    return os.fsencode(file).decode(errors="backslashreplace") if isinstance(file, (str, os.PathLike)) else None


@contextmanager
def reading(file: File) -> Iterator[IO[bytes]]:
    """A pipe is copied first, so that it can be read twice and a slow sender never holds the write lock."""

    def check(_size: int, unbroken: int) -> None:
        if unbroken > MAX_LINE_BYTES:
            cure = "Give a file that nemledger exported"
            raise refusal(f"a line is over {MAX_LINE_BYTES // 2**20} MiB", cure, file=name_of(file))

    with ExitStack() as stack:
        yield seekable(file, stack, check)


@contextmanager
def writing(file: File, database: Database, overwrite: bool) -> Iterator[IO[bytes]]:
    if not isinstance(file, (str, os.PathLike)):
        yield file
        file.flush()
        return
    with drafting(file, database, overwrite) as draft, draft.open("wb") as stream:
        yield stream


@contextmanager
def replacing(file: File, database: Database) -> Iterator[IO[bytes]]:
    """For a PDF too large to `save`, written while its ledger is open."""
    with writing(file, database, overwrite=True) as stream:
        if isinstance(file, (str, os.PathLike)):
            _spare_records(Path(os.path.realpath(file)), os.fspath(file))
        yield stream


def save(content: bytes, file: str) -> None:
    """For a PDF or a report. An older file of that name is replaced, and a pipe or a device is written to."""
    if os.path.exists(file) and not os.path.isfile(file) and not os.path.isdir(file):
        Path(file).write_bytes(content)
        return
    with drafting(file, None, overwrite=True) as draft:
        draft.write_bytes(content)


@contextmanager
def drafting(file: str | os.PathLike[str], database: Database | None, overwrite: bool) -> Iterator[Path]:
    """A path to write to. What is there at the end takes the file's name, unless an error was raised."""
    try:
        target = Path(os.path.realpath(file))
        _check_target(file, target, database, overwrite)
        with _folder_beside(target) as folder:
            yield (draft := folder / "draft")
            if draft.exists():
                _flush(draft)
                _check_target(file, target, database, overwrite)
                draft.replace(target)
                # Not every system can flush a folder.
                with suppress(OSError):
                    _flush(target.parent)
    except OSError as error:
        message = f"it cannot be written ({error.strerror or error})"
        raise refusal(message, "Check the path, and the room on its disk", file=os.fspath(file)) from None


@contextmanager
def _folder_beside(target: Path) -> Iterator[Path]:
    folder = target.with_name(f".nemledger-{secrets.token_hex(8)}")
    # On Windows, a file that was made in a private folder stays private wherever it is moved.
    folder.mkdir(0o777 if sys.platform == "win32" else 0o700)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _check_target(file: str | os.PathLike[str], target: Path, database: Database | None, overwrite: bool) -> None:
    """`database` is the one that is open. Its file must not be opened again, as closing it would drop its locks."""
    name, own = os.fspath(file), os.path.realpath(database.file) if database and database.file else None
    if database is None:
        _spare_records(target, name)
    if own and (str(target) in (own + end for end in ("", *COMPANIONS)) or (target.exists() and target.samefile(own))):
        raise refusal("this is the ledger's own file", "Name another", file=name)
    if any(os.path.exists(each) and not os.path.isfile(each) for each in (file, target)):
        raise refusal("this is a folder or a device", "Name a file", file=name)
    if os.path.exists(f"{target}-wal"):
        raise refusal("a database of this name is in use, or was not closed", "Name another file", file=name)
    if target.exists() and not overwrite:
        raise refusal("the file exists", "Name another, or give --force to replace it", file=name)


def _spare_records(path: Path, name: str) -> None:
    for each in {str(path).removesuffix(suffix) for suffix in COMPANIONS}:
        if os.path.isfile(each):
            with open(each, "rb") as stream:
                start = stream.read(64)
            for mark, what in _RECORDS.items():
                if start.startswith(mark):
                    raise refusal(f"this file belongs to {what}", "Choose another name", file=name)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
