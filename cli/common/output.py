"""Everything that a command prints goes through here, so that users' text stays text on a terminal."""

import io
import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any, NoReturn, cast

import typer

from ledger.storage.codec import encode_public
from nemledger import Receipt
from nemledger.common.partitions import Progress
from nemledger.common.wording import counted
from tariffs.exact import exact

_WIDEST = 110
# What JSON may hold raw, and a terminal obeys: the C1 controls, and overrides of the direction of text.
_CONTROLS = re.compile(r"[\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def safe(value: object) -> str:
    """With escape sequences, line breaks and direction overrides spelled out."""
    text = "" if value is None else str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


@exact
def print_json(value: object) -> None:
    print(escaped_json(encode_public(value).decode()))


def evidence_stream() -> IO[bytes]:
    """Standard output, for JSON whose every byte counts. Only a terminal gets it with escapes."""
    return cast(IO[bytes], _Terminal()) if sys.stdout.isatty() else sys.stdout.buffer


class _Terminal(io.RawIOBase):
    def write(self, lines: Any) -> int:
        print(escaped_json(lines.decode(errors="replace")), end="")
        return len(lines)


def escaped_json(json: str) -> str:
    """The same values, to whatever parses it."""
    is_plain = json.isascii() and "\x7f" not in json
    return json if is_plain else _CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", json)


def say(text: str = "", *, indent: int = 0, wrap: bool = False) -> None:
    margin, shown = " " * indent, safe(text)
    print(_wrapped(shown, margin) if wrap else (margin + shown).rstrip())


def heading(text: str) -> None:
    typer.secho(safe(text), bold=True)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], right: Iterable[int] = (), indent: int = 0) -> None:
    """Columns numbered in `right` hold figures. No cell is ever cut short."""
    cells = [[safe(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*filter(None, [headers]), *cells, strict=True)]
    figures = set(right)

    def laid_out(row: Sequence[str]) -> str:
        padded = (
            " " * (width - _width(cell)) + cell if number in figures else cell + " " * (width - _width(cell))
            for number, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        return (" " * indent + "  ".join(padded)).rstrip()

    if headers:
        heading(laid_out(headers))
        print(laid_out(["─" * width for width in widths]))
    for row in cells:
        print(laid_out(row))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {safe(warning)}", file=sys.stderr)


def receipt(stored: Receipt, *, as_json: bool, dry_run: bool = False) -> None:
    warn(stored.warnings)
    if as_json:
        print_json(stored)
        return
    skipped = f", skipping {counted(stored.duplicates, 'duplicate')}" if stored.duplicates else ""
    verb = "Would append" if dry_run else "Appended"
    say(f"{verb} {counted(stored.appended, 'event')}{skipped}. The log ends at position {stored.position}.")


def fail(lines: Iterable[str]) -> NoReturn:
    for line in lines:
        print(safe(line), file=sys.stderr)
    sys.exit(2)


def version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        print(f"nemledger {metadata.version('nemledger')}")
        raise typer.Exit


@contextmanager
def progress_bar(description: str) -> Iterator[Progress | None]:
    """On standard error, and only if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _wrapped(text: str, margin: str) -> str:
    width = min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST)
    return textwrap.fill(
        text,
        width,
        initial_indent=margin,
        subsequent_indent=margin,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
