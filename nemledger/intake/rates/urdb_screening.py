"""Account for every key of a URDB rate that is not priced: harmless, worth a warning, or refused."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime
from typing import Any

from ledger.errors import quoted
from nemledger.intake.rates.urdb_record import Record, as_number

_READ_ELSEWHERE = """
    energyratestructure energyweekdayschedule energyweekendschedule fueladjustmentsmonthly
    demandratestructure demandweekdayschedule demandweekendschedule demandrateunit demandwindow
    flatdemandstructure flatdemandmonths flatdemandunit
    fixedchargefirstmeter fixedchargeunits fixedmonthlycharge mincharge minchargeunits minmonthlycharge annualmincharge
    dgrules country servicetype approved startdate enddate energyattrs demandattrs fixedattrs
"""
_DESCRIPTIONS = """
    label uri name utility eiaid sector description source sourcereference sourceparent isdefault revisions
    supersedes supercedes latestupdate usenetmetering basicinformationcomments basiccomments energycomments
    demandcomments energytoulabels demandtoulabels demandlabels
"""
_WHO_MAY_TAKE_IT = """
    peakkwcapacitymin peakkwcapacitymax peakkwcapacityhistory demandmin demandmax demandhist mindemand maxdemand
    peakkwhusagemin peakkwhusagemax peakkwhusagehistory energymin energymax energyhist minenergy maxenergy demandunits
    voltageminimum voltagemaximum servicemin servicemax voltagecategory phasewiring
"""
# These only qualify a charge in _UNPRICED, and mean nothing without it.
_QUALIFIERS = "lookbackrange lookbackmonths coincidentrateschedule coincidentrateunit"
_KNOWN = {*_READ_ELSEWHERE.split(), *_DESCRIPTIONS.split(), *_WHO_MAY_TAKE_IT.split(), *_QUALIFIERS.split()}
_NO_RATCHET = "each read's demand_kw is already the billing demand"
_UNPRICED = {
    "demandratchetpercentage": ("it is a demand ratchet", _NO_RATCHET),
    "lookbackpercent": ("it is a demand ratchet", _NO_RATCHET),
    "coincidentratestructure": ("it charges for demand at the system's peak", "you post that as a fee"),
    "demandreactivepowercharge": ("it charges for reactive power", "you post that as a fee"),
    "fixedchargeeaaddl": ("it is a separate charge for each further meter", "every account has one meter"),
}
_SOUNDS_LIKE_MONEY = re.compile(
    r"charge|rate|fee|price|cost|tax|adj|rider|ratchet|credit|discount|rebate|demand|minimum|percent|sell|[$%¢]", re.I
)
_NETTING = {"net billing instantaneous": "none", "buy all sell all": "gross"}
_NOTES_SHOWN = 5


def screen(record: Record, effective: date) -> None:
    for name, value in record.fields.items():
        if name in _UNPRICED:
            if _says_something(value):
                record.cannot_price(name, *_UNPRICED[name])
        elif name not in _KNOWN:
            screen_unknown(record, name, value)
    _screen_export_rules(record)
    if record.text("country").upper() not in ("", "US", "USA", "UNITED STATES"):
        what = f"the rate is from {quoted(record.text('country'))}, and may be in another currency"
        record.cannot_price("country", what, "its prices are in the ledger's currency")
    if record.text("servicetype").lower() in ("energy", "delivery"):
        record.warn("servicetype", f"these prices are for {record.text('servicetype').lower()} alone")
    if record.fields.get("approved") is False:
        record.warn("approved", "OpenEI has not verified this rate. Check it against the tariff")
    _warn_of_dates(record, effective)
    for name in ("fixedattrs", "energyattrs", "demandattrs"):
        if notes := [note for note in _notes(record.fields.get(name)) if _SOUNDS_LIKE_MONEY.search(note)]:
            shown = ", ".join(map(quoted, notes[:_NOTES_SHOWN])) + (" and more" if notes[_NOTES_SHOWN:] else "")
            record.warn(name, f"notes are free text and are not priced. Check {shown} against the tariff")


def screen_unknown(record: Record, name: str, value: Any, path: str | None = None) -> None:
    if not _says_something(value):
        return
    if _SOUNDS_LIKE_MONEY.search(name) or _has_a_figure(value):
        record.cannot_price(name, "it is no key of the format, and may be a charge", "it changes no bill", path)
    else:
        record.warn(path or name, "it is no key of the format. It holds no figure, and was passed over")


def _screen_export_rules(record: Record) -> None:
    rules = record.text("dgrules")
    if netting := _NETTING.get(rules.lower()):
        warning = f"the rate is meant for {rules}, but the account's program decides how exports are credited"
        record.warn("dgrules", f'{warning}. A program with netting = "{netting}" bills that way')
    elif rules.lower() not in ("", "net metering"):
        record.cannot_price("dgrules", f"it asks for {quoted(rules)}", "the account's program is to credit exports")


def _warn_of_dates(record: Record, effective: date) -> None:
    start, end = _day(record.fields.get("startdate")), _day(record.fields.get("enddate"))
    if start and effective < start:
        record.warn("startdate", f"the rate started on {start}, which is after {effective}")
    if end:
        record.warn(
            "enddate", f"the rate ends on {end}. The ledger keeps it in force until you publish the next version"
        )


def _day(value: Any) -> date | None:
    """The API counts seconds. The bulk download counts milliseconds, or writes the time out."""
    with suppress(ValueError, OverflowError, OSError):
        if (number := as_number(value)) is not None:
            return datetime.fromtimestamp(int(number) // (1000 if abs(number) > 10**11 else 1), UTC).date()
        return date.fromisoformat(str(value)[:10])
    return None


def _notes(attributes: Any) -> list[str]:
    notes = []
    for each in attributes if isinstance(attributes, list) else [attributes]:
        if isinstance(each, dict):
            pairs = [(each["key"], each.get("val"))] if "key" in each else list(each.items())
            # Such a note only names a period.
            notes += [f"{key}: {value}" for key, value in pairs if not str(key).startswith("TOU-")]
        elif each is not None:
            notes.append(str(each))
    return notes


def _says_something(value: Any) -> bool:
    """Anything but zeros, blanks and units."""
    if isinstance(value, dict):
        return any(_says_something(inner) for key, inner in value.items() if key != "unit")
    if isinstance(value, list):
        return any(map(_says_something, value))
    return bool(value) and as_number(value) != 0


def _has_a_figure(value: Any) -> bool:
    if isinstance(value, (dict, list)):
        return any(map(_has_a_figure, value.values() if isinstance(value, dict) else value))
    return bool(as_number(value)) or (isinstance(value, str) and re.search(r"\$ ?[\d.]|\d ?[%¢]", value) is not None)
