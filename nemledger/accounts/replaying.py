"""An account's statements and bills, now or as the ledger knew them at any moment."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

import msgspec

from ledger.admission.checks.values import is_name
from ledger.customer_generator import CustomerGenerator
from ledger.errors import NotFound, quoted, suggestion
from ledger.ports import Reader
from ledger.rate_book import RateBook
from ledger.records import account_stream
from nemledger.accounts.moments import When, position
from projections.bills.issued import Bill, balance_of, bill_of
from projections.fold.editions import replay
from tariffs.exact import exact
from tariffs.statement import Hold, Statement


class AccountStatements(msgspec.Struct, frozen=True):
    """`as_of` is the position that they were computed at, and `version` the account's own count of events."""

    account: str
    statements: list[Statement]
    hold: Hold | None
    as_of: int
    version: int


class AccountBills(msgspec.Struct, frozen=True):
    """Every revision, in the order issued."""

    account: str
    bills: list[Bill]
    balance: Decimal
    amount_due: Decimal
    refund_due: Decimal
    as_of: int
    version: int


def statements(ledger: Reader, account: str, as_of: When = None) -> AccountStatements:
    """What the events imply, whether or not it has been billed."""
    return _statements(*load(ledger, account, as_of))


def all_statements(ledger: Reader, as_of: When = None) -> Iterator[AccountStatements]:
    at = position(ledger, as_of)
    book = ledger.rate_book().as_of(at)
    return (_statements(account, book, at) for account in every_account(ledger, at))


def bills(ledger: Reader, account: str, as_of: When = None) -> AccountBills:
    """What was issued, and the balance."""
    loaded, _, at = load(ledger, account, as_of)
    return _bills(loaded, at)


def all_bills(ledger: Reader, as_of: When = None) -> Iterator[AccountBills]:
    at = position(ledger, as_of)
    return (_bills(account, at) for account in every_account(ledger, at))


def load(ledger: Reader, account: str, as_of: When = None) -> tuple[CustomerGenerator, RateBook, int]:
    """An account and the rate book at one position. Raises `NotFound`."""
    with ledger.reading():
        at = position(ledger, as_of)
        whole = ledger.customer_generator(account) if isinstance(account, str) and is_name(account) else None
        if whole is None or not whole.records:
            raise no_such_account(ledger, account)
        if whole.records[0].position > at:
            first = whole.records[0]
            raise NotFound(
                f"At position {at} the ledger did not yet know account {quoted(account)}. Its first event "
                f"is at position {first.position}, recorded {first.recorded_at:%Y-%m-%dT%H:%M:%SZ}."
            )
        return whole.as_of(at), ledger.rate_book().as_of(at), at


def every_account(ledger: Reader, at: int) -> Iterator[CustomerGenerator]:
    """In order of name, a few in memory at a time."""
    return (account.as_of(at) for account in ledger.customer_generators(ledger.account_names(at)))


def known_names(ledger: Reader, accounts: Iterable[str]) -> list[str]:
    """In order, each once. Raises `NotFound`."""
    names = sorted({accounts} if isinstance(accounts, str) else set(accounts))
    known = ledger.stream_versions([account_stream(name) for name in names if isinstance(name, str) and is_name(name)])
    for name in names:
        if account_stream(name) not in known:
            raise no_such_account(ledger, name)
    return names


def no_such_account(ledger: Reader, account: object) -> NotFound:
    hint = suggestion(str(account), ledger.account_names(position(ledger)))
    return NotFound(f"The ledger has no account {quoted(account)}. {hint}`nemledger accounts` lists them.")


def _statements(account: CustomerGenerator, book: RateBook, at: int) -> AccountStatements:
    now = replay(account, book)
    return AccountStatements(account.account, now.statements, now.hold, at, account.version)


@exact
def _bills(account: CustomerGenerator, at: int) -> AccountBills:
    owed, issued = balance_of(account), [bill_of(record) for record in account.bills]
    return AccountBills(account.account, issued, owed.balance, owed.amount_due, owed.refund_due, at, account.version)
