"""An old bill beside our statement, with what sets that statement apart from the others."""

from datetime import date
from decimal import Decimal

import msgspec

from nemledger.intake.tables.old_bills import OldBill
from nemledger.parallel_run.findings import CauseKind, LineDifference
from projections.bills.postings import amounts_by_kind
from projections.fold.step import Step
from tariffs.exact import NO_MONEY
from tariffs.pricing.segments import DAYS_IN_A_MONTH

Trait = tuple[CauseKind, str | None]
_CENT = Decimal("0.01")


class Pair(msgspec.Struct, frozen=True, eq=False):
    """`odd_kind` is the one kind of line that accounts for the difference, if there is one."""

    account: str
    read_date: date
    theirs: Decimal
    ours: Decimal
    traits: tuple[Trait, ...]
    lines: list[LineDifference]
    odd_kind: str | None
    is_rounding: bool

    @property
    def difference(self) -> Decimal:
        return self.ours - self.theirs


def pair(account: str, old: OldBill, step: Step) -> Pair:
    statement = step.statement
    difference, ours = statement.total - old.total, amounts_by_kind(statement)
    stated = (LineDifference(kind, amount, ours.get(kind, NO_MONEY)) for kind, amount in old.by_kind.items())
    lines = [line for line in stated if line.theirs != line.ours] if difference else []
    # We round each line, by half a cent at most.
    leeway = max(_CENT, _CENT / 2 * sum(bool(line.amount) for line in statement.lines))
    odd_kind = _odd_kind(difference, lines, ours, leeway) if difference else None
    traits = _traits(account, step)
    return Pair(account, statement.end, old.total, statement.total, traits, lines, odd_kind, abs(difference) <= leeway)


def _traits(account: str, step: Step) -> tuple[Trait, ...]:
    span = step.span
    is_prorated = span.month_days != span.days
    applies: dict[CauseKind, bool] = {
        "short_periods": is_prorated and span.days < DAYS_IN_A_MONTH,
        "long_periods": is_prorated and span.days > DAYS_IN_A_MONTH,
        "true_ups": step.statement.true_up is not None,
        "rate_changes": len(span.segments) > 1,
    }
    return *((cause, None) for cause, holds in applies.items() if holds), ("rate", span.rate), ("account", account)


def _odd_kind(
    difference: Decimal, lines: list[LineDifference], ours: dict[str, Decimal], leeway: Decimal
) -> str | None:
    gaps = {line.kind: line.ours - line.theirs for line in lines}
    # Taxes follow whatever they are levied on.
    taxed = difference - gaps.get("rider", NO_MONEY)
    for kind, gap in gaps.items():
        if gap and min(abs(difference - gap), abs(taxed - gap)) <= leeway < abs(gap):
            return kind
    # With totals alone, a line that their bill lacks still shows.
    return next((kind for kind, amount in ours.items() if amount == difference), None)
