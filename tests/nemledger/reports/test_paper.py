import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from nemledger import NotFound
from tariffs.exact import dollars
from tests.nemledger.reports.printed import pages, printed
from tests.office import Customer
from tests.support import NEMLEDGER, flat_schedule, interconnected, rate_book, read


def billed(program, net_kwh, **options):
    customer = Customer(program, **options)
    customer.reads(net_kwh)
    customer.billed()
    return customer


def test_a_true_up_fits_one_page_with_every_line_its_clause_and_the_year(town):
    at = town.runs()[0].position
    sides, account = pages(town.statement_pdf("R-401/2025-12-10", as_of=at)), town.bills("R-401", at)
    page = " ".join(sides)

    assert len(sides) == 1 and town.directory_entry("R-401").is_mailable
    for line in account.bills[-1].statement.lines:
        assert all(part in page for part in (line.label, line.clause, dollars(line.amount)))
    assert f"Amount due {dollars(account.amount_due)}" in page
    assert "Annual true-up From 12/10/2024 to 12/10/2025 the account used" in page
    assert "Jan 2025" in page and "Dec 2024" not in page


@pytest.mark.parametrize(
    ("program", "net", "shown"),
    [
        ("riverside", 300, "Net use 300 kWh Accrued charges $60.00"),
        ("riverside", -300, "Net generation 300 kWh Accrued credit $60.00"),
        ("stockton", -300, "Net generation 300 kWh Banked for later use 300 kWh"),
        ("ukiah", 300, "Amount due $0.00 No payment is due. $10.00 is not due until the true-up."),
    ],
)
def test_each_month_shows_net_use_and_what_has_accrued(program, net, shown):
    assert shown in printed(billed(program, [net]).ledger, "A/2020-02-01")


def test_the_account_runs_from_the_last_balance_to_this_one():
    customer = billed("stockton", [100])
    customer.record("PaymentReceived", date="2020-02-15", amount="25")
    customer.record("FeeCharged", date="2020-03-02", amount="2", label="Late fee")
    customer.reads([200])
    customer.billed()

    assert (
        "Previous balance $30.00 Payment received, 02/15/2020 -$25.00 Late fee, 03/02/2020 $2.00 "
        "Bill of 03/01/2020 $50.00 Balance $57.00"
    ) in printed(customer.ledger, "A/2020-03-01")


def test_an_early_bill_of_a_catch_up_run_leaves_out_later_months():
    customer = Customer("stockton")
    customer.reads([100, 200])
    customer.record("PaymentReceived", date="2020-02-15", amount="25")
    customer.billed()

    shown = "Amount due as of 02/01/2020 $30.00 With later bills and payments, $55.00 was due"
    assert shown in printed(customer.ledger, "A/2020-02-01")


def test_the_amount_due_allows_for_the_write_off_that_came_with_a_revision():
    customer = billed("stockton", [100, 100], rules={"back_billing_limit": 1})
    customer.correct("2020-02-01", 200)
    customer.billed()
    text = printed(customer.ledger, "A/2020-02-01")

    assert "Amount due, so far $60.00" in text and "Undercharge written off" in text


def test_later_events_and_bills_do_not_change_a_byte(today_is):
    today_is("2020-02-02")
    customer = billed("stockton", [100])
    first = customer.ledger.statement_pdf("A/2020-02-01")
    today_is("2020-03-02")
    customer.record("PaymentReceived", date="2020-01-20", amount="30")
    customer.reads([50])
    customer.billed()

    assert customer.ledger.statement_pdf("A/2020-02-01") == first


def test_threads_and_another_process_print_the_same_bytes(town, tmp_path):
    bills = ["R-401/2025-12-10", "S-201/2025-06-10"] * 3
    with ThreadPoolExecutor(3) as pool:
        pdfs = list(pool.map(town.statement_pdf, bills))
    command = [NEMLEDGER, "pdf", bills[-1], "--out", "-", "--db", tmp_path / "ledger.db"]

    assert len(set(pdfs)) == 2
    assert subprocess.run(command, capture_output=True, check=True).stdout == pdfs[-1]


