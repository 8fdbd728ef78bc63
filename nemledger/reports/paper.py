"""A statement on paper: what it says, taken from the ledger as it stood when its run ended."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

import msgspec

from ledger.customer_generator import CustomerGenerator, Service
from ledger.directory import DirectoryEntry, Utility
from ledger.events import BillEvent, MeterRead
from ledger.rate_book import RateBook
from nemledger.accounts.running_balance import BalanceLine, balance_lines
from nemledger.dispute.changes import Cause
from nemledger.dispute.revisions import between_revisions
from nemledger.rate_book.program_words import sentences
from nemledger.reports.amounts import statements_of
from nemledger.reports.billed import standing_bills
from nemledger.reports.text import us_date
from projections.bills.issued import Balance, balance_of, bill_of, latest_revisions, statement_of
from projections.bills.moves import Move
from projections.bills.statement_moves import after_turn, turns_of_run
from projections.fold.editions import replay
from projections.fold.true_ups import ExportsWerePaid, PayOutCredit
from tariffs.statement import Carryover, Statement

DEFAULT_DAYS_TO_PAY = 30
# Far enough back for twelve monthly bills, and no further.
CHARTED = timedelta(350)
_BILLS_CHARTED = 12


class PaperBill(msgspec.Struct, frozen=True, kw_only=True):
    """`statement` is None for a cancellation. `replaced` is the one that stood before, and `causes` why it fell.

    `former_meters` were read for the bill before, and have given way to others.
    """

    event: BillEvent
    position: int
    statement: Statement | None
    replaced: Statement | None
    causes: list[Cause]
    superseded_by: BillEvent | None
    program_title: str | None
    service: Service | None
    reads: list[MeterRead]
    former_meters: list[str]

    @property
    def has_the_same_energy(self) -> bool:
        """Whether it is a revision with the reads and the true-up of the one that it replaced."""
        old, new = self.replaced, self.statement
        return bool(old and new and (old.reads, old.true_up) == (new.reads, new.true_up))


class Accrual(msgspec.Struct, frozen=True):
    """What waits for the true-up, which comes with the first read on or after `due`, if the program has a date."""

    carried: Carryover
    due: date | None
    resets_credit: bool
    may_have_surplus: bool


class Paper(msgspec.Struct, frozen=True, kw_only=True):
    """One bill, or all of an account's in one run. `lines` lead from `opening` to `owed`.

    `owed_after_run` is None unless the run had later bills than these. `other_revisions` has what each
    of the run's other revisions posted, after its write-off.
    """

    holder: DirectoryEntry
    utility: Utility
    issued: date
    bills: list[PaperBill]
    is_first: bool
    opening: Decimal
    lines: list[BalanceLine]
    owed: Balance
    owed_after_run: Balance | None
    other_revisions: list[Decimal]
    accrual: Accrual | None
    year: list[Statement]

    @property
    def due(self) -> date:
        days = self.utility.days_to_pay
        return self.issued + timedelta(DEFAULT_DAYS_TO_PAY if days is None else days)

    @property
    def superseded(self) -> PaperBill | None:
        return next((bill for bill in self.bills if bill.superseded_by), None)


def paper_of(
    account: CustomerGenerator,
    book: RateBook,
    bill: BillEvent,
    holder: DirectoryEntry | None,
    utility: Utility,
    *,
    whole_run: bool = False,
    recent: CustomerGenerator | None = None,
) -> Paper:
    """Of one bill or, with `whole_run`, of all that its run issued to the account.

    The account must have every move of that run, and the year before it. To explain a revision takes all of it.
    `recent` is the same account from its last checkpoint before the run, which is quicker to fold.
    """
    turns = turns_of_run(account, bill)
    place = next(number for number, turn in enumerate(turns) if turn.bill.record.event.id == bill.id)
    first, count = (0, len(turns)) if whole_run else (place, place + 1)
    then, shown = after_turn(account, turns, count), turns[first:count]
    moves = [move for turn in shown for move in turn.moves]
    owed, latest = balance_of(then), latest_revisions(account.bills)
    opening = owed.balance - sum(move.amount for move in moves)
    known = _as_billed(account, bill)
    bills = [_paper_bill(turn.bill, known, book, latest[turn.bill.date]) for turn in shown]
    return Paper(
        holder=holder or DirectoryEntry(account.account),
        utility=utility,
        issued=utility.local(shown[0].bill.record.recorded_at).date(),
        bills=bills,
        is_first=shown[0].bill.record is account.bills[0],
        opening=opening,
        lines=list(balance_lines(moves, opening, us_date)),
        owed=owed,
        owed_after_run=balance_of(after_turn(account, turns, len(turns))) if count < len(turns) else None,
        other_revisions=[
            sum((move.amount for move in turn.moves if move.type == "write_off"), turn.bill.amount)
            for turn in (*turns[:first], *turns[count:])
            if turn.bill.undoes
        ],
        accrual=_accrual(bills[-1], _as_billed(recent, bill) if recent else known, book),
        year=_year(then, bills),
    )


def _as_billed(account: CustomerGenerator, bill: BillEvent) -> CustomerGenerator:
    return account.with_records(account.records[: account.count_at(bill.as_of)])


def _paper_bill(move: Move, account: CustomerGenerator, book: RateBook, latest: BillEvent) -> PaperBill:
    event, (replaced, statement) = move.record.event, statements_of(move)
    assert isinstance(event, BillEvent)
    program = book.as_of(event.as_of).program(statement.program, statement.start) if statement else None
    change = move.undoes and between_revisions(account, book, bill_of(move.undoes.record), bill_of(move.record))
    reads = [read for read in account.reads if statement and read.id in statement.reads]
    return PaperBill(
        event=event,
        position=move.record.position,
        statement=statement,
        replaced=replaced,
        causes=[_for_the_customer(cause, book.as_of(event.as_of)) for cause in change.causes] if change else [],
        superseded_by=None if latest is event else latest,
        program_title=program.rules.title if program else None,
        service=account.service_on(statement.start) if statement and account.services else None,
        reads=reads,
        former_meters=_former_meters(account, reads),
    )


def _former_meters(account: CustomerGenerator, reads: list[MeterRead]) -> list[str]:
    """An exchange that was read in kWh leaves one read, under one name."""
    if not reads:
        return []
    before = {read.meter for read in account.reads if read.end == reads[0].start}
    now = {read.meter for read in account.reads if read.end == reads[0].end}
    dialled = {dial.serial for read in reads for dial in read.dials}
    return sorted(filter(None, before - now - dialled)) if any(now - before) else []


def _accrual(bill: PaperBill, account: CustomerGenerator, book: RateBook) -> Accrual | None:
    statement, event = bill.statement, bill.event
    if not statement or statement.true_up or not (statement.carryover.money or statement.carryover.kwh):
        return None
    steps = replay(account, book.as_of(event.as_of), event.edition).steps
    terms = next((step.terms for step in steps if step.statement.end == statement.end), None)
    if terms is None:
        return None
    assert account.interconnection
    ends = filter(None, (terms.settling.due, terms.program.rules.expiry(account.interconnection.date)))
    resets_credit = not isinstance(terms.settling, PayOutCredit)
    has_surplus = resets_credit and not isinstance(terms.settling, ExportsWerePaid)
    return Accrual(statement.carryover, min(ends, default=None), resets_credit, has_surplus)


def _year(account: CustomerGenerator, bills: Sequence[PaperBill]) -> list[Statement]:
    last = max((bill.event.read_date for bill in bills if bill.statement), default=date.min)
    so_far = [bill for bill in standing_bills(account) if timedelta(0) <= last - bill.read_date <= CHARTED]
    return [statement_of(bill) for bill in so_far[-_BILLS_CHARTED:]]


def _for_the_customer(cause: Cause, book: RateBook) -> Cause:
    """An amendment is told by what it does, since the names of its rules mean nothing outside the office."""
    for before, after in (pair for versions in book.programs.values() for pair in pairwise(versions)):
        if after.source == cause.id:
            changed = [each for each in sentences(after.rules) if each not in sentences(before.rules)]
            told = " ".join([f"The program was amended from {after.effective}.", *changed])
            return msgspec.structs.replace(cause, description=told.removesuffix("."))
    return cause
