"""`directory`, `forget` and `utility`: names, addresses and the utility's own details."""

import sys
from typing import Annotated, TypeVar

import msgspec
import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Account, Db, Json, open_ledger, write_to
from ledger.errors import refusal
from nemledger import Address, DirectoryEntry, Ledger, Utility

Details = TypeVar("Details", Address, DirectoryEntry, Utility)
Text = Annotated[str | None, typer.Option(metavar="TEXT")]
Street = Annotated[str | None, typer.Option(metavar="STREET")]


def show_entry(account: Account, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """An account's name and addresses."""
    with open_ledger(db) as ledger:
        _show(ledger.directory_entry(account), as_json)


def set_entry(
    account: Account,
    name: Text = None,
    service_address: Street = None,
    line2: Text = None,
    city: Text = None,
    state: Text = None,
    zip: Text = None,
    mailing_address: Street = None,
    mailing_line2: Text = None,
    mailing_city: Text = None,
    mailing_state: Text = None,
    mailing_zip: Text = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Change an account's name or addresses. What is not given stays, and "" takes a part or an address away."""
    with open_ledger(db) as ledger, ledger.writing():
        old = ledger.directory_entry(account)
        service = _address(old.service_address, service_address, city, state, zip, line2)
        mailing = _address(
            old.mailing_address, mailing_address, mailing_city, mailing_state, mailing_zip, mailing_line2
        )
        entry = ledger.set_directory_entry(_changed(old, name=name, service_address=service, mailing_address=mailing))
    _show(entry, as_json)


def forget(
    account: Account,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Erase without asking.")] = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Erase an account's name and addresses, for good. Its events and bills stay."""
    with open_ledger(db) as ledger:
        if not yes:
            entry = ledger.directory_entry(account)
            if as_json or not sys.stdin.isatty():
                raise refusal("erasing cannot be undone", "Give --yes to go ahead")
            _show(entry, as_json=False)
            typer.confirm("Erase this?", abort=True)
        ledger.forget(account)
    if as_json:
        output.print_json(DirectoryEntry(account))
    else:
        output.say(f"The directory has nothing on {account} now. Earlier backups and statements still do.")


def show_utility(db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """The utility's own details, as statements give them."""
    with open_ledger(db) as ledger:
        _show(ledger.utility(), as_json)


def set_utility(
    name: Text = None,
    address: Street = None,
    line2: Text = None,
    city: Text = None,
    state: Text = None,
    zip: Text = None,
    phone: Text = None,
    days_to_pay: Annotated[int | None, typer.Option(metavar="DAYS", help="From a statement to its due date.")] = None,
    timezone: Annotated[str | None, typer.Option(metavar="ZONE", help="Such as America/Los_Angeles.")] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Change the utility's own details. What is not given stays, and "" takes a text away."""

    def write(ledger: Ledger) -> Utility:
        with ledger.writing():
            old = ledger.utility()
            place = _address(old.address, address, city, state, zip, line2)
            new = _changed(old, name=name, address=place, phone=phone, days_to_pay=days_to_pay, timezone=timezone)
            return ledger.set_utility(new)

    _show(write_to(db, write), as_json)


def _address(old: Address | None, street: str | None, *rest: str | None) -> Address:
    parts = dict(zip(Address.__struct_fields__, (street, *rest), strict=True))
    return _changed(Address() if old is None or street == "" else old, **parts)


def _changed(old: Details, **given: object) -> Details:
    return msgspec.structs.replace(old, **{name: value for name, value in given.items() if value is not None})


def _show(details: DirectoryEntry | Utility, as_json: bool) -> None:
    if as_json:
        output.print_json(details)
        return
    rows = [
        (name.replace("_", " ").capitalize(), ", ".join(value.lines) if isinstance(value, Address) else value)
        for name, value in msgspec.structs.asdict(details).items()
    ]
    output.table((), rows)
