"""A table of many accounts' monthly reads, as `MeterRead` events."""

from ledger.errors import quoted
from ledger.events import MeterRead
from ledger.ports import Reader
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.reconciling.periods import Periods
from nemledger.intake.tables.known_accounts import known_accounts
from nemledger.intake.tables.options import Ends
from nemledger.intake.tables.reads.assembly import assemble
from nemledger.intake.tables.reads.baselines import settled
from nemledger.intake.tables.reads.continuing import continue_from
from nemledger.intake.tables.reads.estimates import billed_twice, estimate_before
from nemledger.intake.tables.reads.exchanges import joined
from nemledger.intake.tables.reads.fields import reads_layout
from nemledger.intake.tables.reads.last_days import DaysLeftOut, meaning_of_ends
from nemledger.intake.tables.reads.late_starts import LateStarts
from nemledger.intake.tables.reads.meters import MeterNames
from nemledger.intake.tables.reads.pieces import pieces_of
from nemledger.intake.tables.reads.running_totals import RunningTotals
from nemledger.intake.tables.reads.spans import with_spans
from nemledger.intake.tables.reads.unsaid import question_dials
from nemledger.intake.tables.table import Opener, Table
from tariffs import usage


def read_reads(ledger: Reader, opened: Opener, ends: Ends | None) -> tuple[Table, list[tuple[int, MeterRead]]]:
    """The ledger supplies what a row leaves out: the last read date and reading, and the names of periods."""
    periods = Periods(ledger.rate_book())
    table = opened(reads_layout(periods.keys))
    ends = meaning_of_ends(table, ends)
    totals, left_out, late = RunningTotals(table), DaysLeftOut(table), LateStarts(table)
    reads: list[tuple[int, MeterRead]] = []
    for account, records in known_accounts(ledger, table, suffices=continue_from):
        meters, names = MeterNames(account), periods.of_account(account)
        meters.respell(records)
        pieces = pieces_of(table, account, records, meters, names)
        question_dials(table, pieces)
        totals.add(account, pieces)
        pieces, baselines = with_spans(table, account, pieces, ends)
        if ends is None:
            left_out.add(account, pieces)
        late.add(account, pieces)
        reads += settled(table, account, baselines, pieces)
        for parts in joined([piece for piece in pieces if piece.measures or piece.demands]):
            line = parts[0].line
            # A meter that served none of the read's days is the last choice for its name.
            served = sorted(parts, key=lambda part: part.start != part.end)
            meter = meters.of_read([part.meter for part in served], parts[-1].end)
            estimate = estimate_before(parts[0], account, pieces)
            try:
                read = assemble(account.account, parts, meter, estimate)
            except BadCell as bad:
                table.fault(line, None, bad.message, bad.cure)
                continue
            if read.start == read.end and not any(usage.totals(read)):
                table.warnings.append(f"line {line} covers no days and no energy, and was left out.")
                continue
            reads.append((line, read))
            table.warnings += [f"line {line}: {sign}." for sign in billed_twice(estimate, read)] if estimate else []
            if len(parts) > 1:
                table.warnings.append(
                    f"lines {' and '.join(str(part.line) for part in parts)} were taken as a meter exchange, and "
                    f"make one read of account {quoted(account.account)} from {read.start} to {read.end}."
                )
            if len(names) > 1 and (strangers := sorted((read.tou or {}).keys() - names)):
                message = f"{quoted(strangers[0])} is not a period of the account's rate"
                table.fault(line, None, message, f"Call it one of {', '.join(sorted(names))}")
    left_out.judge()
    totals.judge()
    late.judge()
    if count := sum(read.net_only for _, read in reads):
        table.warnings.append(
            f"The file gives only the net energy for {count:,} of its reads, which are marked net_only. "
            "A bill that needs delivered or received energy alone will be held."
        )
    return table, reads