def test_revised_superseded_and_cancelled_bills_say_so():
    customer, bill = billed("stockton", [100]), "A/2020-02-01"
    ledger = customer.ledger
    original, at = ledger.statement_pdf(bill), ledger.position()
    corrected = customer.correct("2020-02-01", 50)
    customer.billed()

    assert not any(mark in pages(original)[0] for mark in ("REVISED", "SUPERSEDED", "CANCEL"))
    assert "REVISED BILL This replaces revision 1 of the bill of 02/01/2020. $10.00 was taken off" in printed(
        ledger, bill
    )
    assert "SUPERSEDED Revision 2 replaces this one" in printed(ledger, bill, 1)
    assert ledger.statement_pdf(bill, as_of=at) == original

    customer.record("Voided", voids=corrected)
    customer.billed()

    assert "The bill of 02/01/2020 no longer stands. $20.00 was taken off" in printed(ledger, bill)
    assert "CANCELLED Revision 3 cancels this one" in printed(ledger, bill, 2)


def test_an_estimate_and_a_net_only_meter_are_not_passed_off_as_measured():
    customer = Customer("stockton")
    customer.read(100, quality="estimated", net_only=True)
    customer.billed()
    text = printed(customer.ledger, "A/2020-02-01")

    assert "This read is an estimate." in text and "Received from you Not metered" in text


@pytest.mark.parametrize(
    ("account", "shown"),
    [
        ('<b>&"=1+1/../é', '<b>&"=1+1/../é'),
        ("&amp; <img src='x'/>", "&amp; <img src='x'/>"),
        ("Ελένη Иванова Nguyễn", "Ελένη Иванова Nguyễn"),
        ("山田 7", "[U+5C71][U+7530] 7 [U+…] is the Unicode number"),
        ("אב\u202e\u200b ", "[U+05D0][U+05D1][U+202E][U+200B][U+0020]"),
    ],
)
def test_a_name_is_printed_as_it_is_or_by_its_codes(ledger, account, shown):
    ledger.append([*rate_book(), interconnected(account), read("2024-01-01", "2024-02-01", 5, 0, account)])
    ledger.bill()

    assert f"Account {shown}" in printed(ledger, f"{account}/2024-02-01")


def test_many_lines_flow_onto_more_pages_and_none_is_lost():
    charges = [{"label": f"Charge {n} of {'a very long name ' * 9}", "amount": "1.00"} for n in range(48)]
    customer = billed("stockton", [100], schedule=flat_schedule() | {"fixed": charges})
    written = pages(customer.ledger.statement_pdf("A/2020-02-01"))

    assert len(written) > 2
    assert all("Bill A/2020-02-01" in page and f"Page {n}" in page for n, page in enumerate(written, 1))
    assert all(f"Charge {n} of" in " ".join(written) for n in range(48))


def test_the_longest_text_that_the_ledger_takes_still_prints(ledger):
    name, words = "😀" * 200, "😀" * 2000
    schedule = flat_schedule() | {"fixed": [{"label": words, "amount": "1.00"}]}
    adopted, rate = rate_book(schedule=schedule, rules={"title": words, "clauses": {"fixed": words}})
    reading = read("2024-01-01", "2024-02-01", 999_999_999, 0, name, id="read")
    fee = {"type": "FeeCharged", "id": "fee", "account": name, "date": "2024-01-05", "amount": "5", "label": words}
    ledger.append([adopted, rate | {"rate": name}, interconnected(name, id="on", rate=name), reading, fee])
    ledger.bill()

    assert "Balance $200,000,005.80" in printed(ledger, f"{name}/2024-02-01")


def test_a_statement_that_was_never_issued_has_no_pdf():
    customer = Customer("stockton")
    customer.reads([100])

    with pytest.raises(NotFound, match="None has been issued yet"):
        customer.ledger.statement_pdf("A/2020-02-01")
