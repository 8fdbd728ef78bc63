"""A program in plain sentences, for a rates analyst to hold against the tariff."""

from collections.abc import Iterable, Iterator
from typing import get_args

from nemledger.common.wording import MONTHS, counted
from tariffs.exact import exact, figure
from tariffs.program import CLASSES, Rules, Technology

_NETTING = {
    "read": "Energy sent to the grid is netted against energy taken from it, over each read and time-of-use period.",
    "none": "Nothing is netted: every kWh taken from the grid is billed, and every kWh sent to it is an export.",
    "gross": "All that the customer uses is billed, and all that the production meter records is an export.",
}
_EXPORTS = {
    "retail": "Exports are worth the retail price of the account's rate.",
    "export_prices": "Exports earn the program's published export prices.",
    "surplus_rate": "The exports of each read are its surplus.",
}
_SETTLEMENTS = {
    "anniversary_month": "the 1st of the month of interconnection",
    "anniversary_date": "the anniversary of the interconnection",
    "december": "1 December",
}
_SURPLUS = {
    "payment": "paid for",
    "bill_credit": "credited to the bill",
    "rollover": "rolled over as kWh into the next year",
    "none": "kept by the utility, unpaid",
}
_RECS = {"payment": "paid for", "bill_credit": "credited", "forfeited": "forfeited"}


@exact
def sentences(rules: Rules) -> list[str]:
    valued = [_NETTING[rules.netting_in_force], _EXPORTS[rules.exports_in_force]]
    return [*valued, *_carrying(rules), *_settling(rules), *_surplus(rules), *_charges(rules), *_joining(rules)]


def minimum_spends_credit(rules: Rules) -> bool:
    """Only credit that is applied month by month can meet a minimum charge."""
    return rules.minimum_uses_credit and rules.carry == "money" and not _all_are_annual(rules)


def _all_are_annual(rules: Rules) -> bool:
    return set(rules.classes) <= set(rules.annual_billing_classes) and not rules.offers_billing_election


def _carrying(rules: Rules) -> Iterator[str]:
    if rules.carry == "none":
        yield "Nothing is carried: each bill stands alone, and may be a credit."
    elif rules.carry == "kwh":
        yield "Net exports are banked as kWh by time-of-use period, and cancel later use."
    else:
        if rules.annual_billing_classes:
            unless = ", unless they elect monthly billing" if rules.offers_billing_election else ""
            yield f"Energy is billed only at the true-up for {_customers(rules.annual_billing_classes)}{unless}."
        if not _all_are_annual(rules):
            charges = "energy charges alone" if rules.credit_pays == "energy" else "energy, fixed and demand charges"
            minimum = "and is spent even where the minimum charge is then due"
            minimum = minimum if rules.minimum_uses_credit else "down to the minimum charge"
            yield f"On monthly bills, credit is carried in dollars. It pays {charges}, {minimum}."
    if rules.payment == "at_true_up":
        yield "Nothing falls due until the true-up."


def _settling(rules: Rules) -> Iterator[str]:
    if rules.carry == "none":
        return
    if rules.settlement == "none":
        yield "There is no yearly true-up. What is carried is settled when the account closes or leaves the program."
    else:
        month, _, day = rules.settlement.partition("-")
        due = _SETTLEMENTS.get(rules.settlement) or f"{int(day)} {MONTHS[int(month) - 1]}"
        yield f"The true-up is at the first read on or after {due}, and when the account closes or leaves the program."
    if rules.carry == "money":
        yield f"Credit that is left then is {'paid out' if rules.leftover_money == 'pay' else 'reset to zero'}."
    elif rules.leftover_kwh == "refund":
        yield "Banked kWh then cancel kWh billed earlier in the period, which are refunded. The rest is surplus."
    else:
        yield "All that is in the bank then is surplus."


def _surplus(rules: Rules) -> Iterator[str]:
    was_valued = rules.exports_in_force == "export_prices" or rules.leftover_money == "pay"
    if was_valued or (rules.carry == "none" and rules.exports_in_force == "retail"):
        return
    subject = "Surplus, which is the period's net export," if rules.carry == "money" else "Surplus"
    if rules.surplus != "elected":
        yield f"{subject} is {_SURPLUS[rules.surplus]}."
    else:
        options = _listed((_SURPLUS[option] for option in rules.surplus_options if option != "none"), "or")
        yield f"{subject} is {options or _SURPLUS['none']}, as the customer elects. With no election, it is forfeited."
        if rules.needs_w9:
            yield "An election needs a W-9 form."
    if rules.may_roll_over:
        yield "Surplus that would roll over is forfeited when the account closes or leaves the program."
    if rules.notice_days is not None and rules.carry != "none":
        yield f"An election must come {counted(rules.notice_days, 'day')} before the period's first read."
    if any(rules.surplus == option or rules.offers(option) for option in ("payment", "bill_credit")):
        lasting = f", which lasts {counted(rules.surplus_rate_months, 'month')}" if rules.surplus_rate_months else ""
        yield f"A kWh of surplus earns the published surplus rate{lasting}."
    if rules.recs_to_utility:
        fates = _listed((_RECS[each] for each in rules.recs_to_utility), "or")
        yield f"The utility gets the RECs of surplus that is {fates}."


def _charges(rules: Rules) -> Iterator[str]:
    if rules.program_charges:
        yield "Each bill has the published program fee, and a non-bypassable charge on every delivered kWh."
    if rules.fixed_per_meter:
        yield "Fixed charges are owed for each meter."
    if rules.back_billing_limit is not None:
        yield f"An undercharge is collected for the last {counted(rules.back_billing_limit, 'bill')}, and no more."
    yield f"Hours are those of {rules.timezone}."


def _joining(rules: Rules) -> Iterator[str]:
    is_any = set(rules.technologies) == set(get_args(Technology))
    technologies = "any technology" if is_any else _listed(rules.technologies, "or") or "no technology"
    yield f"It is open to {_customers(rules.classes)}, with {technologies}."
    for limit in sorted(set(rules.max_kw.values())):
        classes = [name for name, own in rules.max_kw.items() if own == limit]
        whose = "" if set(classes) >= set(rules.classes) else f", for {_customers(classes)}"
        yield f"A facility may have up to {figure(limit)} kW{whose}."
    for what, day in (("interconnection", rules.interconnected_before), ("agreement", rules.agreement_before)):
        if day:
            yield f"The {what} must be before {day}."
    caps = [f"{figure(rules.cap_kw)} kW"] if rules.cap_kw is not None else []
    caps += [f"{figure(rules.cap_percent)}% of the utility's peak demand"] if rules.cap_percent is not None else []
    if caps:
        yield f"It is full at {_sooner(caps, 'less')}."
    ends = [f"{counted(rules.term_years, 'year')} after its interconnection"] if rules.term_years else []
    if ends := ends + ([f"on {rules.expires}"] if rules.expires else []):
        then = f"moves to {rules.successor}" if rules.successor else "is held until it is given another program"
        yield f"It ends for an account {_sooner(ends, 'sooner')}. The account then {then}, and keeps its rate."


def _sooner(limits: list[str], word: str) -> str:
    return " or ".join(limits) + (f", whichever is {word}" if limits[1:] else "")


def _customers(classes: Iterable[str]) -> str:
    named = list(classes)
    return "all customers" if set(named) == set(CLASSES) else f"{_listed(named, 'and') or 'no'} customers"


def _listed(words: Iterable[str], joint: str) -> str:
    *first, last = [word.replace("_", " ") for word in words] or [""]
    return f"{', '.join(first)} {joint} {last}" if first else last
