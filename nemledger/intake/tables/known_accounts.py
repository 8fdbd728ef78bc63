"""Go through a table account by account, beside what the ledger knows of each."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from unicodedata import normalize

from ledger.admission.checks.values import is_name
from ledger.checkpoint import Checkpoint
from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.ports import Reader
from ledger.records import account_stream
from ledger.storage.log import ACCOUNTS_PER_QUERY, chunked
from nemledger.intake.reconciling.identity import likeness
from nemledger.intake.reconciling.stored_accounts import stored_accounts
from nemledger.intake.tables.table import Record, Table

MAX_ROWS_PER_ACCOUNT = 5000
LOST_ZEROS = "A spreadsheet keeps leading zeros only in a column of text"


def by_account(ledger: Reader, table: Table) -> dict[str, list[Record]]:
    grouped: dict[str, list[Record]] = {}
    for record in table.records:
        name = record.values["account"] = _as_stored(ledger, record.values["account"])
        own = grouped.setdefault(name, [])
        own.append(record)
        if len(own) > MAX_ROWS_PER_ACCOUNT:
            message = f"it has over {MAX_ROWS_PER_ACCOUNT:,} rows"
            cure = "Split the file. Interval data goes in with `nemledger import meter`"
            table.refuse(record.line, "account", message, cure)
    return grouped


def known_accounts(
    ledger: Reader, table: Table, suffices: Callable[[Checkpoint, CustomerGenerator, Sequence[Record]], bool]
) -> Iterator[tuple[CustomerGenerator, list[Record]]]:
    """Each with its rows, from a checkpoint that suffices for them."""

    def loaded(rows: dict[str, list[Record]]) -> Iterator[tuple[CustomerGenerator, list[Record]]]:
        found = stored_accounts(ledger, rows, lambda known, start: suffices(start, known, rows[known.account]))
        return ((found[name], own) for name, own in rows.items())

    for chunk in chunked(known_rows(ledger, table), ACCOUNTS_PER_QUERY):
        yield from loaded(dict(chunk))


def known_rows(ledger: Reader, table: Table) -> Iterator[tuple[str, list[Record]]]:
    """Each account's name and rows. One that the ledger does not know is a fault of the table."""

    @cache
    def lookalikes() -> dict[str, str]:
        """Of two that are alike, the one with leading zeros."""
        return {likeness(name): name for name in sorted(ledger.account_names(ledger.last_position()), key=len)}

    grouped = by_account(ledger, table)
    # A file in which some account keeps its leading zeros has not lost any.
    may_have_lost_zeros = not any(name.startswith("0") for name in grouped)
    stored = ledger.stream_versions([account_stream(name) for name in grouped if is_name(name)])
    for name, rows in grouped.items():
        if account_stream(name) not in stored:
            unknown_account(table, rows[0], lookalikes().get(likeness(name), name))
            continue
        if may_have_lost_zeros and name.isdigit() and (other := lookalikes().get(name, name)) != name:
            table.warn(
                f"line {rows[0].line}: it went to account {quoted(name)}, and the ledger has "
                f"{quoted(other)} too. {LOST_ZEROS}."
            )
        yield name, rows


def unknown_account(table: Table, record: Record, lookalike: str) -> None:
    name, cure = record.values["account"], "Check the account, or bring it in with `nemledger import accounts`"
    if lookalike != name:
        cure = f"Did you mean {quoted(lookalike)}? {LOST_ZEROS}"
    table.fault(record.line, "account", f"the ledger has no account {quoted(name)}", cure)


def _as_stored(ledger: Reader, account: str) -> str:
    """Some systems save an accent as a character of its own. It is still the same account."""
    if account.isascii() or not is_name(account):
        return account
    forms = [account, normalize("NFC", account), normalize("NFD", account)]
    stored = ledger.stream_versions([account_stream(form) for form in forms])
    return next((form for form in forms if account_stream(form) in stored), forms[1])
