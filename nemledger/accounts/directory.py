"""Show, set and erase who holds an account, and the utility's own details. None of it enters the log."""

from collections.abc import Collection, Iterable
from typing import TypeVar

import msgspec

from ledger.admission.checks.programs import check_timezone
from ledger.admission.checks.values import Faults, is_name
from ledger.directory import Address, DirectoryEntry, Utility
from ledger.errors import Problem, Refused, quoted
from ledger.ports import Reader, Writer
from ledger.records import account_stream
from nemledger.accounts.replaying import no_such_account
from nemledger.common.logs import log

Details = TypeVar("Details", Address, DirectoryEntry, Utility)

_MAX_DAYS_TO_PAY = 365
_UTILITY = "utility"


def directory_entry(ledger: Reader, account: str) -> DirectoryEntry:
    """With no name and no address, if the directory has nothing on the account."""
    _require_known(ledger, [account])
    return ledger.directory.entries([account]).get(account, DirectoryEntry(account))


def set_directory_entry(ledger: Writer, entry: DirectoryEntry) -> DirectoryEntry:
    """In place of the account's whole entry, whose text is erased. Returns it as stored, without blanks."""
    entry = _checked(entry)
    with ledger.writing():
        _require_known(ledger, [entry.account])
        ledger.directory.store({entry.account: _unless_empty(entry)})
    log("directory changed", account=entry.account)
    return entry


def forget(ledger: Writer, account: str) -> None:
    """Erase the account's name and addresses for good. Its events and bills stay, and so do earlier backups."""
    _require_known(ledger, [account])
    ledger.directory.erase(account)
    log("forgotten", account=account)


def store_entries(ledger: Writer, entries: Iterable[DirectoryEntry], *, dry_run: bool = False) -> int:
    """For an import, inside its transaction and after its events. What an entry leaves out stays as it was.

    Returns how many entries changed, or would.
    """
    given = [_checked(entry) for entry in entries]
    accounts = {entry.account for entry in given}
    with ledger.reading() if dry_run else ledger.writing():
        stored = ledger.directory.entries(accounts)
        merged = dict(stored)
        for entry in filter(_unless_empty, given):
            merged[entry.account] = _merged(merged.get(entry.account, entry), entry)
        changed = {account: entry for account, entry in merged.items() if entry != stored.get(account)}
        if not dry_run:
            _require_known(ledger, changed)
            ledger.directory.store(changed)
    return len(changed)


def utility(ledger: Reader) -> Utility:
    """What has not been set is None."""
    return ledger.directory.setting(_UTILITY, Utility) or Utility()


def set_utility(ledger: Writer, details: Utility) -> Utility:
    """In place of all the earlier details. Returns them as stored."""
    details = _checked(details)
    ledger.directory.store_setting(_UTILITY, details)
    log("utility changed")
    return details


def problems_of(details: Details, prefix: str = "") -> list[Problem]:
    """Why these details would be refused, so that an import can add the line."""
    faults = Faults()
    for name, value in msgspec.structs.asdict(details).items():
        field = prefix + name
        if value is None:
            continue
        if name.endswith("address") and isinstance(value, Address):
            faults.problems += problems_of(value, f"{field}.")
        elif name == "days_to_pay" and type(value) is int:
            faults.count(field, value, 0, _MAX_DAYS_TO_PAY)
        elif name.endswith(("address", "days_to_pay")) or not isinstance(value, str):
            wanted = "an Address" if name.endswith("address") else "a number" if name == "days_to_pay" else "text"
            faults.add(field, f"{quoted(value)} is of the wrong type", f"Give {wanted}")
        elif (text := _one_line(value)) and faults.name(field, text) and name == "timezone":
            check_timezone(field, text, faults)
    return faults.problems


def _checked(details: Details) -> Details:
    if problems := problems_of(details):
        raise Refused(problems)
    return _tidied(details)


def _tidied(details: Details) -> Details:
    changes: dict[str, object] = {}
    for name, value in msgspec.structs.asdict(details).items():
        if isinstance(value, Address):
            changes[name] = address if (address := _tidied(value)).lines else None
        elif isinstance(value, str) and name != "account":
            changes[name] = _one_line(value) or None
    return msgspec.structs.replace(details, **changes)


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _merged(old: Details, new: Details) -> Details:
    changes = {name: value for name, value in msgspec.structs.asdict(new).items() if value is not None}
    for name, value in changes.items():
        # Another street is another address, which the old city or suite must not complete.
        if isinstance(value, Address) and (was := getattr(old, name)) and value.street in (None, was.street):
            changes[name] = _merged(was, value)
    return msgspec.structs.replace(old, **changes)


def _unless_empty(entry: DirectoryEntry) -> DirectoryEntry | None:
    return None if entry == DirectoryEntry(entry.account) else entry


def _require_known(ledger: Reader, accounts: Collection[str]) -> None:
    known = ledger.stream_versions([account_stream(name) for name in accounts if is_name(name)])
    for name in accounts:
        if account_stream(name) not in known:
            raise no_such_account(ledger, name)
