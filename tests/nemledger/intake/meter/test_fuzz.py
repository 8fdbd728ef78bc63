"""Seeded damage to every format. A file is read or refused, and what is read agrees with itself."""

import os
import random
import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nemledger import Refused
from tariffs.usage import totals
from tests.nemledger.intake.meter.layouts.test_day_rows import HOURS, wide
from tests.nemledger.intake.meter.layouts.test_green_button import duke
from tests.nemledger.intake.meter.layouts.test_interval_rows import SAVED
from tests.nemledger.intake.meter.layouts.test_units_and_parts import BILLS, blocks
from tests.nemledger.intake.meter.samples import (
    channel,
    cmep,
    entry,
    feed,
    hourly,
    inspected,
    kwh,
    table,
    times,
    zipped,
)

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "25"))
XML = feed(channel(hourly("2024-06-03", range(48))), channel(hourly("2024-06-03", [5] * 48), "2", flowDirection=19))
SEEDS = {
    **SAVED,
    "xml": XML,
    "clock xml": XML.replace("-28800", "0").replace("1717398000", "1717372800"),
    "zip": zipped({"a.xml": XML, "b.txt": "Notes"}),
    "fall": table(times("2024-11-02", "2024-11-05")),
    "months": "Start date,End date,Usage (kWh)\n2024-01-15,2024-02-13,500\n2024-02-14,2024-03-14,-20\n",
    "cmep": cmep("KWH", range(48), stamped=False) + cmep("GKWHREG", range(49), after=-1, multiplier="40"),
    "a row a day": wide([*HOURS, "HE25"], ["2024-06-03", *"1" * 24], ["2024-06-04", *"2" * 24]),
    "blocks": blocks([0, -3, -1], [2, 1, 1], [2, -2, 0]),
    "periods": BILLS + "2024-03-12,30,110,90,200,7\n2024-04-11,30,1,2,3,7\n",
    "duke xml": entry(duke(*["ACTUAL"] * 4)),
    "days": "Date,kWh\n2024-06-03,5\n2024-06-04,4\n2024-06-05,6\n",
}
PIECES = [
    "", "0", "-1", "19", "24", "99", "1970", "2199", "9999", "9" * 12, "9" * 40, "1e99", "NaN", "²", "٣", '"', ",", ";",
    "\n", "\0", "<", "&", ":", " to ", "Z", "PM", "+14:00", "kW", "Date", "End", "Net", "Total", "Duration", "Meter",
]  # fmt: skip


def damaged(content, chance):
    if isinstance(content, bytes):
        spoiled = bytearray(content)
        for _ in range(chance.randint(1, 3)):
            spoiled[chance.randrange(len(spoiled))] = chance.randrange(256)
        return bytes(spoiled)
    tokens = re.findall(r"\w+|\W", content)
    for _ in range(chance.randint(1, 3)):
        words = [at for at, token in enumerate(tokens) if token.isdigit()]
        at = chance.choice([chance.randrange(len(tokens)), chance.randrange(40), *chance.choices(words or [0], k=2)])
        tokens[at : at + chance.choice([0, 1, 1, 1, 12])] = [chance.choice([*PIECES, *chance.choices(tokens, k=10)])]
    return "".join(tokens[: chance.choice([None, None, None, None, chance.randrange(80)])])


@pytest.mark.parametrize("name", SEEDS)
def test_damage_is_read_or_refused_and_no_energy_is_invented(home, name):
    chance = random.Random(name)
    for _ in range(ROUNDS * (8 if "xml" in name or name == "zip" else 1)):
        file = damaged(SEEDS[name], chance)
        with suppress(Refused):
            found = inspected(file)
            reads = home.would_store(file, *chance.choice([(), ("2024-06-03", "2024-06-04", "2024-06-05")]))
            assert sum(totals(read)[0] for read in reads) <= found.delivered_kwh, file
            assert sum(totals(read)[1] for read in reads) <= found.received_kwh, file


@given(
    days=st.sampled_from([("2024-03-09", "2024-03-12"), ("2024-11-02", "2024-11-05"), ("2023-12-31", "2024-01-02")]),
    minutes=st.sampled_from([5, 15, 30, 60]),
    stamp=st.sampled_from(["%F %R", "%m/%d/%y %I:%M %p", "%d.%m.%Y %T", "%FT%T%z", "%d %b %Y %R"]),
    order=st.sampled_from([1, -1]),
    seed=st.integers(0, 1000),
)
def test_any_signed_series_is_totalled_exactly_and_has_no_gap(days, minutes, stamp, order, seed):
    chance, starts = random.Random(seed), times(*days, minutes)
    values = [chance.choice([0, 0, chance.randint(-3000, 3000)]) for _ in starts]
    rows = [f"{start:{stamp}},{kwh(value)}" for start, value in zip(starts, values, strict=True)]

    (point,) = inspected("\n".join(["Start,Net kWh", *rows[::order]])).usage_points

    assert point.delivered_kwh * 1000 == sum(value for value in values if value > 0)
    assert point.received_kwh * 1000 == -sum(value for value in values if value < 0)
    assert (point.start.timestamp(), point.intervals, point.missing_minutes) == (starts[0].timestamp(), len(starts), 0)
