"""In any history, each kWh and each dollar of credit is used, carried, paid or forfeited exactly once.

These read only the events and the statements, and none of the fold's workings.
"""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from random import Random
from zoneinfo import ZoneInfo

import pytest

from nemledger import Ledger
from tariffs.calendar import interval_count
from tests.histories import billing_reads, history
from tests.office import TIME_OF_USE, Customer
from tests.random_programs import hourly_prices
from tests.support import read

any_history = pytest.mark.parametrize("seed", range(72))


@cache
def billed(seed):
    """The account's events, and each statement with its program's rules."""
    book, own = history(seed)
    with Ledger(":memory:", create=True) as ledger:
        ledger.append(book + own)
        found, programs = ledger.statements("A"), ledger.rate_book().programs
    assert found.hold is None
    return own, [(statement, programs[statement.program][0].rules) for statement in found.statements]


def kwh_of(statement, kind):
    return sum(line.quantity for line in statement.lines if line.kind == kind and line.unit == "kWh")


def amount_of(statement, *kinds):
    return sum(line.amount for line in statement.lines if line.kind in kinds)


def metered(reads, direction):
    return sum(Decimal(register[direction]) for read in reads for register in read["tou"].values())


@any_history
def test_every_metered_kwh_is_on_one_statement(seed):
    own, made = billed(seed)
    for direction in ("delivered_kwh", "received_kwh"):
        assert sum(getattr(statement, direction) for statement, _ in made) == metered(billing_reads(own), direction)


@any_history
def test_every_exported_kwh_is_priced_banked_paid_or_forfeited_once(seed):
    own, made = billed(seed)
    net = held = rolled_in = billed_kwh = 0
    for s, rules in made:
        own_net = s.delivered_kwh - s.received_kwh
        imported, exported, banked = kwh_of(s, "energy"), -kwh_of(s, "export"), kwh_of(s, "carry")
        if rules.exports_in_force == "surplus_rate":
            assert (imported, exported) == (s.delivered_kwh, 0)
            assert -kwh_of(s, "surplus") in (0, s.received_kwh)
            continue
        assert imported - exported - banked == own_net
        if rules.netting_in_force == "none":
            assert exported == s.received_kwh
        if rules.netting_in_force == "gross":
            assert exported == metered([e for e in own if e["id"] == f"pv-{s.end}"], "received_kwh")
        if rules.carry == "none":
            assert (s.true_up, kwh_of(s, "surplus"), s.carryover.kwh) == (None, 0, 0)
            continue
        net, held, billed_kwh = net + own_net, held + banked, billed_kwh + imported
        assert held >= 0
        if t := s.true_up:
            was_paid_in_money = rules.exports_in_force == "export_prices" or rules.leftover_money == "pay"
            if rules.carry == "kwh":
                assert t.surplus_kwh == held + kwh_of(s, "true_up")
                assert -kwh_of(s, "true_up") in (0, min(held, billed_kwh))
            else:
                assert t.surplus_kwh == (0 if was_paid_in_money else max(rolled_in - net, 0))
            assert t.net_kwh == net
            assert t.surplus_kwh == -kwh_of(s, "surplus") + t.forfeited_kwh + s.carryover.kwh
            assert bool(s.carryover.kwh) == (t.disposition == "rolled_over")
            net, billed_kwh, held = 0, 0, (rolled_in := s.carryover.kwh)
        assert (s.carryover.net_kwh, s.carryover.kwh) == (net, held)


@any_history
def test_every_dollar_of_credit_is_spent_carried_paid_or_forfeited_once(seed):
    credit = 0
    for s, rules in billed(seed)[1]:
        assert s.total == sum(line.amount for line in s.lines)
        credit += amount_of(s, "carry")
        if rules.carry != "none":
            assert amount_of(s, "fixed", "demand", "energy", "export", "carry") >= 0
        if rules.carry == "money" and rules.credit_pays == "energy":
            assert amount_of(s, "energy", "export", "carry") >= 0
        if not rules.annual_billing_classes:
            assert credit >= 0
        if t := s.true_up:
            paid_out = t.compensation if not t.surplus_kwh else 0
            assert max(credit, 0) == paid_out + t.forfeited_money
            assert t.compensation == -amount_of(s, "surplus")
            assert s.cash_surplus == (t.compensation if t.disposition == "payment" else 0)
            credit = 0
        assert s.carryover.money == -credit


@any_history
def test_credit_is_never_spent_on_what_the_minimum_charges_anyway(seed):
    for s, rules in billed(seed)[1]:
        if rules.carry == "money" and not (rules.minimum_uses_credit or rules.annual_billing_classes):
            spent = max(amount_of(s, "energy"), 0) - amount_of(s, "energy", "export", "carry")
            assert not (spent and any(line.label == "Minimum charge" for line in s.lines))


def test_the_histories_reach_every_way_that_a_period_can_end():
    true_ups = [s.true_up for seed in range(72) for s, _ in billed(seed)[1] if s.true_up]

    assert {t.disposition for t in true_ups} == {"payment", "bill_credit", "rolled_over", "forfeited", "none"}
    assert {t.reason for t in true_ups} == {"annual", "termination", "expiry", "program_change"}
    assert any(t.compensation and not t.surplus_kwh for t in true_ups)


@pytest.mark.parametrize("seed", range(6))
def test_hourly_prices_pay_what_adding_up_the_intervals_one_by_one_would(seed):
    chance, zone = Random(seed), ZoneInfo("America/Los_Angeles")
    # Over a clock change, a holiday and a new table.
    start = date(2021, 3 if seed % 2 else 11, 1)
    holiday, changed, end = (start + timedelta(days) for days in (9, 17, 35))
    rules = {"carry": "none", "exports": "export_prices", "surplus": "none"}
    customer = Customer("stockton", str(start), TIME_OF_USE | {"holidays": [holiday]}, rules)
    tables = [hourly_prices(chance) for _ in range(2)]
    for effective, prices in zip((start, changed), tables, strict=True):
        customer.publish(effective, export_prices=prices)
    earned = 0
    for meter, minutes, exponent in (("house", 60, 0), ("barn", 15, -2)):
        sent = [chance.randrange(3000) for _ in range(interval_count(start, end, minutes, zone.key))]
        intervals = {"minutes": minutes, "exponent": exponent, "delivered_wh": [0] * len(sent), "received_wh": sent}
        customer.ledger.append([read(start, end, intervals=intervals, meter=meter, id=meter)])
        for number, units in enumerate(sent):
            at = datetime.fromtimestamp(datetime.combine(start, time(), zone).timestamp() + 60 * minutes * number, zone)
            days = "weekend" if at.weekday() > 4 or at.date() == holiday else "weekday"
            price = tables[at.date() >= changed]["by_hour"][days][at.month - 1][at.hour]
            earned += Decimal(units).scaleb(exponent - 3) * Decimal(price)

    # A line for each of two periods, each rounded once.
    assert abs(amount_of(customer.last_statement, "export") + earned) <= Decimal("0.01")
