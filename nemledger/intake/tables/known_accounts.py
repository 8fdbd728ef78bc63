"""Go through a table account by account, beside what the ledger knows of each."""

from collections.abc import Iterator
from functools import cache
from unicodedata import normalize

from ledger.admission.checks.values import is_name
from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.ports import Reader
from ledger.records import account_stream
from ledger.storage.log import chunked
from nemledger.intake.tables.table import Record, Table

MAX_ROWS_PER_ACCOUNT = 5000


def by_account(ledger: Reader, table: Table) -> dict[str, list[Record]]:
    grouped: dict[str, list[Record]] = {}
    for record in table.records:
        name = record.values["account"] = _as_stored(ledger, record.values["account"])
        own = grouped.setdefault(name, [])
        own.append(record)
        if len(own) > MAX_ROWS_PER_ACCOUNT:
            message = f"it has over {MAX_ROWS_PER_ACCOUNT:,} rows"
            table.fault(record.line, "account", message, "Split the file. Interval data goes in with `import meter`")
            table.refuse_faults()
    return grouped


def known_accounts(ledger: Reader, table: Table) -> Iterator[tuple[CustomerGenerator, list[Record]]]:
    """An account that the ledger does not know is a fault of the table."""

    @cache
    def lookalikes() -> dict[str, str]:
        return {likeness(name): name for name in ledger.account_names(ledger.last_position())}

    grouped = by_account(ledger, table)
    for names in chunked(grouped, 50):
        found = {account.account: account for account in ledger.customer_generators(list(filter(is_name, names)))}
        for name in names:
            if name in found:
                yield found[name], grouped[name]
                continue
            cure = "Check the account, or bring it in with `nemledger import accounts`"
            if other := lookalikes().get(likeness(name)):
                cure = f"Did you mean {quoted(other)}? A spreadsheet keeps leading zeros only in a column of text"
            table.fault(grouped[name][0].line, "account", f"the ledger has no account {quoted(name)}", cure)


def _as_stored(ledger: Reader, account: str) -> str:
    """Some systems save an accent as a character of its own. It is still the same account."""
    if account.isascii() or not is_name(account):
        return account
    forms = [account, normalize("NFC", account), normalize("NFD", account)]
    stored = ledger.stream_versions([account_stream(form) for form in forms])
    return next((form for form in forms if account_stream(form) in stored), forms[1])


def likeness(account: str) -> str:
    """What is left of an account number that has been through a spreadsheet."""
    return account.casefold().removesuffix(".0").lstrip("'0")
