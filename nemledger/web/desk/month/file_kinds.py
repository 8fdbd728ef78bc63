"""The kinds of file that can be uploaded, and the options that each takes."""

from collections.abc import Callable
from typing import Any, get_args
from urllib.parse import urlencode

import msgspec

from ledger.ports import Writer
from nemledger.intake.meter.options import Unit
from nemledger.intake.reconciling.reconcile import ImportReceipt
from nemledger.web import imports
from nemledger.web.desk.forms.fields import Field, Values
from nemledger.web.doors import FILE_OPTIONS
from nemledger.web.queries import parse_query

_CHOICES = {
    "date_order": {"mdy": "mdy: 03/04 is in March", "dmy": "dmy: 03/04 is in April", "ymd": "ymd: the year is first"},
    "decimal": {"point": "point: 1,234.5", "comma": "comma: 1.234,5"},
    "ends": {"read-date": "read-date: the day it was read", "last-day": "last-day: the last day covered"},
    "stamps": {"start": "start of its interval", "end": "end of its interval"},
    "unit": {unit: unit for unit in get_args(Unit)},
}
_HINTS = {
    "column": "One to a line, as in delivered_kwh=Usage In",
    "default": "For rows that lack a field. One to a line, as in digits=5",
    "ignore": "One header to a line.",
    "reason": "Kept with each event that is stored.",
    "encoding": "Such as cp1252.",
    "account": "Without one, each meter goes to the account that lists it.",
    "read_dates": "One to a line, as in 2025-01-31. Without any, reads are cut by calendar month.",
    "timezone": "Of the file's clock times.",
}
# Few files need any of the others, which are folded away.
_IN_PLAIN_SIGHT = ("account", "read_dates")


class FileKind(msgspec.Struct, frozen=True):
    """`samples` name the templates that show it."""

    title: str
    description: str
    query: type[msgspec.Struct]
    store: Callable[[Writer, bytes, Any, str], ImportReceipt]
    samples: tuple[str, ...] = ()

    @property
    def fields(self) -> list[Field]:
        own = {field.name: field for field in msgspec.structs.fields(self.query)}
        return [_field(own[name], label) for name, label in FILE_OPTIONS.items() if name in own]

    def asked(self, values: Values, *, dry_run: bool) -> msgspec.Struct:
        """A table is always read as a partial import, so that the clerk learns what is sound and what is not."""
        given = [("dry_run", str(dry_run))] + [("partial", "true")] * ("partial" in self.query.__struct_fields__)
        for field in self.fields:
            lines = (line.strip() for line in values[field.name].splitlines())
            given += ((field.name, "true" if field.kind == "check" else line) for line in lines if line)
        return parse_query(urlencode(given, errors="replace").encode(), self.query)


FILE_KINDS = {
    "reads": FileKind(
        "Reads",
        "A table of usage or dial readings: CSV or xlsx.",
        imports.ReadsQuery,
        imports.reads,
        ("reads", "dials", "tou"),
    ),
    "payments": FileKind(
        "Payments", "A table of payments: CSV or xlsx.", imports.TableQuery, imports.payments, ("payments",)
    ),
    "meter": FileKind("Meter file", "Green Button, CMEP or a table of intervals.", imports.MeterQuery, imports.meter),
    "accounts": FileKind(
        "Accounts",
        "A table of accounts, with names and addresses: CSV or xlsx.",
        imports.TableQuery,
        imports.accounts,
        ("accounts", "opening"),
    ),
}


def _field(option: msgspec.structs.FieldInfo, label: str) -> Field:
    name = option.name
    choices = {"": "Tell it from the file"} | _CHOICES[name] if name in _CHOICES else {}
    return Field(
        name,
        label,
        "choice" if choices else "check" if option.default is False else "lines" if option.default == () else "text",
        hint=_HINTS.get(name, ""),
        choices=choices,
        is_required=False,
        group="" if name in _IN_PLAIN_SIGHT else "Options",
    )
