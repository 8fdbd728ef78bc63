"""Stream a Green Button feed into its resources and their links. Any DTD, and so any entity, is refused."""

import codecs
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import IO, NamedTuple, NoReturn
from xml.parsers import expat

from ledger.errors import Refused, quoted, refusal
from nemledger.intake.cells.times import DAY
from nemledger.intake.meter.layouts.green_button import codes
from nemledger.intake.meter.readings import BLANK, ESTIMATED, SHORTEST_DAY, Collector, refuse_if_too_many, units

MAX_DEPTH = 64
MAX_RESOURCES = 100_000
MAX_ELEMENT_BYTES = 2**21
# Values are kept in millionths until their reading type, which may come last, gives the multiplier.
VALUE_PLACES = 6
# A flag: the reading has a quality of its own, which outranks its type's default.
HAS_QUALITY = 128
AGAIN = "Download the whole feed again"

_BLOCK = 2**18
_MOST_QUALITIES = 100
_YEAR_2200 = 7_258_118_400
_LONGEST = 3660 * DAY
_RESOURCES = frozenset({"UsagePoint", "MeterReading", "ReadingType", "LocalTimeParameters"})
_PARTS = frozenset({"start", "duration", "value", *codes.PERIOD_FIELDS})
_DESCRIBING = frozenset({"servicePointId", "meterSerialNumber", "serviceType", "unitOfMeasure", "secondsPerInterval"})
_NUMBER = re.compile(r"[+-]?[0-9]{1,30}(\.[0-9]{0,30})?([eE][+-]?[0-9]{1,2})?")
_SCALE = 10**VALUE_PLACES


@dataclass
class Resource:
    """`fields` has the first text under each element name."""

    kind: str
    line: int
    fields: dict[str, str] = field(default_factory=dict)
    href: str = ""
    related: frozenset[str] = frozenset()


class Block(NamedTuple):
    """`parents` lead towards its meter reading. `described` is what it says of itself, and `period` its readings."""

    parents: frozenset[str]
    described: tuple[tuple[str, str], ...]
    period: str


@dataclass
class Feed:
    """A reading with no time of its own has its block's start, and minus its number in the block as its length."""

    resources: list[Resource] = field(default_factory=list)
    blocks: dict[Block, Collector] = field(default_factory=lambda: defaultdict(Collector))
    qualities: set[str] = field(default_factory=set)


def parse_feed(stream: IO[bytes], encoding: str) -> Feed:
    reader = _Reader()
    try:
        for text in _texts(stream, encoding):
            reader.feed_text(text)
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        message = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})"
        raise refusal(message, AGAIN, line=error.lineno) from None
    reader.close_entry()
    return reader.feed


def _texts(stream: IO[bytes], encoding: str) -> Iterator[str]:
    """Decoded here, because an editor that saves in another encoding leaves the declaration as it was."""
    blocks = codecs.iterdecode(iter(lambda: stream.read(_BLOCK), b""), encoding, "replace")
    yield next(blocks, "").lstrip("\ufeff \t\r\n")
    yield from blocks


@lru_cache(maxsize=256)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _path(href: str) -> str:
    """Feeds mix whole addresses with relative ones."""
    return re.sub(r"^(.*/resource/|\w+://[^/]*)", "", href.strip()[:2000]).strip("/")


