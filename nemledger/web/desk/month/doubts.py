"""The open doubts, the most dollars first, each with the ways to close it."""

from collections.abc import Sequence

import msgspec

from ledger.events import MeterRead
from nemledger.dispute.accepting import accept
from nemledger.dispute.drafts import find_event
from nemledger.office.reviewing import review
from nemledger.web import work
from nemledger.web.desk.rendering import url
from nemledger.web.desk.visit import Reply, Visit, redirect
from projections.doubts.doubt import Doubt

_PER_PAGE = 25


class Doubted(msgspec.Struct, frozen=True):
    """One event, or one missing read, with all that is doubted about it."""

    doubts: list[Doubt]
    name: str | None
    is_a_read: bool


async def doubts_page(visit: Visit) -> Reply:
    account = visit.optional("account")
    found = await work.long(review, visit.ledger, [account] if account else None)
    return await work.read(_page, visit, found)


def accepted(visit: Visit) -> Reply:
    accept(visit.ledger, [visit.text("id")], reason=visit.optional("reason") or "", recorded_by=visit.token.name)
    return redirect(url("/doubts", account=visit.optional("account"), skip=visit.count("skip") or None))


def _page(visit: Visit, found: Sequence[Doubt]) -> Reply:
    by_id: dict[str, list[Doubt]] = {}
    for doubt in found:
        by_id.setdefault(doubt.id, []).append(doubt)
    # Closing the last doubt of the last page leads to the page before.
    skip = min(visit.count("skip") or 0, max(len(by_id) - 1, 0) // _PER_PAGE * _PER_PAGE)
    shown = list(by_id.values())[skip : skip + _PER_PAGE]
    customers = visit.ledger.directory.entries({doubts[0].account for doubts in shown})

    def doubted(doubts: list[Doubt]) -> Doubted:
        customer, record = customers.get(doubts[0].account), find_event(visit.ledger, doubts[0].id)
        return Doubted(
            doubts, customer.name if customer else None, bool(record and isinstance(record.event, MeterRead))
        )

    return visit.page(
        "doubts.html",
        shown=list(map(doubted, shown)),
        total=len(by_id),
        skip=skip,
        per_page=_PER_PAGE,
        account=visit.optional("account"),
    )
