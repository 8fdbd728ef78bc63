"""A statement as a bill, and a run of statements as one row a month."""

from collections.abc import Sequence

from cli.common import output
from nemledger import Hold, Statement
from nemledger.common import wording
from tariffs.exact import dollars, exact, figure


@exact
def show_statement(account: str, statement: Statement) -> None:
    days, net = (statement.end - statement.start).days, statement.delivered_kwh - statement.received_kwh
    output.heading(f"{'Final statement' if statement.final else 'Statement'} {account}/{statement.end}")
    output.say(
        f"{statement.start} to {statement.end} ({days} days), program {statement.program}, rate {statement.rate}"
    )
    output.say(
        f"Delivered {figure(statement.delivered_kwh)} kWh, received {figure(statement.received_kwh)} kWh, "
        f"net {figure(net)} kWh"
    )
    output.say()
    clauses = list(dict.fromkeys(line.clause for line in statement.lines))
    rows = [
        (line.label, wording.arithmetic(line), dollars(line.amount), f"[{clauses.index(line.clause) + 1}]")
        for line in statement.lines
    ]
    total = "Total" if statement.payment_due else "Total, not due until the true-up"
    rows += [("", "", "─" * 10, ""), (total, "", dollars(statement.total), "")]
    output.table((), rows, right=(1, 2), indent=2)
    output.say()
    if statement.true_up:
        sentences = " ".join(wording.true_up_sentences(statement.true_up))
        output.say(f"{wording.TRUE_UP_TITLES[statement.true_up.reason]}. {sentences}", indent=2, wrap=True)
    elif statement.carryover.kwh or statement.carryover.money or statement.carryover.net_kwh:
        so_far = f"Net use this period so far: {figure(statement.carryover.net_kwh)} kWh."
        output.say(f"Carried forward: {wording.carried(statement.carryover)}. {so_far}", indent=2, wrap=True)
    for number, clause in enumerate(clauses, 1):
        output.say(f"[{number}] {clause}", indent=2)


@exact
def show_months(statements: Sequence[Statement]) -> None:
    rows = [
        (
            s.end,
            figure(s.delivered_kwh),
            figure(s.received_kwh),
            figure(s.delivered_kwh - s.received_kwh),
            dollars(s.total),
            wording.carried(s.carryover) if s.carryover.kwh or s.carryover.money else "",
            wording.TRUE_UP_TITLES[s.true_up.reason] if s.true_up else _remark(s),
        )
        for s in statements
    ]
    output.table(("Read date", "Delivered", "Received", "Net kWh", "Total", "Carryover", ""), rows, right=range(1, 6))


def show_hold(hold: Hold) -> None:
    output.say(f"Held from {hold.start} ({hold.reason}). {hold.detail}", wrap=True)


def _remark(statement: Statement) -> str:
    return "Final" if statement.final else "" if statement.payment_due else "Not yet due"
