"""An import reads only an account's recent events where it can, and decides the same as if it had read them all."""

from datetime import date, timedelta

import pytest

from ledger.storage import codec
from tariffs.calendar import add_months
from tests.nemledger.intake.tables.office import typed
from tests.projections.cache.twins import Twins
from tests.support import interconnected, rate_book

FIRST = date(2020, 1, 1)
READS = "account,start,end,serial,delivered reading,received reading,delivered kwh,received kwh,multiplier,quality\n"
PAYMENTS = "account,date,amount,reference\n"


def month(number):
    return add_months(FIRST, number)


def dials(number, serial="0555", multiplier="", off_by=0):
    return f"A,,{month(number)},{serial},{number * 10 + off_by},{number * 3},,,{multiplier},\n"


def usage(number, serial=""):
    return f"A,{month(number - 1)},{month(number)},{serial},,,400,120,,\n"


def payment(number, reference="", amount="30.00"):
    return f"A,{month(number)},{amount},{reference}\n"


def opened():
    twins = Twins()
    twins.append([*rate_book(), interconnected(date=FIRST)])
    return twins


def two_years(*, keeps_dials):
    """The meter's dials, times 40, were read for two months or throughout. The last checkpoint is in month 18."""
    twins = opened()
    rows = [dials(n, multiplier=40) if keeps_dials or n < 3 else usage(n) for n in range(24)]
    paid = [payment(n, n if n % 2 else "ACH") for n in range(1, 24)]
    twins.both(lambda ledger: ledger.import_reads(typed(READS + "".join(rows))))
    twins.both(lambda ledger: ledger.import_payments(typed(PAYMENTS + "".join(paid))))
    twins.bill()
    return twins


FILES = {
    "the next month": (True, READS + dials(24)),
    "the last month again": (True, READS + dials(23)),
    "the month of the checkpoint again": (True, READS + dials(18)),
    "the month after it, with another reading": (True, READS + dials(19, off_by=2)),
    "an old month again": (False, READS + usage(7)),
    "an old month with no start": (False, READS + f"A,,{month(7)},,,,400,120,,\n"),
    "an old month with other figures": (True, READS + usage(7)),
    "an old meter without its zero": (False, READS.replace("serial", "meter") + usage(24, serial="555")),
    "an old meter's dials with no multiplier": (False, READS + dials(23) + dials(24)),
    "dials with no meter and no multiplier": (False, READS + dials(23, serial="") + dials(24, serial="")),
    "a new payment": (False, PAYMENTS + payment(24, 24)),
    "an old payment again": (False, PAYMENTS + payment(4, "ACH")),
    "an old reference on a new payment": (False, PAYMENTS + payment(24, 3)),
}


@pytest.mark.parametrize(("keeps_dials", "text"), FILES.values(), ids=FILES)
def test_a_checkpoint_changes_no_import(keeps_dials, text):
    twins, method = two_years(keeps_dials=keeps_dials), "import_payments" if PAYMENTS in text else "import_reads"
    twins.both(lambda ledger: getattr(ledger, method)(typed(text)))
    twins.both(lambda ledger: getattr(ledger, method)(typed(text), correct=True))

    assert twins.from_checkpoints


def hours(number):
    days = (month(number - 1) + timedelta(day) for day in range((month(number) - month(number - 1)).days))
    return "start,delivered kwh,received kwh\n" + "".join(
        f"{day} {hour:02}:00,1,0\n" for day in days for hour in range(24)
    )


@pytest.mark.parametrize("kind", ["reads", "meter"])
def test_a_month_is_imported_with_as_little_reading_in_year_four_as_in_year_three(kind, monkeypatch):
    ledger, decoded, counts = opened().cached, [], []
    from_entry = codec.from_entry
    monkeypatch.setattr(codec, "from_entry", lambda entry: decoded.append(entry) or from_entry(entry))
    for now in range(1, 42):
        decoded.clear()
        if kind == "meter" and now % 12 in (1, 2):
            receipt = ledger.import_meter(typed(hours(now)), "A", read_dates=[month(now)])
        else:
            ledger.import_reads(typed(READS + usage(now)), dry_run=True)
            receipt = ledger.import_reads(typed(READS + usage(now)))
        assert receipt.appended == ledger.import_payments(typed(PAYMENTS + payment(now, now))).appended == 1
        counts.append(len(decoded))
        ledger.bill()

    assert counts[36:] == counts[24:29]
