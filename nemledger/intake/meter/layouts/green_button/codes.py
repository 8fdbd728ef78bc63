"""What the codes of a ReadingType mean, by the enumerations of the standard's schema, espi.xsd 3.3."""

from collections.abc import Mapping

from ledger.errors import quoted
from nemledger.intake.cells.words import Direction, word_set

Fields = Mapping[str, str]

WATT_HOURS = "72"
# Forward is quadrants 1 and 4, and reverse is 2 and 3. 0 is "not applicable".
DIRECTIONS: dict[str, Direction] = {
    **dict.fromkeys(("1", "8"), "delivered"),
    **dict.fromkeys(("19", "10"), "received"),
    **dict.fromkeys(("4", "0"), "net"),
}
# Bulk quantity, continuous cumulative, cumulative, summation, latching and bounded.
REGISTERS = word_set("1 2 3 9 13 14")
# Indicating, time delay and instantaneous. Of energy, each may be a look at a register.
SNAPSHOTS = word_set("6 10 12")
# One wire each, alone or against neutral. Any other code is the whole service.
PHASES = {
    code: phase
    for phase, codes in {"A": "128 129", "B": "64 65", "C": "32 33", "S1": "512 528", "S2": "256 272"}.items()
    for code in codes.split()
}
# Each sorts energy by its price.
PERIOD_FIELDS = ("tou", "cpp", "consumptionTier")
# By reference day, by interpolation, questionable, projected, and normalized for weather. Duke writes words.
ESTIMATED_QUALITIES = word_set("8 9 10 12 15 ESTIMATED")
MISSING_QUALITIES = word_set("MISSING")
# Valid, edited by hand, derived, raw, validated, verified, and of revenue quality.
KNOWN_QUALITIES = word_set("0 7 11 14 17 18 19 ACTUAL") | ESTIMATED_QUALITIES | MISSING_QUALITIES | {""}

# None, and secondary, primary and transmission metered.
_ELECTRICITY = word_set("0 1 2 26")
# None, average, normal and sum. The rest are peaks, thresholds and nominal values.
_AMOUNTS = word_set("0 2 12 26")
# In the line, in general, and in the transformer.
_LOSSES = word_set("31 32 48")


def not_electric_energy(service: str, fields: Fields) -> str | None:
    """What it is instead. `service` is the usage point's kind."""
    commodity = fields.get("commodity", "0")
    if commodity not in _ELECTRICITY or (commodity == "0" and service != "0"):
        other = f"commodity {quoted(commodity)}" if commodity != "0" else f"service {quoted(service)}"
        return "gas" if commodity == "7" or service == "1" else f"another {other}"
    if fields.get("uom") != WATT_HOURS:
        return f"a unit other than watt-hours (uom {quoted(fields.get('uom', ''))})"
    if fields.get("flowDirection", "0") not in DIRECTIONS:
        return f"a flow other than forward, reverse or net (flowDirection {quoted(fields['flowDirection'])})"
    if fields.get("kind") in _LOSSES:
        return "losses"
    return None if fields.get("dataQualifier", "0") in _AMOUNTS else "a maximum or minimum"


def is_register(fields: Fields) -> bool:
    return fields.get("accumulationBehaviour") in REGISTERS


def period_of(fields: Fields) -> str:
    """Such as "tou 2". Empty for energy at any price."""
    return ", ".join(f"{name} {fields[name]}" for name in PERIOD_FIELDS if fields.get(name, "0") not in ("0", ""))
