"""What a meter read must say about itself."""

from decimal import Decimal

from ledger.admission.checks.values import MAX_KW, MAX_KWH, Faults
from ledger.events import MeterRead
from tariffs.usage import Intervals, totals

MAX_READ_DAYS = 3660
MAX_REGISTERS = 48
MAX_INTERVAL_VALUE = 10**12
_MAX_DIAL = Decimal(10**12)


def check_read(read: MeterRead, faults: Faults) -> None:
    if faults.day("start", read.start) & faults.day("end", read.end):
        days = (read.end - read.start).days
        if days <= 0:
            faults.add("end", f"{read.end} is not after start, {read.start}", "Give the later read date as end")
        elif days > MAX_READ_DAYS:
            faults.add("end", f"the read covers {days:,} days", f"Check its years: the limit is {MAX_READ_DAYS:,}")
    if read.meter is not None:
        faults.name("meter", read.meter)
    if read.demand_kw is not None:
        faults.number("demand_kw", read.demand_kw, MAX_KW)
    is_sound = faults.number("delivered_kwh", read.delivered_kwh, MAX_KWH)
    is_sound &= faults.number("received_kwh", read.received_kwh, MAX_KWH)
    if read.dials:
        _check_dials(read, faults)
    if read.tou is None and read.intervals is None:
        for field, value in (("delivered_kwh", read.delivered_kwh), ("received_kwh", read.received_kwh)):
            if value is None:
                cure = "Give delivered_kwh and received_kwh (0 only if it was measured), or tou, or intervals"
                faults.add(field, "it is missing", cure)
    elif read.tou is not None and read.intervals is not None:
        faults.add("tou", "it is given beside intervals", "Give one of the two")
    elif (_check_intervals(read.intervals, faults) if read.intervals else _check_tou(read, faults)) and is_sound:
        _check_totals(read, faults)


def _check_tou(read: MeterRead, faults: Faults) -> bool:
    assert read.tou is not None
    if not faults.items("tou", len(read.tou), 1, MAX_REGISTERS):
        return False
    is_sound = True
    for name, register in read.tou.items():
        field = f"tou.{name}" if faults.name("tou", name) else "tou"
        is_sound &= faults.number(f"{field}.delivered_kwh", register.delivered_kwh, MAX_KWH)
        is_sound &= faults.number(f"{field}.received_kwh", register.received_kwh, MAX_KWH)
        faults.number(f"{field}.demand_kw", register.demand_kw, MAX_KW)
    return is_sound


def _check_intervals(intervals: Intervals, faults: Faults) -> bool:
    if intervals.minutes <= 0 or 60 % intervals.minutes:
        faults.add(
            "intervals.minutes",
            f"{intervals.minutes} does not divide 60",
            "Use a length such as 5, 15, 30 or 60, and send daily or monthly readings as totals",
        )
    return faults.count("intervals.exponent", intervals.exponent, -12, 6)


def _check_totals(read: MeterRead, faults: Faults) -> None:
    detail = "intervals" if read.intervals else "tou"
    stated = (("delivered_kwh", read.delivered_kwh), ("received_kwh", read.received_kwh))
    for (field, given), summed in zip(stated, totals(read), strict=True):
        if faults.number(detail, summed, MAX_KWH) and given is not None and given != summed:
            faults.add(
                field,
                f"{given:f} does not agree with {detail}, which add up to {summed:f}",
                "Correct whichever is wrong, or leave the total out",
            )


def _check_dials(read: MeterRead, faults: Faults) -> None:
    if faults.items("dials", len(read.dials)):
        for number, dial in enumerate(read.dials):
            field = f"dials[{number}]"
            faults.number(f"{field}.previous", dial.previous, _MAX_DIAL, signed=dial.register == "net")
            faults.number(f"{field}.current", dial.current, _MAX_DIAL, signed=dial.register == "net")
            faults.positive(f"{field}.multiplier", dial.multiplier, MAX_KWH)
            faults.count(f"{field}.digits", dial.digits, 1, 12)
            faults.name(f"{field}.period", dial.period)
            faults.name(f"{field}.serial", dial.serial)
