"""What a layout is given, and what it must offer."""

from typing import IO, Protocol

from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import Channel


class MeterFile:
    """`head` is its start, in ASCII whatever its encoding."""

    def __init__(self, stream: IO[bytes], options: MeterOptions, notes: Notes) -> None:
        self.stream, self.options, self.notes = stream, options, notes
        stream.seek(0)
        self.head = stream.read(4096).translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip()
        stream.seek(0)


class MeterLayout(Protocol):
    def knows(self, file: MeterFile) -> bool: ...

    def read(self, file: MeterFile) -> tuple[str, list[Channel]]:
        """The format's name, and the file's channels of electric energy."""
