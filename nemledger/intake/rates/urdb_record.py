"""One URDB rate under the API's names, whichever spelling its file has, with what is wrong in it."""

import re
from collections.abc import Collection
from decimal import Decimal
from typing import Any

from ledger.admission.checks.values import MAX_MONEY, MAX_PLACES
from ledger.errors import Problem, quoted

# The bulk download's names, once folded, where they differ from the API's.
_API_NAMES = {
    "id": "label",
    "ratename": "name",
    "utilityname": "utility",
    "effectivedate": "startdate",
    "energyratestrux": "energyratestructure",
    "energyweekdaysched": "energyweekdayschedule",
    "energyweekendsched": "energyweekendschedule",
    "demandratestrux": "demandratestructure",
    "demandweekdaysched": "demandweekdayschedule",
    "demandweekendsched": "demandweekendschedule",
    "demandrateunits": "demandrateunit",
    "flatdemandstrux": "flatdemandstructure",
    "flatdemandunits": "flatdemandunit",
    "coincidentratestrux": "coincidentratestructure",
    "coincidentsched": "coincidentrateschedule",
    "coincidentrateunits": "coincidentrateunit",
    "demandreactpwrcharge": "demandreactivepowercharge",
    "energykeyvals": "energyattrs",
    "demandkeyvals": "demandattrs",
    "fixedkeyvals": "fixedattrs",
}
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_LARGEST_EXPONENT = 400
_MAX_PROBLEMS = 100


def folded(key: str) -> str:
    return re.sub(r"[\s_-]", "", key).lower()


def api_name(key: str) -> str:
    return _API_NAMES.get(folded(key), folded(key))


def as_number(value: Any) -> Decimal | None:
    if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
        value = Decimal(value.strip())
    return value if isinstance(value, Decimal) and abs(value.adjusted()) <= _LARGEST_EXPONENT else None


class Record:
    """Fields that are null or empty are left out. Problems name a field as the file spells it."""

    def __init__(self, rate: dict[str, Any], file: str | None, ignore: Collection[str]) -> None:
        self._file, self._ignore = file, {api_name(name) for name in ignore}
        self._spelled: dict[str, str] = {}
        self.fields: dict[str, Any] = {}
        self.problems: list[Problem] = []
        self.warnings: list[str] = []
        self.ignored: list[str] = []
        for key, value in rate.items():
            name = api_name(key)
            if value in (None, "", [], {}):
                continue
            if self.fields.setdefault(name, value) != value and name != "label":
                self.refuse(key, f"it contradicts {self.spelled(name)}", "Keep one of the two")
            self._spelled.setdefault(name, key)

    def spelled(self, path: str) -> str:
        name, bracket, rest = path.partition("[")
        return (self._spelled.get(name, name) + bracket + rest)[:200]

    def refuse(self, path: str, message: str, cure: str) -> None:
        problem = Problem(file=self._file, field=self.spelled(path), message=message, cure=cure)
        if len(self.problems) < _MAX_PROBLEMS and problem not in self.problems:
            self.problems.append(problem)

    def warn(self, path: str, warning: str) -> None:
        if len(self.warnings) < _MAX_PROBLEMS:
            self.warnings.append(f"{self.spelled(path)}: {warning}.")

    def ignores(self, name: str) -> bool:
        return name in self._ignore

    def cannot_price(self, name: str, what: str, unless: str, path: str | None = None) -> None:
        """Refused, unless a person has said that it does not apply."""
        if not self.ignores(name):
            cure = f"If {unless}, import the rest with --ignore {self.spelled(name)}"
            self.refuse(path or name, f"{what}, which nemledger cannot price", cure)
        elif name not in self.ignored:
            self.ignored.append(name)
            self.warn(path or name, f"{what}. It is left out, as --ignore asks")

    def number(self, path: str, value: Any) -> Decimal | None:
        """None if it is absent, or after refusing it."""
        number = as_number(value)
        if number is None and value is not None:
            self.refuse(path, f"{quoted(value)} is not a number", "Write a plain decimal such as 0.15")
        # The database holds binary floats, whose last digits are noise.
        is_noisy = number is not None and number.adjusted() < 12 and number != round(number, MAX_PLACES)
        return round(number, 15).normalize() if number is not None and is_noisy else number

    def amount(self, name: str) -> Decimal | None:
        """A top-level figure, or None where it is absent or zero."""
        number = self.number(name, self.fields.get(name))
        if number is not None and not 0 <= number <= MAX_MONEY:
            cure = "Check it against the tariff. A credit can be posted as an adjustment"
            self.refuse(name, f"{quoted(number)} is not from 0 to {MAX_MONEY:,}", cure)
            return None
        return number or None

    def text(self, name: str) -> str:
        return " ".join(str(self.fields.get(name, "")).split())
