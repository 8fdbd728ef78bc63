"""Every event that the log can hold. A class's name is its stored topic, and never changes."""

import datetime as dt
from decimal import Decimal
from typing import Literal, get_args

import msgspec

from tariffs.export_prices import ExportPrices
from tariffs.program import CustomerClass, RuleOverrides, Rules, SurplusOption, Technology
from tariffs.schedule import Schedule, Value
from tariffs.usage import Intervals, Register

RESERVED_PREFIX = "nemledger:"


class Event(Value, frozen=True, kw_only=True, gc=False, tag=True, tag_field="type"):
    id: str
    actor: str | None = None
    reason: str | None = None
    replaces: str | None = None


class ProgramAdopted(Event, frozen=True, kw_only=True):
    """The utility offers a program: a preset, its own based on one, or its own from nothing."""

    program: str
    based_on: str | None = None
    rules: RuleOverrides | None = None
    # Filled in by the ledger, which never looks at the preset again.
    full_rules: Rules | None = None


class ProgramAmended(Event, frozen=True, kw_only=True):
    """Eligibility and caps change from `effective`, billing rules from the next settlement period."""

    program: str
    effective: dt.date
    rules: RuleOverrides
    # Filled in by the ledger. An amendment that was stored without it never reaches a period that never settles.
    reaches_open_periods: bool = False


class RatePublished(Event, frozen=True, kw_only=True):
    """A version of a rate, in force until the next one."""

    rate: str
    effective: dt.date
    schedule: Schedule


class ProgramPricesPublished(Event, frozen=True, kw_only=True):
    """Each price stays in force until it is published again."""

    program: str
    effective: dt.date
    surplus_rate: Decimal | None = None
    surplus_candidates: dict[str, Decimal] | None = None
    program_fee: Decimal | None = None
    nbc_per_kwh: Decimal | None = None
    export_prices: ExportPrices | None = None


class PeakDemandDeclared(Event, frozen=True, kw_only=True):
    """The utility's peak demand, of which a program's cap is a percentage."""

    program: str
    effective: dt.date
    peak_kw: Decimal


class AccountEvent(Event, frozen=True, kw_only=True):
    account: str


class DatedEvent(AccountEvent, frozen=True, kw_only=True):
    date: dt.date


class Interconnected(DatedEvent, frozen=True, kw_only=True):
    """A customer-generator starts service. This opens the account."""

    program: str
    rate: str
    customer_class: CustomerClass
    capacity_kw: Decimal
    technology: Technology
    agreement_date: dt.date | None = None
    service_amps: Decimal | None = None
    meters: tuple[str, ...] | None = None
    production_meter: str | None = None
    waiver: str | None = None


class Dial(Value, frozen=True, kw_only=True):
    """Readings of one cumulative register, kept as evidence. They are never billed from."""

    register: Literal["delivered", "received", "net"]
    previous: Decimal
    current: Decimal
    multiplier: Decimal = Decimal(1)
    digits: int | None = None
    period: str | None = None
    serial: str | None = None


class MeterRead(AccountEvent, frozen=True, kw_only=True):
    """One meter over the days from `start` up to, and not including, the read date `end`."""

    start: dt.date
    end: dt.date
    delivered_kwh: Decimal | None = None
    received_kwh: Decimal | None = None
    tou: dict[str, Register] | None = None
    intervals: Intervals | None = None
    demand_kw: Decimal | None = None
    meter: str | None = None
    quality: Literal["actual", "estimated"] = "actual"
    net_only: bool = False
    dials: tuple[Dial, ...] = ()


class SurplusElected(DatedEvent, frozen=True, kw_only=True):
    """How the customer wants net surplus compensated."""

    option: SurplusOption
    w9: bool = False
    transfer_recs: bool = False


class BillingElected(DatedEvent, frozen=True, kw_only=True):
    """Whether the customer pays for energy each month or once a year."""

    billing: Literal["monthly", "annual"]


class RateChanged(DatedEvent, frozen=True, kw_only=True):
    """A read already under way on `date` keeps the old rate."""

    rate: str
    customer_class: CustomerClass | None = None
    waiver: str | None = None


