"""The home page with the work that waits, and the lists of accounts behind it."""

from datetime import date, timedelta
from decimal import Decimal

import msgspec

from ledger import capacity
from ledger.admission.checks.values import is_name
from ledger.admission.invariants.caps import Cap, cap_on
from ledger.errors import NotFound, quoted
from ledger.records import account_stream
from ledger.storage.application import Store
from nemledger.accounts.appending import today
from nemledger.accounts.listing import AccountPage, accounts
from nemledger.web.desk.rendering import url
from nemledger.web.desk.visit import Reply, Visit, redirect
from projections.cache.finding import AccountFilter, Order
from tariffs.exact import ZERO

HORIZON = timedelta(60)
_PER_PAGE, _PER_CARD = 50, 5

LISTS = {
    "all": "All accounts",
    "held": "Holds",
    "outdated": "Bills that a correction has outdated",
    "true-ups": f"True-ups due within {HORIZON.days} days",
    "deadlines": f"Election deadlines within {HORIZON.days} days",
    "refunds": "Refunds due",
}


class CapRoom(msgspec.Struct, frozen=True):
    """`used_kw` is the most in service on any day from today on, which is what a new system must fit beside."""

    program: str
    cap: Cap
    used_kw: Decimal


def home(visit: Visit) -> Reply:
    work = {name: _listed(visit.ledger, name, None, _PER_CARD, 0) for name in LISTS if name != "all"}
    return visit.page("home.html", work=work, titles=LISTS, caps=_caps(visit.ledger), today=today())


def search(visit: Visit) -> Reply:
    """Straight to the account when the text is its number, or fits no other."""
    typed = visit.optional("search") or ""
    for name in filter(is_name, (typed, typed.strip())):
        if visit.ledger.stream_versions([account_stream(name)]):
            return redirect(url("/account", account=name))
    found = accounts(visit.ledger, AccountFilter(search=typed.strip() or None), limit=1)
    if found.total == 1:
        return redirect(url("/account", account=found.accounts[0].account))
    return redirect(url("/accounts", search=typed.strip() or None))


def account_list(visit: Visit) -> Reply:
    chosen, typed = visit.optional("list") or "all", (visit.optional("search") or "").strip() or None
    if chosen not in LISTS:
        raise NotFound(f"There is no list {quoted(chosen)}. The lists are {', '.join(LISTS)}.")
    skip = visit.count("skip") or 0
    found = _listed(visit.ledger, chosen, typed, _PER_PAGE, skip)
    customers = visit.ledger.directory.entries([each.account for each in found.accounts])
    return visit.page(
        "accounts.html", found=found, customers=customers,
        titles=LISTS, chosen=chosen, search=typed, skip=skip, per_page=_PER_PAGE,
    )  # fmt: skip


def _listed(ledger: Store, name: str, text: str | None, limit: int, skip: int) -> AccountPage:
    soon = today() + HORIZON
    queries: dict[str, tuple[AccountFilter, Order]] = {
        "all": (AccountFilter(search=text), "account"),
        "held": (AccountFilter(search=text, status="held"), "account"),
        "outdated": (AccountFilter(search=text, outdated=True), "account"),
        "true-ups": (AccountFilter(search=text, true_up_by=soon), "next_true_up"),
        # A deadline that has passed is no longer work. A true-up waits for its read.
        "deadlines": (AccountFilter(search=text, deadline_from=today(), deadline_by=soon), "election_deadline"),
        "refunds": (AccountFilter(search=text, refund_due=True), "refund_due"),
    }
    where, order = queries[name]
    return accounts(ledger, where, order=order, limit=limit, offset=skip)


def _caps(ledger: Store) -> list[CapRoom]:
    book, now = ledger.rate_book(), today()
    caps = {program: cap_on(book, program, now) for program in sorted(book.programs)}
    return [
        CapRoom(program, cap, _most_in_service(ledger, program, now))
        for program, cap in caps.items()
        if cap.kw is not None or cap.lacks_peak
    ]


def _most_in_service(ledger: Store, program: str, since: date) -> Decimal:
    timeline = ledger.capacity_of(program)
    later = (kw for day, kw in capacity.levels(timeline) if day > since)
    return max(capacity.level_on(timeline, since), *later, ZERO)
