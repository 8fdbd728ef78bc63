"""The operations on what is kept beside the log: names, addresses and the utility's settings."""

from typing import Annotated

import msgspec
from msgspec import Meta

from ledger.directory import DirectoryEntry, Utility
from nemledger.web import work
from nemledger.web.api.operation import Call
from nemledger.web.api.parameters import NoQuery, OneAccount


class RegisterLayout(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    headers: Annotated[
        dict[str, str] | None,
        Meta(description="The register's columns in order, each with its header. Null for the standard ones."),
    ]


class JournalCodes(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    codes: Annotated[dict[str, str], Meta(description="The general ledger's code for each role in the journal.")]


async def directory_entry(call: Call, query: OneAccount) -> DirectoryEntry:
    """Who holds an account, and where."""
    return await work.read(call.ledger.directory_entry, query.account)


async def set_directory_entry(call: Call, query: NoQuery) -> DirectoryEntry:
    """Put this in place of the account's whole entry, whose text is erased."""
    return await work.write(call.ledger.set_directory_entry, call.body_as(DirectoryEntry))


async def forget(call: Call, query: OneAccount) -> DirectoryEntry:
    """Erase an account's name and addresses for good. Its events and bills stay."""
    await work.write(call.ledger.forget, query.account)
    return DirectoryEntry(query.account)


async def utility(call: Call, query: NoQuery) -> Utility:
    """The utility's own details."""
    return await work.read(call.ledger.utility)


async def set_utility(call: Call, query: NoQuery) -> Utility:
    """Put these in place of all the utility's details."""
    return await work.write(call.ledger.set_utility, call.body_as(Utility))


async def register_layout(call: Call, query: NoQuery) -> RegisterLayout:
    """The columns that the utility has chosen for its registers."""
    return RegisterLayout(await work.read(call.ledger.register_layout))


async def set_register_layout(call: Call, query: NoQuery) -> RegisterLayout:
    """Choose the columns of every register's CSV and xlsx."""
    await work.write(call.ledger.set_register_layout, call.body_as(RegisterLayout).headers)
    return await register_layout(call, query)


async def journal_codes(call: Call, query: NoQuery) -> JournalCodes:
    """The codes that journals use."""
    return JournalCodes(await work.read(call.ledger.journal_codes))


async def set_journal_codes(call: Call, query: NoQuery) -> JournalCodes:
    """Put these in place of the codes that were set before."""
    await work.write(call.ledger.set_journal_codes, call.body_as(JournalCodes).codes)
    return await journal_codes(call, query)
