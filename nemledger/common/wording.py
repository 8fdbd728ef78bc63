"""Phrases that the terminal, the desk and the PDF share."""

from tariffs.exact import dollars, exact, figure
from tariffs.statement import Carryover, Line, TrueUp

# Spelled out here, because strftime follows the caller's locale.
MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
SHORT_MONTHS = tuple(name[:3] for name in MONTHS)

TRUE_UP_TITLES = {
    "annual": "Annual true-up",
    "termination": "Final true-up",
    "expiry": "True-up at the program's expiry",
    "program_change": "True-up at the change of program",
}
_PAID_OUT = "It pays what the account owes first, and any rest is refunded."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@exact
def arithmetic(line: Line) -> str:
    """ "350 kWh × $0.1364", or as much of that as the line has."""
    if line.quantity is None:
        return ""
    if line.unit == "$" and line.price is not None:
        return f"{figure(line.price * 100)}% of {dollars(line.quantity)}"
    plural = "s" if line.unit in ("month", "day", "kW-month", "kW-day") and line.quantity != 1 else ""
    quantity = f"{figure(line.quantity)} {line.unit}{plural}"
    return quantity if line.price is None else f"{quantity} × {dollars(line.price)}"


def carried(carryover: Carryover) -> str:
    parts = [f"{figure(carryover.kwh)} kWh banked"] if carryover.kwh else []
    if carryover.money:
        parts.append(f"{dollars(carryover.money.copy_abs())} {'owed' if carryover.money > 0 else 'credit'}")
    return " and ".join(parts) or "nothing"


def accrued(carryover: Carryover) -> list[tuple[str, str]]:
    """What is carried, as headings with their figures."""
    tiles = [("Banked for later use", f"{figure(carryover.kwh)} kWh")] if carryover.kwh else []
    if carryover.money:
        heading = "Accrued charges" if carryover.money > 0 else "Accrued credit"
        tiles.append((heading, dollars(carryover.money.copy_abs())))
    return tiles or [("Carried forward", "Nothing")]


@exact
def carryover_change(before: Carryover | None, after: Carryover | None) -> str:
    """ "$40.00 owed, instead of $60.00 owed (-$20.00)". Empty if it is the same, or one is not known."""
    if not (before and after) or (before.kwh, before.money) == (after.kwh, after.money):
        return ""
    kwh, money = after.kwh - before.kwh, after.money - before.money
    changes = [f"{'+' if kwh > 0 else ''}{figure(kwh)} kWh"] if kwh else []
    changes += [f"{'+' if money > 0 else ''}{dollars(money)}"] if money else []
    return f"{carried(after)}, instead of {carried(before)} ({' and '.join(changes)})"


@exact
def true_up_sentences(true_up: TrueUp) -> list[str]:
    net = figure(true_up.net_kwh.copy_abs())
    sentences = [
        f"From {true_up.start} to {true_up.end} the account "
        + (f"used {net} kWh more than it sent." if true_up.net_kwh >= 0 else f"sent {net} kWh more than it used.")
    ]
    if true_up.surplus_kwh and (besides := true_up.surplus_kwh + true_up.net_kwh):
        sentences.append(
            f"It is also credited with {figure(besides)} kWh that earlier bills charged for or that were rolled over, "
            f"which makes a surplus of {figure(true_up.surplus_kwh)} kWh."
        )
    surplus, earned = f"The {figure(true_up.surplus_kwh)} kWh of surplus", dollars(true_up.compensation)
    outcomes = {
        "payment": f"{surplus} earned {earned}. {_PAID_OUT}",
        "bill_credit": f"{surplus} earned a credit of {earned}.",
        "rolled_over": f"{surplus} were rolled over, to cover use in the next period.",
        "forfeited": f"{surplus} stayed with the utility, unpaid.",
    }
    if true_up.compensation and not true_up.surplus_kwh:
        sentences.append(f"An unused credit of {earned} is the customer's. {_PAID_OUT}")
    elif true_up.disposition in outcomes:
        sentences.append(outcomes[true_up.disposition])
    if true_up.forfeited_money:
        sentences.append(f"An unused credit of {dollars(true_up.forfeited_money)} was reset to zero.")
    if true_up.recs_kwh:
        sentences.append(f"Renewable energy credits for {figure(true_up.recs_kwh)} kWh passed to the utility.")
    return sentences
