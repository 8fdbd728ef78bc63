"""Open a path, a stream or a pipe as something that can be read more than once."""

import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from typing import IO

from ledger.errors import refusal

Source = str | os.PathLike[str] | IO[bytes]

_BLOCK = 2**20


def seekable(source: Source, stack: ExitStack, check: Callable[[int, int], None]) -> IO[bytes]:
    """A pipe is copied to a temporary file, which `stack` closes. The caller's own stream is left open.

    `check` is given the bytes so far, and those since the last line break, and may refuse them.
    """
    stream = stack.enter_context(_opened(source)) if isinstance(source, (str, os.PathLike)) else source
    if not stream.seekable() or not _has_an_end(stream):
        copy, unbroken = stack.enter_context(tempfile.TemporaryFile()), 0  # noqa: SIM115
        while block := stream.read(_BLOCK):
            copy.write(block)
            unbroken = 0 if b"\n" in block else unbroken + len(block)
            check(copy.tell(), unbroken)
        stream = copy
    check(stream.seek(0, os.SEEK_END), 0)
    stream.seek(0)
    return stream


def _opened(path: str | os.PathLike[str]) -> IO[bytes]:
    try:
        return open(path, "rb")
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise refusal(f"it cannot be read ({reason})", "Check the path", file=os.fspath(path)) from None


def _has_an_end(stream: IO[bytes]) -> bool:
    """A device can seek and still go on for ever."""
    stream.seek(0, os.SEEK_END)
    return not stream.read(1)
