"""The columns of a table of accounts."""

import re
from collections.abc import Collection

from nemledger.intake.cells.numbers import OWED
from nemledger.intake.cells.words import YES_OR_NO
from nemledger.intake.tables.accounts.holders import HOLDER_FIELDS, placed
from nemledger.intake.tables.fields import IN_EVERY_TABLE, SIDES, Field, Layout, choices, look_up, spelled

_CLASSES = choices(
    residential="res, residence, domestic",
    small_commercial="small business, small comm",
    commercial="com, comm",
    industrial="ind",
    agricultural="ag, agriculture",
)
_TECHNOLOGIES = choices(
    solar="pv, solar pv, photovoltaic, solar photovoltaic",
    wind="wind turbine",
    small_hydro="hydro",
    **dict.fromkeys(("biomass", "geothermal", "fuel_cell", "digester_gas", "landfill_gas"), ""),
    **dict.fromkeys(("waste_conversion", "ocean", "hybrid"), ""),
)
_SURPLUS_OPTIONS = choices(payment="check, cash, pay", bill_credit="credit", rollover="roll, carry forward", none="")
_STATUSES = choices(active="a, open, in service, current", closed="terminated, inactive, final, finaled")
_BANK = "banked kwh, kwh banked, kwh bank, bank kwh, bank, kwh carryover, carryover kwh"
_FIELDS = {
    **IN_EVERY_TABLE,
    **SIDES,
    **spelled(
        Field("interconnected", "date"),
        "interconnection, interconnection date, interconnected on, date interconnected, interconnect date, pto, "
        "pto date, permission to operate, permission to operate date",
        "date, start, start date, connected, connection date, in service date",
    ),
    **spelled(Field("program", "key"), "programme, nem program, program name, net metering program"),
    **spelled(Field("rate", "key"), "rate schedule, rate name, rate plan", "schedule, tariff"),
    **spelled(Field("customer_class", "choice", _CLASSES), "class, customer type, service class", "sector, rate class"),
    **spelled(
        Field("capacity_kw", "number", unit="kw"),
        "capacity, kw, size kw, system size, system size kw, system kw, nameplate kw, kw ac, capacity kw ac, "
        "size kw ac, system size kw ac, system capacity, system capacity kw",
        "size",
    ),
    **spelled(
        Field("technology", "choice", _TECHNOLOGIES), "tech, technology type, generation type, system type, fuel"
    ),
    **spelled(Field("agreement_date", "date"), "agreement, agreement signed, contract date, signed"),
    **spelled(Field("service_amps", "number"), "amps, amperage, service size, service size amps, panel amps"),
    **spelled(Field("meters", "text"), "meter names"),
    **spelled(Field("production_meter", "key"), "generation meter, pv meter, solar meter, rec meter"),
    **spelled(Field("waiver", "text")),
    **spelled(Field("status", "choice", _STATUSES), "account status, acct status, service status"),
    **spelled(Field("surplus_option", "choice", _SURPLUS_OPTIONS), "option, surplus, surplus election, nsc election"),
    **spelled(Field("surplus_date", "date"), "surplus elected, surplus election date", "election date"),
    **spelled(Field("w9", "choice", YES_OR_NO), "w9 on file, has w9"),
    **spelled(Field("transfer_recs", "choice", YES_OR_NO), "recs transferred, rec transfer"),
    **spelled(
        Field("billing", "choice", choices(monthly="", annual="annually, yearly")), "billing election, billing option"
    ),
    **spelled(Field("billing_date", "date"), "billing elected, billing election date"),
    **spelled(
        Field("terminated", "date"),
        "termination, termination date, terminated on, closed, closed on, close date, end date",
    ),
    **spelled(
        Field("brought_forward", "date"),
        "brought forward date, brought forward on, opening date, last read, last read date, billed through, billed to",
    ),
    **spelled(Field("period_start", "date"), "settlement period start, last true up, last true up date"),
    **spelled(Field("first_read", "date"), "first read date"),
    **spelled(Field("net_kwh", "number", unit="kwh"), "net kwh so far, net kwh to date, ytd net kwh, net kwh ytd"),
    **spelled(Field("kwh", "number", unit="kwh"), _BANK),
    **spelled(Field("rolled_in_kwh", "number", unit="kwh"), "kwh rolled in, rolled in, rollover kwh"),
    **spelled(Field("rolled_left_kwh", "number", unit="kwh"), "kwh rolled left, rolled left, rollover kwh left"),
    **spelled(Field("money", "number", unit=OWED), "money carried, carryover money, running balance"),
    **spelled(Field("balance", "number", unit=OWED), "opening balance, account balance, balance forward, balance owed"),
    **spelled(Field("billing_days", "number")),
    **{
        key: field
        for name in ("refundable", "minimums", "charges", "not_yet_due")
        for key, field in spelled(Field(name, "number", unit=OWED)).items()
    },
}
_WEIGHTY = re.compile(
    r"kw|watt|capacity|size|bank|credit|balance|carry|amount|owed|due|deposit|surplus|elect|trueup|annivers|status|active"
    r"|terminat|closed|discount|exempt|rate|tariff|program|class|billing|amps|recs|w9|replac|void"
)


def accounts_layout(periods: Collection[str]) -> Layout:
    """A bank that is kept by time-of-use period has a column for each, such as "kwh peak"."""
    banks = [key for key, field in _FIELDS.items() if field.name == "kwh"]
    by_period = {
        key: Field("kwh", "number", unit="kwh", period=period)
        for period in periods
        for bank in banks
        for key in (bank + period, period + bank)
    }
    fields = by_period | _FIELDS
    return Layout("accounts", lambda key: look_up(fields, key) or HOLDER_FIELDS.get(key), _WEIGHTY, placed=placed)
