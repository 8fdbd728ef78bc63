"""`correct read`, `void` and `return-payment`: show the effect, ask, then store."""

import sys
from collections.abc import Sequence
from contextlib import nullcontext, redirect_stdout
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

import msgspec
import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Db, DryRun, Json, open_ledger, pairs, parse_date, parse_decimal
from cli.dispute.diff import show_diff
from nemledger import Event, Ledger, Preview, Receipt
from nemledger.common.wording import carryover_change, counted
from nemledger.dispute.phrases import signed

Reason = Annotated[
    str, typer.Option(help="Why. It stays in the log, and is printed for the customer.", show_default=False)
]
Actor = Annotated[str | None, typer.Option(help="Who decided it, if not you.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Store it without asking.")]

_REGISTER_FIELDS = ("delivered_kwh", "received_kwh", "demand_kw")


def correct_read(
    read: Annotated[str, typer.Argument(metavar="ACCOUNT/READ-DATE", help="Or the read's id.")],
    reason: Reason,
    delivered: Annotated[Decimal | None, typer.Option(parser=parse_decimal, metavar="KWH")] = None,
    received: Annotated[Decimal | None, typer.Option(parser=parse_decimal, metavar="KWH")] = None,
    register: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=KWH,KWH", help="Delivered, received and optionally kW. A blank figure stays."),
    ] = None,
    reading: Annotated[
        list[str] | None,
        typer.Option(metavar="DIAL=READING", help="As in delivered=10400. The next read then starts from it too."),
    ] = None,
    previous_reading: Annotated[
        list[str] | None, typer.Option(metavar="DIAL=READING", help="The read before then ends on it too.")
    ] = None,
    multiplier: Annotated[Decimal | None, typer.Option(parser=parse_decimal, metavar="N")] = None,
    demand: Annotated[Decimal | None, typer.Option(parser=parse_decimal, metavar="KW")] = None,
    start: Annotated[
        date | None, typer.Option(parser=parse_date, metavar="DATE", help="The read before then ends there too.")
    ] = None,
    end: Annotated[
        date | None, typer.Option(parser=parse_date, metavar="DATE", help="The next read then starts there too.")
    ] = None,
    quality: Literal["actual", "estimated"] | None = None,
    net_only: Annotated[
        bool | None, typer.Option("--net-only/--both-directions", help="What the meter gave.", show_default=False)
    ] = None,
    meter: Annotated[str | None, typer.Option(help="Which meter, if several were read.")] = None,
    drop_intervals: Annotated[
        bool, typer.Option("--drop-intervals", help="Replace the read's intervals with totals or registers.")
    ] = False,
    drop_dials: Annotated[
        bool, typer.Option("--drop-dials", help="The meter counted wrongly: move no reading, and no other read.")
    ] = False,
    actor: Actor = None,
    yes: Yes = False,
    dry_run: DryRun = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Replace a read. What you do not give stays as it was. Shows the effect, and asks before it writes."""
    registers = _registers(register or ())
    with open_ledger(db) as ledger:
        events = ledger.draft_read_correction(
            read, reason=reason, meter=meter, delivered_kwh=delivered, received_kwh=received, registers=registers,
            demand_kw=demand, start=start, end=end, quality=quality, net_only=net_only,
            readings=pairs(reading, "--reading"), previous_readings=pairs(previous_reading, "--previous-reading"),
            multiplier=multiplier, drop_intervals=drop_intervals, drop_dials=drop_dials, actor=actor,
        )  # fmt: skip
        _show_ask_and_store(ledger, events, yes=yes, dry_run=dry_run, as_json=as_json)


def void(
    id: Annotated[str, typer.Argument(metavar="ID", help="An event of an account or of the rate book.")],
    reason: Reason,
    actor: Actor = None,
    yes: Yes = False,
    dry_run: DryRun = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Take an event out of force, for good. Shows the effect on every account, and asks before it writes."""
    with open_ledger(db) as ledger:
        events = ledger.draft_voiding(id, reason=reason, actor=actor)
        _show_ask_and_store(ledger, events, yes=yes, dry_run=dry_run, as_json=as_json)


