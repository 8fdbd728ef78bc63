"""Forms that move the balance outside any bill: an adjustment, a fee, a refund and a returned payment."""

from ledger.errors import NotFound, quoted, refusal
from ledger.events import Event, PaymentReceived
from nemledger.accounts.replaying import load
from nemledger.dispute import drafts
from nemledger.dispute.descriptions import describe
from nemledger.dispute.returned_payments import RETURNED, draft_returned_payment
from nemledger.web.desk.event import named_event
from nemledger.web.desk.forms.fields import REASON, Field, Values
from nemledger.web.desk.forms.previewing import Form
from nemledger.web.desk.rendering import day, money
from nemledger.web.desk.visit import Visit
from projections.bills.issued import balance_of, latest_revisions

_AMOUNT = Field("amount", "Amount in dollars", "figure")
_LABEL = Field("label", "Label", hint="The customer sees this.")


def adjustment(visit: Visit) -> Form:
    account, _, _ = load(visit.ledger, visit.text("account"))
    name = account.account

    def draft(values: Values) -> list[Event]:
        if values["amount"].startswith(("-", "+")):
            raise refusal("it has a sign", "Give the size alone, and choose a credit or a charge", field="amount")
        amount = values["amount"] if values["direction"] == "charge" else f"-{values['amount']}"
        return drafts.draft_adjustment(
            visit.ledger, name, values["date"], amount, values["label"],
            bill=values["bill"] or None, reason=values["reason"],
        )  # fmt: skip

    bills = {each.bill: day(end) for end, each in sorted(latest_revisions(account.bills).items(), reverse=True)}
    directions = {"credit": "A credit: the customer owes less", "charge": "A charge: the customer owes more"}
    chosen = visit.optional("bill") or ""
    return Form(
        title="Post an adjustment",
        intro="It changes the balance at once, and no bill. For a wrong read, correct the read instead.",
        account=name,
        subject={"account": name},
        fields=[
            Field("direction", "Kind", "choice", choices=directions),
            _AMOUNT,
            _LABEL,
            _dated(visit),
            Field(
                "bill", "The bill that it concerns", "choice", chosen, choices={"": "None"} | bills, is_required=False
            ),
            REASON,
        ],
        draft=draft,
    )


def fee(visit: Visit) -> Form:
    name = load(visit.ledger, visit.text("account"))[0].account
    return Form(
        title="Charge a fee",
        intro="It adds to the balance at once, and has a line on the next statement.",
        account=name,
        subject={"account": name},
        fields=[_AMOUNT, _LABEL, _dated(visit), REASON],
        draft=lambda values: drafts.draft_fee(
            visit.ledger, name, values["date"], values["amount"], values["label"], reason=values["reason"]
        ),
    )


def refund(visit: Visit) -> Form:
    account, _, _ = load(visit.ledger, visit.text("account"))
    name, due = account.account, balance_of(account).refund_due
    return Form(
        title="Record a refund",
        intro=f"Money that the utility has paid out. {f'{money(due)} is' if due else 'No refund is'} due now.",
        account=name,
        subject={"account": name},
        fields=[Field("amount", _AMOUNT.label, "figure", str(due or "")), _dated(visit, "Date paid"), REASON],
        draft=lambda values: drafts.draft_refund(
            visit.ledger, name, values["date"], values["amount"], reason=values["reason"]
        ),
    )


def returned_payment(visit: Visit) -> Form:
    payment = named_event(visit).event
    if not isinstance(payment, PaymentReceived):
        raise NotFound(f"Event {quoted(payment.id, 200)} is not a payment.")
    return Form(
        title="Record a returned payment",
        intro=f"{describe(payment, {})}. It is taken back, and the fee is charged in the same step.",
        account=payment.account,
        subject={"id": payment.id},
        fields=[
            Field("amount", "Fee in dollars", "figure", is_required=False),
            _dated(visit, "Date it came back"),
            Field("reason", "Reason", value=RETURNED, hint="The customer sees this."),
        ],
        draft=lambda values: draft_returned_payment(
            visit.ledger, payment.id, fee=values["amount"] or None, on=values["date"], reason=values["reason"]
        ),
    )


def _dated(visit: Visit, label: str = "Date") -> Field:
    return Field("date", label, "date", str(visit.today))
