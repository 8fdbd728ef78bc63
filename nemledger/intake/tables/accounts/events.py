"""A table with a row for each account, as its interconnection, elections, opening state and termination."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from ledger.admission.checks.values import is_name
from ledger.errors import quoted
from ledger.events import AccountEvent, BillingElected, BroughtForward, Interconnected, SurplusElected, Terminated
from ledger.ports import Reader
from nemledger.intake.cells.headers import header_key
from nemledger.intake.reconciling.identity import likeness
from nemledger.intake.reconciling.periods import Periods, rates_name
from nemledger.intake.tables.accounts.fields import accounts_layout
from nemledger.intake.tables.known_accounts import LOST_ZEROS, by_account, unknown_account
from nemledger.intake.tables.table import Opener, Record, Table

_NEEDED = ("interconnected", "program", "rate", "customer_class", "capacity_kw", "technology")
_OPTIONAL = ("agreement_date", "service_amps", "meters", "production_meter")
_METER = re.compile(r"(?:meter|mtr)(?:serial)?(?:number|num|nbr|no|nr|id)?s?")
_OPENING = (
    "period_start", "net_kwh", "kwh", "money", "first_read", "refundable",
    "minimums", "charges", "billing_days", "balance", "not_yet_due", "rolled_in_kwh", "rolled_left_kwh",
)  # fmt: skip


def read_accounts(ledger: Reader, opened: Opener) -> tuple[Table, list[tuple[int, AccountEvent]]]:
    book = ledger.rate_book()
    periods = Periods(book)
    table = opened(accounts_layout(periods.keys))
    _offer_meters(table)
    stored = set(ledger.account_names(ledger.last_position()))
    lookalikes = {likeness(name): name for name in stored}
    events: list[tuple[int, AccountEvent]] = []
    for name, records in by_account(ledger, table).items():
        other = lookalikes.setdefault(likeness(name), name)
        before = len(events), len(table.faults.problems)
        for record in records:
            row = record.values
            for field, known in (("program", book.programs), ("rate", book.rates)):
                if field in row:
                    row[field] = _as_known(row[field], known)
            own = list(_events(table, record))
            if row.keys() & {"brought_forward", *_OPENING} or record.by_period:
                names = periods.of_rate(row["rate"]) if "rate" in row else set()
                if not names and is_name(name):
                    names = periods.of_account(ledger.customer_generator(name))
                own += _opening(table, record, names)
            if not own and row.keys() <= {"account", "actor", "reason", "waiver", "status"}:
                table.fault(record.line, None, "the row says nothing about the account", "Fill it in, or delete it")
            events += [(record.line, event) for event in own]
        if name not in stored and (len(events), len(table.faults.problems)) == before:
            unknown_account(table, records[0], other)
        elif name not in stored and other != name:
            where = "ledger" if other in stored else "file"
            table.warnings.append(
                f"line {records[0].line}: {quoted(name)} is a new account, and the {where} has {quoted(other)}. "
                f"{LOST_ZEROS}."
            )
    return table, events


def _offer_meters(table: Table) -> None:
    """A column of meter numbers is never taken unasked, since listing an account's meters can hold its bills."""
    for header in table.names:
        is_passed_over = _METER.fullmatch(header_key(header)) and not table.headings.is_ignored(header)
        if is_passed_over and not table.headings.is_named(header) and "meters" not in table.fields:
            table.warn(
                f"{quoted(header)} was not taken for the accounts' meters, because an account that lists its meters is "
                "held until each has a read, and after an exchange until a FacilityChanged lists the new one. "
                f"To find accounts by meter and match CMEP files, give --column {quoted(f'meters={header}')}. "
                "If the accounts are stored by then, give --correct too."
            )


def _events(table: Table, record: Record) -> Iterator[AccountEvent]:
    row, common = record.values, _common(record)
    if row.keys() & {*_NEEDED, *_OPTIONAL} and _has(table, record, *_NEEDED):
        fields = {name: row[name] for name in (*_NEEDED[1:], *_OPTIONAL, "waiver") if name in row}
        if "meters" in fields:
            fields["meters"] = tuple(filter(None, map(str.strip, re.split(r"[;,|\n]", row["meters"]))))
        yield Interconnected(**common, date=row["interconnected"], **fields)
    # An election with no date of its own was signed with the contract.
    if signed := row.get("agreement_date") or row.get("interconnected"):
        row = {"surplus_date": signed, "billing_date": signed} | row
    dated = Record(record.line, row, {})
    has_terms = row.get("w9") or row.get("transfer_recs")
    if (has_terms or record.values.keys() & {"surplus_option", "surplus_date"}) and _has(
        table, dated, "surplus_option", "surplus_date"
    ):
        terms = {name: row[name] for name in ("w9", "transfer_recs") if name in row}
        yield SurplusElected(**common, date=row["surplus_date"], option=row["surplus_option"], **terms)
    if record.values.keys() & {"billing", "billing_date"} and _has(table, dated, "billing", "billing_date"):
        yield BillingElected(**common, date=row["billing_date"], billing=row["billing"])
    if "terminated" in row or (row.get("status") == "closed" and _has(table, record, "terminated")):
        yield Terminated(**common, date=row["terminated"])


def _opening(table: Table, record: Record, periods: set[str]) -> Iterator[BroughtForward]:
    row = record.values
    fields = {name: row[name] for name in _OPENING if name in row}
    if side := row.get("side"):
        fields |= _signed(table, record, side)
    if "billing_days" in fields:
        if fields["billing_days"] != fields["billing_days"].to_integral_value():
            table.fault(record.line, "billing_days", "it is not a whole number", "Count a whole month as 30 days")
        fields["billing_days"] = int(fields["billing_days"])
    bank = {rates_name(period, periods) or period: cells["kwh"] for period, cells in record.by_period.items()}
    if len(bank) < len(record.by_period):
        table.fault(
            record.line, None, "two columns hold the bank of one period", "Delete one, or leave it out with --ignore"
        )
    if _has(table, record, "brought_forward"):
        yield BroughtForward(**_common(record), date=row["brought_forward"], kwh_by_period=bank or None, **fields)


def _signed(table: Table, record: Record, side: str) -> dict[str, Any]:
    """A credit balance is owed to the customer."""
    amounts = {name: record.values[name] for name in ("balance", "money") if record.values.get(name)}
    if len(amounts) > 1:
        cure = "Write a credit with a minus sign, and delete this column"
        table.fault(record.line, "side", "it may be the sign of the balance or of the money carried", cure)
    return {name: -abs(amount) for name, amount in amounts.items() if side == "credit"}


def _common(record: Record) -> dict[str, Any]:
    return {"id": "", **{name: record.values.get(name) for name in ("account", "actor", "reason")}}


def _has(table: Table, record: Record, *names: str) -> bool:
    missing = [name for name in names if name not in record.values]
    for name in missing:
        cure = "Fill it in" if name in table.fields else f"Add it, or name its column with --column {name}=HEADER"
        # A default holds for every row: a date of termination would close every account.
        if name in _NEEDED:
            cure += f". If it is the same wherever it is missing, give --default {name}=VALUE"
        table.fault(record.line, name, "it is missing, and the rest of the row needs it", cure)
    return not missing


def _as_known(name: str, known: Collection[str]) -> str:
    """ "Stockton" is the program "stockton"."""
    alike = [other for other in known if other.casefold() == name.casefold()]
    return alike[0] if len(alike) == 1 else name
