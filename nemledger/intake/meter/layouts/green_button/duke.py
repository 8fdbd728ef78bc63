"""Duke Energy's download has no ReadingType and no UsagePoint. Each block names its own service and unit."""

from ledger.errors import refusal
from nemledger.intake.cells.headers import header_words
from nemledger.intake.cells.words import ENERGY_UNITS, unit_in
from nemledger.intake.meter.layouts.green_button.codes import WATT_HOURS
from nemledger.intake.meter.layouts.green_button.espi import Block, Resource
from nemledger.intake.meter.options import MeterOptions

_SERVICE_KINDS = {"ELECTRIC": "0", "GAS": "1"}


def described_by_itself(block: Block, line: int, options: MeterOptions) -> tuple[Resource, Resource] | None:
    """The usage point and reading type that the block would have in the standard's own words."""
    if not (said := dict(block.described)):
        return None
    if not (stated := said.get("unitOfMeasure") or options.unit):
        raise refusal("the readings have no unitOfMeasure", "If they are kWh, give --unit kWh", line=line)
    unit, meter = unit_in(header_words(stated.lower())) or stated, said.get("meterSerialNumber", "")
    named = said.get("serviceType", "ELECTRIC")
    service = {"kind": _SERVICE_KINDS.get(named.upper(), named), "meterSerialNumber": meter}
    kind = {
        "uom": WATT_HOURS if unit in ENERGY_UNITS else stated,
        "powerOfTenMultiplier": str(3 + ENERGY_UNITS.get(unit, 0)),
        "secondsPerInterval": said.get("secondsPerInterval", ""),
    }
    point = Resource("UsagePoint", line, service, href=said.get("servicePointId") or meter)
    return point, Resource("ReadingType", line, kind)