class FacilityChanged(DatedEvent, frozen=True, kw_only=True):
    """What is left out stays as it was."""

    capacity_kw: Decimal
    technology: Technology | None = None
    service_amps: Decimal | None = None
    meters: tuple[str, ...] | None = None
    production_meter: str | None = None
    waiver: str | None = None


class ProgramChanged(DatedEvent, frozen=True, kw_only=True):
    """The first read dated on or after `date` reconciles the old program. Later ones use the new."""

    program: str
    agreement_date: dt.date | None = None
    waiver: str | None = None


class Terminated(DatedEvent, frozen=True, kw_only=True):
    """Service ends. The read of this date is final."""

    waiver: str | None = None


class FeeCharged(DatedEvent, frozen=True, kw_only=True):
    amount: Decimal
    label: str


class AdjustmentPosted(DatedEvent, frozen=True, kw_only=True):
    """Negative is in the customer's favour. `bill` names the bill that it concerns."""

    amount: Decimal
    label: str
    bill: str | None = None


class PaymentReceived(DatedEvent, frozen=True, kw_only=True):
    amount: Decimal


class RefundPaid(DatedEvent, frozen=True, kw_only=True):
    amount: Decimal


class BroughtForward(DatedEvent, frozen=True, kw_only=True):
    """An account's state at the read date `date`, from the system that it moves out of."""

    period_start: dt.date | None = None
    net_kwh: Decimal | None = None
    kwh: Decimal | None = None
    kwh_by_period: dict[str, Decimal] | None = None
    rolled_in_kwh: Decimal | None = None
    rolled_left_kwh: Decimal | None = None
    money: Decimal | None = None
    first_read: dt.date | None = None
    refundable: Decimal | None = None
    minimums: Decimal | None = None
    charges: Decimal | None = None
    billing_days: int | None = None
    balance: Decimal | None = None
    not_yet_due: Decimal | None = None


class DoubtAccepted(DatedEvent, frozen=True, kw_only=True):
    """Someone has looked into an event, or a missing read, and `reason` says why it may stand. It changes no figure.

    `accepts` is the id of the doubt, and `date` is that of what was doubted.
    """

    accepts: str


def missing_read_id(account: str, start: dt.date) -> str:
    """What stands for an event's id in a doubt about a read that never came."""
    return f"missing:{account}/{start}"


class Voided(Event, frozen=True, kw_only=True):
    """Takes an event out of force, for good. `account` is left out for a rate-book event.

    `returned_on` is the day on which the bank sent a payment back.
    """

    voids: str
    account: str | None = None
    waiver: str | None = None
    returned_on: dt.date | None = None


class BillEvent(AccountEvent, frozen=True, kw_only=True):
    """`as_of` is the position that it was computed at, under that `edition` of the rules.

    `run` is the position of the first bill of its billing run. The first release's bills have none.
    """

    read_date: dt.date
    revision: int
    as_of: int
    edition: int
    posted: Decimal
    run: int | None = None

    @property
    def bill(self) -> str:
        return f"{self.account}/{self.read_date}"


class BillIssued(BillEvent, frozen=True, kw_only=True):
    # Kept as the bytes that were issued, so that an audit compares those and no re-encoding.
    statement: msgspec.Raw


class BillCancelled(BillEvent, frozen=True, kw_only=True):
    pass


RateBookEvent = ProgramAdopted | ProgramAmended | RatePublished | ProgramPricesPublished | PeakDemandDeclared
MoneyEvent = FeeCharged | AdjustmentPosted | PaymentReceived | RefundPaid
SubmittedEvent = (
    RateBookEvent
    | Interconnected
    | MeterRead
    | SurplusElected
    | BillingElected
    | RateChanged
    | FacilityChanged
    | ProgramChanged
    | Terminated
    | MoneyEvent
    | BroughtForward
    | DoubtAccepted
    | Voided
)
AnyEvent = SubmittedEvent | BillIssued | BillCancelled

SUBMITTED_TYPES: dict[str, type[Event]] = {kind.__name__: kind for kind in get_args(SubmittedEvent)}
