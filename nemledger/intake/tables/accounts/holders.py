"""The names and addresses in a table of accounts, as entries of the directory."""

import re
from collections.abc import Mapping
from typing import Any

from msgspec.structs import replace

from ledger.directory import Address, DirectoryEntry
from nemledger.accounts.directory import problems_of
from nemledger.common.wording import counted
from nemledger.intake.tables.fields import Field, spelled
from nemledger.intake.tables.table import Table

_PLACES = {
    "service": "service, svc, serv, site, premise, premises, property, location, physical",
    "mailing": "mailing, mail, mail to, billing, bill, bill to, postal",
}
_PARTS = {
    "address": "address, addr, address 1, addr 1, address line 1, street, street 1, street address",
    "line2": "address 2, addr 2, address line 2, street 2, apt, suite",
    "city": "city, town, city state zip, csz",
    "state": "state, st",
    "zip": "zip, zip code, postal code, postcode, zip4, zip5",
}
_ZIP = re.compile(r"([0-9]{3,5})(?:\.0|[- ]?([0-9]{4}))?")
_ENDS_IN_A_ZIP = re.compile(r"[ ,][0-9]{5}(?:-[0-9]{4})?$")


def _address_fields() -> dict[str, Field]:
    fields: dict[str, Field] = {}
    for part, spellings in _PARTS.items():
        fields |= spelled(Field(part, "label"), spellings)
        for place, words in _PLACES.items():
            joined = (f"{word} {spelling}" for word in words.split(",") for spelling in spellings.split(","))
            fields |= spelled(Field(f"{place}_{part}", "label"), ",".join(joined))
    return fields


HOLDER_FIELDS = {
    **spelled(
        Field("customer_name", "label"),
        "name, cust name, account name, acct name, account holder, member name, full name, billing name, bill name",
        "customer, member, owner, owner name, business name, company, company name",
    ),
    **spelled(Field("first_name", "label"), "first, given name, fname, customer first name"),
    **spelled(Field("last_name", "label"), "last, surname, family name, lname, customer last name"),
    **_address_fields(),
    **spelled(Field("service_address", "label"), vague="location, service location, premise, premises"),
    **spelled(Field("address", "label"), "customer address"),
}


def placed(found: Mapping[int, Field]) -> dict[int, Field]:
    """A plain "City" is that of the address to its left. A plain "Address" is whichever the table lacks."""
    names = {field.name for field in found.values()}
    plain = "mailing" if "service_address" in names else "service"
    columns, place = {}, "mailing" if "mailing_address" in names and "address" not in names else "service"
    for at, field in sorted(found.items()):
        if field.name.endswith("address"):
            place = field.name.removesuffix("address").rstrip("_") or plain
        columns[at] = replace(field, name=f"{place}_{field.name}") if field.name in _PARTS else field
    return columns


def entries_of(table: Table) -> list[tuple[int, DirectoryEntry]]:
    """No bill rests on a name, so one that cannot be kept only gives a warning."""
    entries, unmailable = [], []
    for record in table.records:
        row = record.values
        entry = DirectoryEntry(row["account"], _name(row), *_addresses(row))
        if problems := problems_of(entry):
            table.warnings += [f"line {record.line}: the name and addresses were not kept. {p}" for p in problems]
            continue
        entries.append((record.line, entry))
        if (to := entry.mail_to) and to.street and not (to.zip or _ENDS_IN_A_ZIP.search(to.lines[-1])):
            unmailable.append(record.line)
    if unmailable:
        count = counted(len(unmailable), "row")
        table.warnings.append(f"The address to mail to has no ZIP code in {count}, first on line {unmailable[0]}.")
    return entries


def _name(row: Mapping[str, Any]) -> str | None:
    name = row.get("customer_name") or " ".join(row[part] for part in ("first_name", "last_name") if part in row)
    return _if_worded(name)


def _if_worded(text: str) -> str | None:
    """ "Customer #" and "Location #" are headed as a name and an address are, and hold only a number."""
    return text if any(map(str.isalpha, text)) else None


def _addresses(row: Mapping[str, Any]) -> tuple[Address | None, Address | None]:
    service, mailing = ({part: row[key] for part in _PARTS if (key := f"{place}_{part}") in row} for place in _PLACES)
    # Where mail goes to the premises, one set of columns often gives the city of both.
    if street := service.get("address"):
        if "address" not in mailing and service.keys() == {"address"}:
            service, mailing = mailing | service, {}
        elif mailing.get("address", "").casefold() == street.casefold():
            service, mailing = mailing | service, service | mailing
        elif "address" not in mailing:
            mailing = {}
    return _address(service), _address(mailing)


def _address(parts: Mapping[str, str]) -> Address | None:
    if not parts:
        return None
    street = ", ".join(filter(None, (line.strip(" ,") for line in parts.get("address", "").splitlines())))
    return Address(
        _if_worded(street), parts.get("city"), parts.get("state"), _zip(parts.get("zip")), parts.get("line2")
    )


def _zip(text: str | None) -> str | None:
    """With the leading zeros that a spreadsheet drops."""
    found = _ZIP.fullmatch(text or "")
    return "-".join(filter(None, (found[1].zfill(5), found[2]))) if found else text
