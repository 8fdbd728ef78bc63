"""What waits for the true-up, said beside the amount due, which leaves it out."""

from typing import Any

from reportlab.platypus import Spacer

from nemledger.common.wording import accrued
from nemledger.reports.paper import Accrual
from nemledger.reports.pdf.style import text
from nemledger.reports.text import us_date


def in_the_box(accrual: Accrual) -> list[Any]:
    figures = [text(f"{name}: {value}", bold=True) for name, value in accrued(accrual.carried)]
    when = f"with the first read on or after {us_date(accrual.due)}" if accrual.due else "when the account closes"
    return [Spacer(0, 5), *figures, text(f"To be settled at your true-up, {when}.", 8)]


def explained(accrual: Accrual) -> list[Any]:
    sentences = ["A true-up is the bill that sets all the energy you used in the period against all that you sent."]
    if accrual.carried.money > 0:
        sentences.append("Accrued charges are not in the amount due: what is still owed of them is billed then.")
    elif accrual.carried.money:
        fate = "reset to zero, and is not paid out" if accrual.resets_credit else "paid out to you"
        sentences.append(f"An accrued credit pays for later use. What is left of it then is {fate}.")
    if accrual.carried.money < 0 and accrual.may_have_surplus:
        sentences.append("Any surplus kWh are settled separately.")
    return [Spacer(0, 4), text(" ".join(sentences), 8.5)]