class _Reader:
    """Inside a block, where nearly all of a file is, only end tags call Python."""

    def __init__(self) -> None:
        self.feed = Feed()
        self.parser = parser = expat.ParserCreate()
        self._text: list[str] = []
        self._depth = self._count = self._unbroken = 0
        self._links: dict[str, list[str]] = defaultdict(list)
        self._resources: list[Resource] = []
        self._open: Resource | None = None
        self._readings: dict[tuple[tuple[tuple[str, str], ...], str], Collector] = defaultdict(Collector)
        self._described: tuple[tuple[str, str], ...] = ()
        self._parts: dict[str, str] = {}
        self._block_start: str | None = None
        self._flags = self._in_block = 0
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_dtd
        parser.CharacterDataHandler = self._text.append
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end

    def feed_text(self, text: str) -> None:
        self._unbroken += len(text)
        self.parser.Parse(text, False)
        if self._unbroken > MAX_ELEMENT_BYTES:
            raise self._fault(f"one element is over {MAX_ELEMENT_BYTES // 2**20} MiB")
        refuse_if_too_many(self._count)
        if sum(map(len, (self.feed.resources, self._resources, self.feed.blocks, self._readings))) > MAX_RESOURCES:
            raise self._fault(f"the feed has over {MAX_RESOURCES:,} resources", "Split the file by meter")

    def close_entry(self) -> None:
        links = self._links
        for resource in self._resources:
            resource.href, resource.related = next(iter(links["self"]), ""), frozenset(links["related"])
        self.feed.resources += self._resources
        parents = [*links["up"], *links["related"], *(href.rpartition("/")[0] for href in links["self"])]
        for key, readings in self._readings.items():
            self.feed.blocks[Block(frozenset(filter(None, parents)), *key)].take(readings)
        self._links, self._resources, self._readings = defaultdict(list), [], defaultdict(Collector)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = _local(name)
        self._text.clear()
        if name == "IntervalBlock":
            self._block_start, self._in_block, self._described = None, 0, ()
            self.parser.StartElementHandler, self.parser.EndElementHandler = None, self._end_in_block
            return
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._fault(f"elements are nested over {MAX_DEPTH} deep")
        if name == "entry":
            self.close_entry()
        elif name == "link" and (rel := attributes.get("rel")) in ("self", "up", "related"):
            self._links[rel].append(_path(attributes.get("href", "")))
            if len(self._links[rel]) > MAX_RESOURCES:
                raise self._fault(f"an entry has over {MAX_RESOURCES:,} links")
        elif name == "IntervalReading":
            raise self._fault("an IntervalReading is outside any IntervalBlock")
        elif name in _RESOURCES and self._open is None:
            self._open = Resource(name, self.parser.CurrentLineNumber)
            self._resources.append(self._open)

    def _end(self, name: str) -> None:
        name = _local(name)
        self._depth -= 1
        self._unbroken = 0
        if name == "entry":
            self.close_entry()
        elif self._open and name == self._open.kind:
            self._open = None
        elif self._open and len(self._open.fields) < 100 and (text := "".join(self._text).strip()):
            self._open.fields.setdefault(name, text[:100])
        self._text.clear()

    def _end_in_block(self, name: str) -> None:
        name = _local(name)
        if name in _PARTS:
            if name in self._parts and name not in codes.PERIOD_FIELDS:
                raise self._fault(f"a reading has a second {name}")
            self._parts[name] = "".join(self._text).strip()
        elif name == "IntervalReading":
            self._close_reading()
        elif name in ("quality", "readingQuality") and (quality := "".join(self._text).strip()[:40].upper()):
            self._flags |= HAS_QUALITY | ESTIMATED * (quality in codes.ESTIMATED_QUALITIES)
            self._flags |= BLANK * (quality in codes.MISSING_QUALITIES)
            if len(self.feed.qualities) < _MOST_QUALITIES:
                self.feed.qualities.add(quality)
        elif name in _DESCRIBING:
            self._described = tuple({**dict(self._described), name: "".join(self._text).strip()[:100]}.items())
        elif name == "interval":
            self._block_start = self._parts.get("start")
            self._parts.clear()
        elif name == "IntervalBlock":
            self._parts.clear()
            self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self._text.clear()

    def _close_reading(self) -> None:
        parts, flags = self._parts, self._flags
        self._count += 1
        self._in_block += 1
        start = self._seconds("start", parts.get("start") or self._block_start or "", _YEAR_2200)
        seconds = self._seconds("duration", parts.get("duration") or "0", _LONGEST)
        value = parts.get("value", "")
        if value.isdecimal() and len(value) < 13:
            energy = int(value) * _SCALE
        else:
            energy, flags = (self._unusual(value), flags) if value else (0, flags | BLANK)
        seconds = seconds if parts.get("start") else -self._in_block
        # An hour falls in one period, and is only labelled with it. A day or a month is divided among several.
        period = codes.period_of(parts) if seconds >= SHORTEST_DAY else ""
        self._readings[self._described, period].add((start, seconds, energy, flags, self.parser.CurrentLineNumber))
        parts.clear()
        self._flags = self._unbroken = 0

    def _seconds(self, name: str, text: str, most: int) -> int:
        if text.isdecimal() and len(text) < 12 and (seconds := int(text)) <= most:
            return seconds
        if re.fullmatch(r"[0-9]{1,11}\.0*", text):
            return self._seconds(name, text.partition(".")[0], most)
        raise self._fault(f"a reading's {name}, {quoted(text)}, is not a count of seconds up to {most:,}")

    def _unusual(self, value: str) -> int:
        try:
            if _NUMBER.fullmatch(value):
                return units(Decimal(value), VALUE_PLACES)
        except ValueError:
            pass
        raise self._fault(f"a reading's value, {quoted(value)}, is not a number that a meter could give")

    def _refuse_dtd(self, *_: object) -> NoReturn:
        raise self._fault("the XML has a DOCTYPE, and DTDs and entities are not read", "Green Button needs none")

    def _fault(self, message: str, cure: str = AGAIN) -> Refused:
        return refusal(message, cure, line=self.parser.CurrentLineNumber)
