"""The fields for a read that is typed in. They follow what the account's rate needs of a meter."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import RateBook
from nemledger.dispute.missing_reads import dials_on
from nemledger.web.desk.forms.fields import Field, Values, typed
from tariffs.schedule import Season

FIGURES = {"delivered_kwh": "delivered kWh", "received_kwh": "received kWh", "demand_kw": "demand kW"}
DELIVERED_HINT, RECEIVED_HINT = "From the grid to the customer.", "From the customer to the grid."
QUALITIES = {"actual": "Actual", "estimated": "Estimated"}


def meters_of(account: CustomerGenerator) -> list[str | None]:
    """Those in service, or else those that were last read. None is a meter with no name."""
    service = account.service_on(date.max)
    latest = [read.meter for read in account.reads if read.end == account.reads[-1].end]
    billed = [meter for meter in service.meters or latest if meter is None or meter != service.production_meter]
    return [*(billed or [None]), *filter(None, [service.production_meter])]


def usage_fields(seasons: list[Season], group: str, prefix: str = "") -> Iterator[Field]:
    """A register that one season lacks may be left empty. The preview shows the hold if it was needed."""
    timed = [season for season in seasons if len(season.periods) > 1]
    periods = dict.fromkeys(period.name for season in timed for period in season.periods)
    charges = [charge for season in seasons for charge in season.demand]

    def figure(name: str, label: str, hint: str = "") -> Field:
        return Field(prefix + name, label, "figure", hint=hint, is_required=False, group=group)

    for period in periods:
        for name, words in FIGURES.items():
            if name != "demand_kw" or any(charge.period == period for charge in charges):
                yield figure(f"tou.{period}.{name}", f"{period}, {words}")
    if not periods:
        yield figure("delivered_kwh", "Delivered kWh", DELIVERED_HINT)
        yield figure("received_kwh", "Received kWh", RECEIVED_HINT)
    if any(not charge.is_timed for charge in charges):
        yield figure("demand_kw", "Demand kW")


def reading_fields(account: CustomerGenerator, since: date, meter: str | None, prefix: str = "") -> Iterator[Field]:
    """Where the read before had dials."""
    group = f"Or, in place of kWh, the dials{f' of meter {meter}' if meter else ''}"
    for name, dial in dials_on(account, since, meter).items():
        label, hint = f"{name.replace('.', ', ').capitalize()}, reading", f"It stood at {typed(dial.current)}."
        yield Field(f"{prefix}readings.{name}", label, "figure", hint=hint, is_required=False, group=group)


def seasons_of(account: CustomerGenerator, book: RateBook, on: date) -> list[Season]:
    versions = book.rate(account.service_on(on).rate).versions
    since = max((each.effective for each in versions if each.effective <= on), default=date.min)
    return [season for each in versions if each.effective >= since for season in each.schedule.seasons]


def usage_in(values: Values, prefix: str = "") -> dict[str, Any]:
    """The figures that were filled in, as a draft takes them."""
    given = {name.removeprefix(prefix): value for name, value in values.items() if value and name.startswith(prefix)}
    registers: dict[str, dict[str, str]] = {}
    for name, value in given.items():
        if name.startswith("tou."):
            period, _, figure = name.removeprefix("tou.").rpartition(".")
            registers.setdefault(period, {})[figure] = value
    readings = {name.removeprefix("readings."): value for name, value in given.items() if name.startswith("readings.")}
    found = {name: given.get(name) for name in FIGURES} | {"registers": registers, "readings": readings}
    return {name: value for name, value in found.items() if value}
