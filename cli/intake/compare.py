"""`compare`."""

from collections.abc import Sequence

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Db, Json, open_ledger
from cli.intake.file_options import source_of, text_options, with_groups
from cli.intake.tables import EndsOption, File, column_options
from nemledger import ColumnOptions, Comparison, Difference, TextOptions, Unmatched
from nemledger.common.wording import counted
from nemledger.dispute.phrases import signed
from tariffs.exact import dollars

_SHOWN = 10
_NAMES = {"rider": "taxes and riders"}


@with_groups(columns=column_options, text=text_options)
def compare(
    *,
    file: File,
    columns: ColumnOptions,
    ends: EndsOption = None,
    text: TextOptions,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Hold the old system's bills against our statements. Writes nothing, and exits 1 unless all agree."""
    with open_ledger(db) as ledger:
        found = ledger.compare(source_of(file), text=text, columns=columns, ends=ends)
    output.warn(found.warnings)
    if as_json:
        output.print_json(found)
    else:
        _show(found)
    raise typer.Exit(0 if found.ok else 1)


def _show(found: Comparison) -> None:
    output.heading(f"{found.agree:,} of {counted(found.compared, 'bill')} agree to the cent.")
    output.say(f"Theirs add up to {dollars(found.theirs)}, and ours to {dollars(found.ours)}.")
    differences = {f"{each.account}/{each.read_date}": each for each in found.differences}
    for cause in found.causes:
        output.say()
        output.heading(f"{counted(len(cause.bills), 'bill')}, {signed(cause.amount)} in all")
        output.say(cause.detail, wrap=True)
        largest = sorted(map(differences.__getitem__, cause.bills), key=lambda each: -abs(each.ours - each.theirs))
        _table(("Bill", "Theirs", "Ours", "Difference", "By line"), [*map(_row, largest)], right=(1, 2, 3))
    _show_unmatched("Only the old system has", found.only_theirs)
    _show_unmatched("Only we have", found.only_ours)
    if found.left_out:
        named = ", ".join(found.left_out[:_SHOWN]) + (", …" if len(found.left_out) > _SHOWN else "")
        output.say()
        output.say(f"The file leaves out {counted(len(found.left_out), 'account')} with reads: {named}.", wrap=True)


def _row(each: Difference) -> tuple[str, ...]:
    lines = ", ".join(f"{_NAMES.get(line.kind, line.kind)} {signed(line.ours - line.theirs)}" for line in each.lines)
    amounts = dollars(each.theirs), dollars(each.ours), signed(each.ours - each.theirs)
    return f"{each.account}/{each.read_date}", *amounts, lines


def _show_unmatched(whose: str, bills: list[Unmatched]) -> None:
    if bills:
        output.say()
        output.heading(f"{whose} {counted(len(bills), 'bill')}")
        _table((), [(f"{each.account}/{each.read_date}", dollars(each.total), each.detail) for each in bills], (1,))


def _table(headers: Sequence[str], rows: list[tuple[str, ...]], right: Sequence[int]) -> None:
    output.table(headers, rows[:_SHOWN], right, indent=2)
    if len(rows) > _SHOWN:
        output.say(f"and {len(rows) - _SHOWN:,} more, which --json lists", indent=2)
