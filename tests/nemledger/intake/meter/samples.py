"""Small meter files, written as utilities write them."""

import io
import zipfile
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from nemledger import MeterOptions, inspect_meter
from tariffs.calendar import local_midnight
from tests.support import interconnected, rate_book

PACIFIC = "America/Los_Angeles"


def midnight(day, zone=PACIFIC):
    return local_midnight(date.fromisoformat(day), zone)


def times(start, end, minutes=60, zone=PACIFIC):
    """The local start of every interval between two midnights."""
    moments = range(midnight(start, zone), midnight(end, zone), 60 * minutes)
    return [datetime.fromtimestamp(moment, ZoneInfo(zone)) for moment in moments]


def wh(number):
    """Never the same twice in a day, so that a misplaced interval shows."""
    return 100 + number * 37 % 797


def kwh(watt_hours):
    return f"{watt_hours / 1000:.3f}"


def table(starts, header="Start,Import (kWh),Export (kWh)", stamp="%Y-%m-%d %H:%M"):
    rows = (f"{start:{stamp}},{kwh(wh(n))},{kwh(n % 3 * 10)}" for n, start in enumerate(starts))
    return "\n".join([header, *rows, ""])


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def inspected(content, **options):
    return inspect_meter(stream(content), MeterOptions(**options))


def totals(content, **options):
    found = inspected(content, **options)
    return str(found.delivered_kwh), str(found.received_kwh)


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


class Home:
    """One account, "A", that meter files are imported into."""

    def __init__(self, ledger, book=None, **fields):
        self.ledger = ledger
        ledger.append([*(book or rate_book()), interconnected(**{"date": "2020-01-01", "capacity_kw": "10", **fields})])

    def imports(self, content, *dates, correct=False, dry_run=False, meter=None, **options):
        read_dates = map(date.fromisoformat, dates)
        return self.ledger.import_meter(
            stream(content), "A", MeterOptions(**options), read_dates=read_dates, correct=correct, dry_run=dry_run,
            meter=meter,
        )  # fmt: skip

    def would_store(self, content, *dates, **options):
        return self.imports(content, *dates, dry_run=True, **options).would_store

    def delivered_wh(self, content, *dates, **options):
        (read,) = self.would_store(content, *dates, **options)
        assert read.intervals.exponent == 0
        return list(read.intervals.delivered_wh)

    @property
    def reads(self):
        return self.ledger.customer_generator("A").reads


def entry(content, *links):
    hrefs = "".join(f'<link rel="{rel}" href="{href}"/>' for rel, href in links)
    return f"<entry>{hrefs}<content>{content}</content></entry>\n"


def element(name, **fields):
    return f"<espi:{name}>{''.join(f'<espi:{k}>{v}</espi:{k}>' for k, v in fields.items())}</espi:{name}>"


def reading(start, value, seconds=3600, quality=None):
    marked = element("ReadingQuality", quality=quality) if quality else ""
    period = element("timePeriod", duration=seconds, start=start)
    return f"<espi:IntervalReading>{marked}{period}<espi:value>{value}</espi:value></espi:IntervalReading>\n"


def hourly(day, values):
    return [reading(midnight(day) + 3600 * number, value) for number, value in enumerate(values)]


def channel(readings, name="1", point="Customer/1/UsagePoint/home", **kind):
    """The entries of one meter reading: its block, itself, its reading type and its usage point."""
    kind = {"accumulationBehaviour": 4, "commodity": 1, "flowDirection": 1, "uom": 72, **kind}
    own, kind_href = f"{point}/MeterReading/{name}", f"ReadingType/{name}"
    return [
        entry(f"<espi:IntervalBlock>{''.join(readings)}</espi:IntervalBlock>", ("up", f"{own}/IntervalBlock")),
        entry(element("MeterReading"), ("self", own), ("related", f"{own}/IntervalBlock"), ("related", kind_href)),
        entry(element("ReadingType", **kind), ("self", kind_href)),
        entry(element("UsagePoint"), ("self", point)),
    ]


def feed(*channels, offset=-28800):
    clock = entry(element("LocalTimeParameters", tzOffset=offset), ("self", "LocalTimeParameters/1"))
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<feed xmlns="http://www.w3.org/2005/Atom" xmlns:espi="http://naesb.org/espi">\n'
        f"{clock}{''.join(each for entries in channels for each in entries)}</feed>\n"
    )


def cmep(unit, values, *, minutes=60, after=0, stamped=True, **fields):
    """One record, whose first interval starts `after` some hours from the local midnight of 3 June 2024."""
    head = {"account": "", "made": "202406050000", "meter": "M1", "purpose": "OK", "commodity": "E", "unit": unit}
    head |= {"multiplier": "1", **fields}
    interval = f"00{minutes // 1440:02}{minutes % 1440 // 60:02}{minutes % 60:02}"
    triples = []
    for number, value in enumerate(values, 1):
        end = datetime.fromtimestamp(midnight("2024-06-03") + 3600 * after + 60 * minutes * number, UTC)
        triples.append(f"{end:%Y%m%d%H%M},R0,{value}" if stamped or number == 1 else f",,{value}")
    return ",".join(["MEPMD01,19970819,SENDER,1,TOWN", *head.values(), interval, str(len(triples)), *triples]) + "\r\n"