def return_payment(
    id: Annotated[str, typer.Argument(metavar="ID", help="The payment, as `nemledger balance` shows it.")],
    fee: Annotated[Decimal | None, typer.Option(parser=parse_decimal, metavar="DOLLARS")] = None,
    on: Annotated[
        date | None, typer.Option(parser=parse_date, metavar="DATE", help="The day it came back. By default today.")
    ] = None,
    reason: Annotated[str | None, typer.Option(help="Why. The customer's next statement shows it.")] = None,
    actor: Actor = None,
    yes: Yes = False,
    dry_run: DryRun = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Reverse a payment that the bank sent back, and charge its fee. Asks before it writes."""
    with open_ledger(db) as ledger:
        events = ledger.draft_returned_payment(id, fee=fee, on=on, reason=reason, actor=actor)
        _show_ask_and_store(ledger, events, yes=yes, dry_run=dry_run, as_json=as_json)


def _show_ask_and_store(ledger: Ledger, events: Sequence[Event], *, yes: bool, dry_run: bool, as_json: bool) -> None:
    with output.progress_bar("Working out the effect") as bar:
        preview = ledger.preview(events, progress=bar)
    output.warn(preview.warnings)
    is_wanted = bool(preview.events) and not dry_run
    if not as_json or (is_wanted and not yes):
        with redirect_stdout(sys.stderr) if as_json else nullcontext():
            _show(preview)
    receipt = Receipt(0, preview.duplicates, preview.position, preview.warnings)
    if is_wanted:
        if not yes:
            _ask()
        receipt = ledger.confirm(events, preview.position)
    if as_json:
        output.print_json(msgspec.structs.asdict(receipt) | {"preview": preview})
    elif receipt.appended:
        revises = " `nemledger bill` revises the bills." if any(each.statements for each in preview.accounts) else ""
        output.say(f"Stored {counted(receipt.appended, 'event')} at position {receipt.position}.{revises}")
    else:
        output.say(f"{'Dry run' if preview.events and dry_run else 'The ledger already says so'}. Nothing was written.")


def _ask() -> None:
    sys.stdout.flush()
    if not (sys.stdin and sys.stdin.isatty()):
        output.fail(["There is no terminal to ask on. Add --yes to store this.", "Nothing was written."])
    print("Store this? It cannot be deleted afterwards. [y/N] ", end="", file=sys.stderr, flush=True)
    if sys.stdin.buffer.readline().strip().lower() not in (b"y", b"yes"):
        output.fail(["Nothing was written."])


def _show(preview: Preview) -> None:
    for event, description in zip(preview.events, preview.descriptions, strict=True):
        output.say(f"{description}  [{event.id}]", wrap=True)
    if len(preview.accounts) == 1:
        output.say(f"The effect on account {preview.accounts[0].account}, as of position {preview.position}:")
        show_diff(preview.diffs[0])
    elif preview.accounts:
        rows = [
            (
                each.account,
                each.statements,
                signed(each.change),
                each.hold and f"from {each.hold.start} ({each.hold.reason})",
                carryover_change(each.carried_before, each.carried_after),
            )
            for each in preview.accounts
        ]
        output.say()
        output.table(("Account", "Statements", "Change", "Held", "Carried forward"), rows, right=(1, 2))
        output.heading(f"Change: {signed(preview.change)}, over {counted(len(rows), 'account')}")
        if any(each.hold for each in preview.accounts):
            output.say("Statements that a hold hides count in the change. Their bills stand until it is cured.")
    elif preview.events:
        output.say("No account's statements change.")


def _registers(given: Sequence[str]) -> dict[str, dict[str, Decimal]]:
    registers: dict[str, dict[str, Decimal]] = {}
    for text in given:
        name, _, figures = text.rpartition("=")
        values = [value.strip() for value in figures.split(",")]
        if not name or name in registers or len(values) not in (2, 3) or not any(values):
            cure = "Give each register once, as in peak=120,35 or, to leave the received kWh alone, peak=120,"
            raise typer.BadParameter(f"{text!r} is not a register. {cure}", param_hint="--register")
        registers[name] = {f: parse_decimal(v) for f, v in zip(_REGISTER_FIELDS, values, strict=False) if v}
    return registers
