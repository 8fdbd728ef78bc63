"""Query parameters that several operations share. A description is also the cure for a bad value."""

from typing import Annotated

import msgspec
from msgspec import Meta

from ledger.admission.checks.values import MAX_NAME

Account = Annotated[
    str, Meta(min_length=1, max_length=MAX_NAME, description=f"An account's name has 1 to {MAX_NAME} characters.")
]
Moment = Annotated[str, Meta(description="As the ledger knew it at a position, an ISO time or a date.")]
BillName = Annotated[str, Meta(description="ACCOUNT/READ-DATE.")]
Revision = Annotated[int, Meta(ge=1, le=10**9, description="By default, the latest.")]
RunName = Annotated[str, Meta(description="A run's number, or `last`.")]
DryRun = Annotated[bool, Meta(description="Say what would be stored, and store nothing.")]
PageSize = Annotated[int, Meta(ge=1, le=1000)]
Count = Annotated[int, Meta(ge=0, le=10**15)]


class NoQuery(msgspec.Struct, frozen=True):
    pass


class OneAccount(msgspec.Struct, frozen=True):
    account: Account


class AccountQuery(OneAccount, frozen=True):
    as_of: Moment | None = None
