"""What each rule of a program means, in the order of a program's file."""

from datetime import date
from typing import get_args

from tariffs.program import CLASSES, Technology

NOTES = {
    "title": "The program's name on statements.",
    "timezone": "The IANA zone that gives intervals their hours.",
    "netting": "Which kWh are exports. read: the net of each read. none: all that is sent to the grid. "
    "gross: all that a production meter records.",
    "exports": "What exports earn. retail: the price of the account's rate. export_prices: those that you publish. "
    "surplus_rate: the surplus rate, on each bill, where nothing is carried.",
    "carry": "What is kept from one bill to the next: kwh, money or none.",
    "credit_pays": "What carried money may pay for. energy: that alone. charges: fixed and demand charges too.",
    "minimum_uses_credit": "Whether credit is spent even where the minimum charge is then due, and so is lost.",
    "annual_billing_classes": 'Where money is carried, the classes that pay for energy once a year, or "all".',
    "payment": "When bills fall due: monthly, or at_true_up.",
    "settlement": 'When the yearly true-up is due: a day such as "03-31", anniversary_date, anniversary_month, '
    "december or none.",
    "leftover_kwh": "Banked kWh at the true-up. refund: they first cancel kWh billed earlier. surplus: they do not.",
    "leftover_money": "What becomes of unused credit at the true-up: forfeit or pay.",
    "surplus": "What surplus kWh earn: payment, bill_credit, rollover, none, or as the customer has elected (elected).",
    "surplus_options": "What a customer may elect, of payment, bill_credit, rollover and none.",
    "notice_days": "How many days before a period's first read an election must come.",
    "needs_w9": "Whether an election needs the tax form.",
    "surplus_rate_months": "How long a published surplus rate lasts.",
    "recs_to_utility": "When the RECs of surplus pass to the utility, of payment, bill_credit and forfeited.",
    "program_charges": "Whether bills have the published program_fee and nbc_per_kwh.",
    "fixed_per_meter": "Whether fixed charges are owed for each meter.",
    "back_billing_limit": "How many bills an undercharge may reach back.",
    "term_years": "The program ends for each account this long after its interconnection.",
    "expires": "The day on which it ends for every account.",
    "successor": "The program that then takes over.",
    "classes": f"Who may join, of {', '.join(CLASSES)}.",
    "technologies": f"What may join, of {', '.join(get_args(Technology))}.",
    "max_kw": "The largest facility: one limit, or a limit by class with an optional default.",
    "interconnected_before": "It is closed to interconnections from this day on.",
    "agreement_before": "It is closed to agreements from this day on.",
    "cap_kw": "The size of the whole program.",
    "cap_percent": "Its size as a share of the utility's peak demand. Of two caps, the lesser binds.",
}
# What a rule that is off looks like when it is on.
EXAMPLES: dict[str, object] = {
    "annual_billing_classes": ("residential",),
    "notice_days": 30,
    "surplus_rate_months": 12,
    "recs_to_utility": ("payment",),
    "back_billing_limit": 12,
    "term_years": 20,
    "expires": date(2040, 1, 1),
    "successor": "net-billing",
    "classes": ("residential", "small_commercial"),
    "technologies": ("solar", "wind"),
    "max_kw": {"residential": 25, "default": 100},
    "interconnected_before": date(2030, 1, 1),
    "agreement_before": date(2030, 1, 1),
    "cap_kw": 5000,
    "cap_percent": 5,
}
