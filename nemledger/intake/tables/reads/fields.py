"""The columns of a table of reads. Those that hold energy are known by their words, in any order."""

import re
from collections.abc import Collection
from decimal import Decimal
from functools import partial

from nemledger.intake.cells.headers import split_key
from nemledger.intake.cells.words import DIRECTION_PHRASES, DIRECTION_WORDS, DIRECTIONS, ENERGY_UNITS, YES_OR_NO
from nemledger.intake.tables.fields import IN_EVERY_TABLE, Field, Layout, choices, look_up, spelled

UNITS = {unit: Decimal(10) ** power for unit, power in ENERGY_UNITS.items()}
ENDS = Field("ends_are", "choice", {"readdate": "read-date", "lastday": "last-day"})

# "Generation" is missing on purpose: what a facility makes is not what it exports. See `_PAIRED`.
_DIRECTION_WORDS = {
    **{word: direction for direction, words in DIRECTION_WORDS.items() for word in words},
    **{"".join(phrase): direction for phrase, direction in DIRECTION_PHRASES.items()},
    "delivery": "delivered",
    "in": "delivered",
    "out": "received",
}
_OTHER_WORDS = {
    "previous": "previous,prev,prior,last,start,starting,begin,beginning,opening",
    "current": "current,curr,present,end,ending,closing",
    "reading": "reading,readings,read,rdg,dial,index,cumulative,register",
    "usage": "usage,use,used,consumption,consumed,energy",
    "demand": "demand,kw,maxdemand,maximumdemand,maxkw,maximumkw",
    "multiplier": "multiplier,mult,multi,mplr,mf",
    "digits": "digits,dials",
    "filler": "meter,mtr,total,tou,grid,of,number,no",
    "kwh": "kwh,kwhs,kwhr,kwhrs,kilowatthour,kilowatthours",
    "wh": "wh,whr,watthour,watthours",
    "mwh": "mwh,megawatthour,megawatthours",
}
_MEANINGS = {word: meaning for meaning, words in _OTHER_WORDS.items() for word in words.split(",")} | _DIRECTION_WORDS
_REGISTERS = {key: name for word, name in _DIRECTION_WORDS.items() for key in (word, f"{word}kwh", f"kwh{word}")}
_REGISTERS |= {"d": "delivered", "r": "received"}
READ_DATE = spelled(
    Field("end", "date"),
    "end date, to, to date, date to, through, thru, until, period end, period to, service end, service to, "
    "service end date, billing end, billing end date, billing period end, bill end, bill end date, read end, "
    "read date, reading date, date read, read on, meter read date, current read date, present read date, "
    "current reading date, end read date, thru date, through date, date thru, date through, service thru, "
    "service through, period thru, period through, curr read date",
    "date, current date",
)
_PLAIN = {
    **IN_EVERY_TABLE,
    **spelled(
        Field("start", "date"),
        "start date, from, from date, date from, begin, begin date, period start, period from, service start, "
        "service from, service start date, billing start, billing start date, billing period start, bill start, "
        "bill start date, read start, previous read date, prev read date, prior read date, last read date, "
        "previous date, prev date, prior date, previous reading date, start read date",
    ),
    **READ_DATE,
    **spelled(ENDS),
    **spelled(Field("days", "number"), "billing days, service days, days of service, number of days, days billed"),
    **spelled(Field("meter", "key"), "meter name, mtr"),
    **spelled(Field("serial", "key"), "meter serial, badge, meter badge"),
    **spelled(Field("period", "key"), "tou, tou period, time of use, time of use period, tou register"),
    **spelled(
        Field("register", "choice", _REGISTERS), "direction, channel, flow, flow direction, register type, d/r, del/rec"
    ),
    **spelled(Field("unit", "choice", choices(kwh="", wh="", mwh="")), "units, uom, unit of measure"),
    **spelled(
        Field("quality", "choice", choices(actual="a, act", estimated="e, est, estimate")),
        "read quality, read type, reading type, read code, read status, a/e, act/est, actual/estimated",
    ),
    **spelled(
        Field(
            "estimated", "choice", YES_OR_NO | {"e": True, "est": True, "estimated": True, "a": False, "actual": False}
        ),
        "estimate, is estimated, estimated read, estimated flag, est, estd, est flag, est read, est ind, est y/n",
    ),
    **spelled(Field("net_only", "choice", YES_OR_NO)),
    **spelled(
        Field("multiplier", "number"),
        "meter constant, constant, const, mtr const, billing constant, dial constant, register constant, kr, k factor, "
        "billing multiplier, bill mult, billing mult, meter factor, billing factor, multiplying factor, mult factor, "
        "multiplication factor",
    ),
}
# Beside "Consumption", it is how some utilities head the meter's other direction.
_PAIRED = dict.fromkeys(
    ("generation", "generationkwh", "kwhgeneration", "generated", "generatedkwh", "kwhgenerated"),
    (
        Field("received_kwh", "number", unit="kwh"),
        frozenset({"consumption", "consumptionkwh", "kwhconsumption", "consumed", "consumedkwh", "kwhconsumed"}),
    ),
)
_WEIGHTY = re.compile(
    r"wh|kw|kva|usage|consum|energy|deliver|receiv|import|export|generat|produc|solar|surplus|^net|demand|peak|read(?!er)"
    r"|dial|digit|mult|factor|ratio$|constant|loss|adjust|correct|estimat|quality|status|type|flag|exchange|remov"
    r"|install|rollover|regist|unit|^tou|replac|void|cancel|interval|^est"
)


def reads_layout(periods: Collection[str]) -> Layout:
    """`periods` are the keys of the time-of-use periods that a header may name."""
    meanings = dict.fromkeys(periods, "period") | _MEANINGS
    return Layout("reads", partial(_recognise, meanings), _WEIGHTY, ("account", "end"), _PAIRED)


def _recognise(meanings: dict[str, str], key: str) -> Field | None:
    if plain := look_up(_PLAIN, key):
        return plain
    words = split_key(key, meanings)
    said = {meanings[word] for word in words} - {"filler"}
    periods = [word for word in words if meanings[word] == "period"]
    directions, units = said & set(DIRECTIONS), said & UNITS.keys()
    if max(len(periods), len(directions), len(units)) > 1:
        return None
    what = _what(said - directions - units - {"period"}, bool(directions or units))
    if what is None or (what.startswith("demand") and (units or directions - {"delivered"})):
        return None
    if units - {"kwh"} and what != "kwh":
        return None
    unit = {"kwh": min(units, default="kwh"), "demand_kw": "kw"}.get(what)
    name = f"{directions.pop()}_{what}" if directions and not what.startswith("demand") else what
    return Field(name, "number", period=periods[0] if periods else None, unit=unit)


def _what(said: set[str], is_energy: bool) -> str | None:
    if said == {"usage"} or (not said and is_energy):
        return "kwh"
    if "demand" in said:
        return {0: "demand_kw", 1: "demand_reading" if "reading" in said else None}.get(len(said) - 1)
    if said == {"reading"}:
        return "reading"
    # "Previous usage" is another month's, where "previous read" is this month's dial.
    rest = said - {"reading"}
    return rest.pop() if len(rest) == 1 and rest <= {"previous", "current", "multiplier", "digits"} else None
