"""The operations that read accounts and the log."""

from typing import Annotated, Any, Literal, get_args

import msgspec
from msgspec import Meta

from ledger.events import AnyEvent
from nemledger.accounts.listing import AccountPage
from nemledger.accounts.replaying import AccountBills, AccountStatements
from nemledger.accounts.running_balance import RunningBalance
from nemledger.web import work
from nemledger.web.api.operation import Call
from nemledger.web.api.parameters import AccountQuery, Count, PageSize
from nemledger.web.queries import moment
from projections.cache.finding import AccountFilter, Order

EventType = Literal[tuple(kind.__name__ for kind in get_args(AnyEvent))]  # type: ignore[valid-type]


class FlatEvent(dict[str, Any]):
    """An event's own fields beside the ledger's, as `history --json` prints them."""


class History(msgspec.Struct, frozen=True):
    account: str
    events: list[FlatEvent]
    as_of: int


class FeedPage(msgspec.Struct, frozen=True):
    """Ask again with `after` set to `next`. `more` is false once the end of the log was reached."""

    events: list[FlatEvent]
    next: int
    more: bool


class FeedQuery(msgspec.Struct, frozen=True):
    after: Annotated[Count, Meta(description="The `next` of the last page that was dealt with.")] = 0
    limit: PageSize = 100
    type: tuple[EventType, ...] = ()  # type: ignore[valid-type]


class SearchQuery(AccountFilter, frozen=True, kw_only=True):
    order: Order = "account"
    limit: PageSize = 100
    offset: Annotated[int, Meta(ge=0, le=10**9)] = 0


async def statements(call: Call, query: AccountQuery) -> AccountStatements:
    """What an account's events imply, whether or not it has been billed."""
    ledger = call.ledger
    return await work.read(lambda: ledger.statements(query.account, moment(ledger, "as_of", query.as_of)))


async def bills(call: Call, query: AccountQuery) -> AccountBills:
    """Every bill and revision that an account was issued, and its balance."""
    ledger = call.ledger
    return await work.read(lambda: ledger.bills(query.account, moment(ledger, "as_of", query.as_of)))


async def balance(call: Call, query: AccountQuery) -> RunningBalance:
    """Why an account owes what it does: every move of its balance, oldest first."""
    ledger = call.ledger
    return await work.read(lambda: ledger.running_balance(query.account, moment(ledger, "as_of", query.as_of)))


async def history(call: Call, query: AccountQuery) -> History:
    """An account's events and bills, in the order recorded."""

    def look_up() -> History:
        at = moment(call.ledger, "as_of", query.as_of)
        return History(query.account, [FlatEvent(each.fields()) for each in call.ledger.history(query.account, at)], at)

    return await work.read(look_up)


async def feed(call: Call, query: FeedQuery) -> FeedPage:
    """The events after a position, in order.

    A reader that resumes from `next` misses nothing and sees nothing twice.
    """

    def look_up() -> FeedPage:
        # Taken first, so that everything up to it has been looked at when the page comes back short.
        end = call.ledger.position()
        found = call.ledger.feed(moment(call.ledger, "after", str(query.after)), query.limit, query.type)
        last = found[-1].position if found else query.after
        resume = last if len(found) == query.limit else max(last, end)
        return FeedPage([FlatEvent(each.fields()) for each in found], resume, resume < end)

    return await work.read(look_up)


async def accounts(call: Call, query: SearchQuery) -> AccountPage:
    """A page of the accounts that meet every condition given.

    `search` is part of an account number, a meter, a name or an address, in any case.
    """
    # It brings the read model up to date first, so it may wait for the write lock.
    return await work.write(call.ledger.accounts, query, order=query.order, limit=query.limit, offset=query.offset)
