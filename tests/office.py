"""Scenarios in a billing clerk's words. Unless a test says otherwise: $10 a month, $0.20 a kWh, surplus $0.05."""

from datetime import date
from decimal import Decimal
from itertools import count

import pytest

from nemledger import Ledger, Refused
from projections.bills.postings import amounts_by_kind
from tariffs.calendar import add_months
from tests.support import interconnected, rate_book, read

money = kwh = Decimal


def tiers(*steps):
    """tiers((350, "0.10"), "0.20"): 350 kWh at ten cents, and the rest at twenty."""
    *limited, last = steps
    return [*({"up_to_kwh": limit, "price": price} for limit, price in limited), {"price": last}]


def one_season(*periods, **more):
    return {"seasons": [{"periods": list(periods)}], **more}


PEAK = {"name": "peak", "weekday_hours": [[16, 21]], "tiers": tiers("0.40")}
OFF_PEAK = {"name": "off", "tiers": tiers("0.10")}
TIME_OF_USE = one_season(PEAK, OFF_PEAK)


def registers(**net_kwh):
    return {name: {"delivered_kwh": max(n, 0), "received_kwh": max(-n, 0)} for name, n in net_kwh.items()}


def amounts(statement):
    return {kind: str(amount) for kind, amount in amounts_by_kind(statement).items()}


class Customer:
    """Account "A", alone in a ledger in memory."""

    def __init__(self, program, interconnected_on="2020-01-01", schedule=None, rules=None, prices=True, **fields):
        self.ledger = Ledger(":memory:", create=True)
        self.program = program
        self.last_read = date.fromisoformat(interconnected_on)
        self._numbers = count(1)
        adoption = {"rules": rules} if rules else {}
        opening = interconnected(date=interconnected_on, program=program, **fields)
        self.ledger.append([*rate_book(program, schedule, **adoption), opening])
        for year in range(self.last_read.year, self.last_read.year + 5) if prices else ():
            self.publish(f"{year}-01-01", surplus_rate="0.05", program_fee="3.00", nbc_per_kwh="0.01")

    def book(self, kind, **fields):
        event = {"type": kind, "id": f"{kind}-{next(self._numbers)}", **fields}
        self.ledger.append([event])
        return event["id"]

    def record(self, kind, **fields):
        return self.book(kind, account="A", **fields)

    def publish(self, effective, **prices):
        return self.book("ProgramPricesPublished", program=self.program, effective=effective, **prices)

    def amend(self, effective, **rules):
        return self.book("ProgramAmended", program=self.program, effective=effective, rules=rules)

    def elect(self, on, option="payment", **fields):
        return self.record("SurplusElected", date=on, option=option, **fields)

    def read(self, delivered=0, received=0, until=None, **fields):
        end = date.fromisoformat(until) if until else add_months(self.last_read, 1)
        self.ledger.append([read(self.last_read, end, delivered, received, **fields)])
        self.last_read = end

    def reads(self, net_kwh):
        for net in net_kwh:
            self.read(max(net, 0), max(-net, 0))

    def correct(self, read_date, net_kwh):
        history = (each for each in self.ledger.history("A") if not each.retired_by)
        old = next(each.event for each in history if str(getattr(each.event, "end", "")) == read_date)
        usage = {"delivered_kwh": max(net_kwh, 0), "received_kwh": max(-net_kwh, 0)}
        return self.record("MeterRead", start=old.start, end=old.end, replaces=old.id, **usage)

    def terminate(self):
        return self.record("Terminated", date=self.last_read)

    @property
    def statements(self):
        return self.ledger.statements("A").statements

    @property
    def last_statement(self):
        return self.statements[-1]

    @property
    def hold(self):
        hold = self.ledger.statements("A").hold
        return hold and (hold.reason, str(hold.start))

    def billed(self):
        self.ledger.bill()
        return self.ledger.bills("A")


def own_program(schedule=None, interconnected_on="2020-01-01", account=None, **rules):
    """A customer of a program written from nothing, which by default carries money and never settles."""
    given = {
        "title": "Our own",
        "timezone": "America/Los_Angeles",
        "carry": "money",
        "settlement": "none",
        "surplus": "none",
    }
    return Customer("city", interconnected_on, schedule, given | rules, **(account or {}))


def refusal_of(action, *arguments, **fields):
    with pytest.raises(Refused) as caught:
        action(*arguments, **fields)
    return str(caught.value)
