"""A net metering program: its rules, and the clause that each comes from."""

from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, Literal, get_args

import msgspec
from msgspec import UNSET, UnsetType

from tariffs.calendar import add_months
from tariffs.schedule import Value

CustomerClass = Literal["residential", "small_commercial", "commercial", "industrial", "agricultural"]
Technology = Literal[
    "solar",
    "wind",
    "biomass",
    "geothermal",
    "fuel_cell",
    "small_hydro",
    "digester_gas",
    "landfill_gas",
    "waste_conversion",
    "ocean",
    "hybrid",
]
Netting = Literal["read", "none", "gross"]
Exports = Literal["retail", "export_prices", "surplus_rate"]
Carry = Literal["kwh", "money", "none"]
CreditPays = Literal["energy", "charges"]
Payment = Literal["monthly", "at_true_up"]
SurplusOption = Literal["payment", "bill_credit", "rollover", "none"]
Surplus = Literal[SurplusOption, "elected"]
Leftover = Literal["refund", "surplus"]
LeftoverMoney = Literal["forfeit", "pay"]
RecDisposition = Literal["payment", "bill_credit", "forfeited"]

CLASSES: tuple[CustomerClass, ...] = get_args(CustomerClass)
# Or a day of the year, as MM-DD.
SETTLEMENTS = ("anniversary_month", "anniversary_date", "december", "none")
# What a program that is based on no preset must give.
REQUIRED_RULES = ("title", "timezone", "carry", "settlement", "surplus")
PRESETS = ("biggs", "stockton", "ukiah", "riverside", "shasta-lake-a1", "shasta-lake-a2")


class Rules(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """Stored in full when a program is adopted. `clauses` is keyed by rule name and by line kind.

    A default is what a ledger that was stored without the rule goes by, so it may never change.
    """

    title: str
    timezone: str
    netting: Netting | None = None
    exports: Exports | None = None
    carry: Carry
    credit_pays: CreditPays = "energy"
    minimum_uses_credit: bool = True
    settlement: str
    annual_billing_classes: tuple[CustomerClass, ...] = ()
    payment: Payment = "monthly"
    surplus: Surplus
    surplus_options: tuple[SurplusOption, ...] = ("payment", "bill_credit", "none")
    notice_days: int | None = None
    needs_w9: bool = False
    leftover_kwh: Leftover = "refund"
    leftover_money: LeftoverMoney = "forfeit"
    surplus_rate_months: int | None = None
    recs_to_utility: tuple[RecDisposition, ...] = ()
    program_charges: bool = False
    fixed_per_meter: bool = False
    expires: date | None = None
    term_years: int | None = None
    successor: str | None = None
    max_kw: dict[CustomerClass, Decimal]
    technologies: tuple[Technology, ...]
    classes: tuple[CustomerClass, ...] = CLASSES
    interconnected_before: date | None = None
    agreement_before: date | None = None
    cap_kw: Decimal | None = None
    cap_percent: Decimal | None = None
    back_billing_limit: int | None = None
    clauses: dict[str, str]

    def clause(self, name: str) -> str:
        return self.clauses.get(name) or f"nemledger billing rules, {name} (the tariff has no clause for it)"

    def expiry(self, interconnected: date) -> date | None:
        """The day on which the program ends for one account."""
        if self.term_years is None:
            return self.expires
        return min(add_months(interconnected, 12 * self.term_years), self.expires or date.max)

    def offers(self, option: SurplusOption) -> bool:
        return self.surplus == "elected" and option in self.surplus_options

    @property
    def netting_in_force(self) -> Netting:
        return self.netting or ("none" if self.carry == "none" else "read")

    @property
    def exports_in_force(self) -> Exports:
        return self.exports or ("surplus_rate" if self.carry == "none" else "retail")

    @property
    def nets_at_retail(self) -> bool:
        """Net metering proper: an exported kWh cancels an imported one, in this read or a later one."""
        return self.carry != "none" and (self.netting_in_force, self.exports_in_force) == ("read", "retail")

    @property
    def may_roll_over(self) -> bool:
        return self.surplus == "rollover" or self.offers("rollover")

    @property
    def offers_billing_election(self) -> bool:
        return bool(self.annual_billing_classes) and self.payment == "monthly"


class RuleOverrides(Value, frozen=True, kw_only=True):
    """Rules that differ from a preset, or that an amendment changes. Null switches a rule off."""

    title: str | UnsetType = UNSET
    timezone: str | UnsetType = UNSET
    netting: Netting | UnsetType | None = UNSET
    exports: Exports | UnsetType | None = UNSET
    carry: Carry | UnsetType = UNSET
    credit_pays: CreditPays | UnsetType = UNSET
    minimum_uses_credit: bool | UnsetType = UNSET
    settlement: str | UnsetType = UNSET
    annual_billing_classes: tuple[CustomerClass, ...] | Literal["all"] | UnsetType = UNSET
    payment: Payment | UnsetType = UNSET
    surplus: Surplus | UnsetType = UNSET
    surplus_options: tuple[SurplusOption, ...] | UnsetType = UNSET
    notice_days: int | UnsetType | None = UNSET
    needs_w9: bool | UnsetType = UNSET
    leftover_kwh: Leftover | UnsetType = UNSET
    leftover_money: LeftoverMoney | UnsetType = UNSET
    surplus_rate_months: int | UnsetType | None = UNSET
    recs_to_utility: tuple[RecDisposition, ...] | UnsetType = UNSET
    program_charges: bool | UnsetType = UNSET
    fixed_per_meter: bool | UnsetType = UNSET
    expires: date | UnsetType | None = UNSET
    term_years: int | UnsetType | None = UNSET
    successor: str | UnsetType | None = UNSET
    max_kw: dict[CustomerClass | Literal["default"], Decimal] | Decimal | UnsetType | None = UNSET
    technologies: tuple[Technology, ...] | UnsetType = UNSET
    classes: tuple[CustomerClass, ...] | UnsetType = UNSET
    interconnected_before: date | UnsetType | None = UNSET
    agreement_before: date | UnsetType | None = UNSET
    cap_kw: Decimal | UnsetType | None = UNSET
    cap_percent: Decimal | UnsetType | None = UNSET
    back_billing_limit: int | UnsetType | None = UNSET
    clauses: dict[str, str] | UnsetType = UNSET

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in msgspec.structs.asdict(self).items() if value is not UNSET}


@cache
def preset(name: str) -> Rules:
    from importlib.resources import files

    rules = msgspec.toml.decode((files("tariffs") / "presets" / f"{name}.toml").read_bytes(), type=Rules)
    return msgspec.structs.replace(rules, minimum_uses_credit=False)
