from decimal import Decimal

import pytest

from ledger.events import PaymentReceived
from tests.nemledger.intake.tables.office import live, refused, typed

HEADER = "Account,Date paid,Amount,Check No.\n"
BARE = "account,date,amount\n007,2024-02-10,50\n"


def paid(ledger):
    return sorted((str(payment.date), payment.amount) for payment in live(ledger, "007", PaymentReceived))


def test_two_equal_payments_on_one_day_are_two_payments(office):
    table = HEADER + '007,2024-02-10,"$1,050.00",1041\n007,2024-02-10,"$1,050.00",1042'

    office.import_payments(typed(table))
    again = office.import_payments(typed(table))

    assert paid(office) == [("2024-02-10", 1050)] * 2
    assert [payment.reason for payment in live(office, "007", PaymentReceived)] == ["Reference 1041", "Reference 1042"]
    assert (again.appended, again.duplicates, again.warnings) == (0, 2, ())


def test_the_second_of_them_may_come_in_a_later_file(office):
    office.import_payments(typed(HEADER + "007,2024-02-10,50,1041"))
    office.import_payments(typed(HEADER + "007,2024-02-10,50,1042"))

    assert paid(office) == [("2024-02-10", 50)] * 2


@pytest.mark.parametrize(
    ("table", "says"),
    [
        (BARE + "007,2024-02-10,50.00", "give each a reference"),
        (HEADER + "007,2024-02-10,50,1041\n007,2024-02-10,50,", "give each a reference"),
        (HEADER + "007,2024-02-10,50,1041\n007,2024-02-10,50,1041", "'1041' is also on line 2"),
        (HEADER + "007,2024-02-10,(50.00),1041", "is negative"),
        (HEADER + "007,2024-02-10,50.005,1041", "finer than a cent"),
        ("account,date,amount,status\n007,2024-02-10,50,Returned", "'Returned' is not known"),
        ("account,date,amount,type\n007,2024-02-10,50,Refund", "'Refund' is not known"),
        ("account,date,amount,card fee\n007,2024-02-10,50,1.50", "looks as if it changes a bill"),
    ],
)
def test_what_may_not_be_one_payment_received_is_refused(office, table, says):
    assert says in refused(office.import_payments, table)


def test_a_check_number_that_lost_its_zeros_is_the_same_check(office):
    office.import_payments(typed(HEADER + "007,2024-02-10,50,001041"))

    assert office.import_payments(typed(HEADER + "007,2024-02-10,50,1041")).duplicates == 1


def test_one_check_may_pay_two_accounts(office):
    assert office.import_payments(typed(HEADER + "007,2024-02-10,50,1041\nB,2024-02-10,50,1041")).appended == 2


def test_a_reference_finds_its_payment_to_correct_it_and_to_correct_it_back(office):
    first, second = HEADER + "007,2024-02-10,50,1041", HEADER + "007,2024-02-11,60,1041"
    office.import_payments(typed(first))

    assert "amount is 50 in the ledger and 60 in the file" in refused(office.import_payments, second)
    office.import_payments(typed(second), correct=True)
    assert paid(office) == [("2024-02-11", 60)]
    office.import_payments(typed(first), correct=True)
    assert paid(office) == [("2024-02-10", 50)]
    assert office.import_payments(typed(first)).appended == 0


@pytest.mark.parametrize("table", [BARE, HEADER + "007,2024-02-10,50,1041"])
def test_a_payment_that_came_by_append_is_not_doubled(office, table):
    office.append([{"type": "PaymentReceived", "id": "p", "account": "007", "date": "2024-02-10", "amount": "50.00"}])

    receipt = office.import_payments(typed(table))

    assert paid(office) == [("2024-02-10", Decimal(50))]
    assert "taken to be the stored 'p'" in receipt.warnings[0]


@pytest.mark.parametrize("table", [BARE, HEADER + "007,2024-02-10,50,1041"])
def test_a_bounced_check_stays_voided_when_its_file_is_imported_again(office, table):
    office.import_payments(typed(table))
    (payment,) = live(office, "007", PaymentReceived)
    office.append([{"type": "Voided", "id": "bounced", "account": "007", "voids": payment.id}])

    assert "was voided by 'bounced'" in office.import_payments(typed(table)).warnings[0]
    assert paid(office) == []
    for _ in range(2):
        office.import_payments(typed(table), correct=True)
        assert paid(office) == [("2024-02-10", 50)]


@pytest.mark.parametrize("word", ["ACH", "CASH", "n/a", "0000"])
def test_a_reference_with_no_digit_identifies_nothing(office, word):
    office.import_payments(typed(HEADER + f"007,2024-02-18,25,{word}\n007,2024-02-19,25,{word}"))
    office.import_payments(typed(HEADER + f"007,2024-03-18,30,{word}"), correct=True)

    assert paid(office) == [("2024-02-18", 25), ("2024-02-19", 25), ("2024-03-18", 30)]


def test_a_twin_that_is_skipped_is_named_and_its_cure_stores_it(office):
    office.import_payments(typed(BARE))

    (warning,) = office.import_payments(typed(BARE)).warnings
    for _ in range(2):
        (cured,) = office.import_payments(typed(HEADER + "007,2024-02-10,50,1\n007,2024-02-10,50,2")).warnings
        assert "list both" not in cured and "a payment of its own" in cured

    assert "line 2: the payment of $50.00 on 2024-02-10" in warning and "list both in one file" in warning
    assert paid(office) == [("2024-02-10", 50)] * 2


def test_a_number_that_recurs_next_month_never_erases_the_first_payment(office):
    office.import_payments(typed(HEADER + "007,2024-02-18,25,AUTO-77"))
    march = HEADER + "007,2024-03-18,30,AUTO-77"

    assert "--correct" not in refused(office.import_payments, march)
    assert "such as 'AUTO-77-2024-03-18'" in refused(office.import_payments, march, correct=True)
    office.import_payments(typed(march + "-2024-03-18"))
    assert paid(office) == [("2024-02-18", 25), ("2024-03-18", 30)]


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("007,2024-02-18,25,1014", "of the same day and amount, under '1041'"),
        ("B,2024-02-19,25,01041", "was credited to account '007' too"),
    ],
)
def test_the_same_payment_under_another_reference_or_account_is_questioned(office, row, says):
    office.import_payments(typed(HEADER + "007,2024-02-18,25,1041"))
    (first,) = live(office, "007", PaymentReceived)

    (warning,) = office.import_payments(typed(HEADER + row), dry_run=True).warnings
    office.append([{"type": "Voided", "id": "wrong", "account": "007", "voids": first.id}])

    assert says in warning and first.id in warning
    assert office.import_payments(typed(HEADER + row)).warnings == ()


def test_advice_to_correct_says_that_a_bounced_check_would_come_back(office):
    table = HEADER + "007,2024-02-10,50,1041\nB,2024-02-10,{},7"
    office.import_payments(typed(table.format(10)))
    office.return_payment(live(office, "007", PaymentReceived)[0].id)

    assert "line 2: this was voided. Unless it should come back" in refused(office.import_payments, table.format(11))
    assert "in force again" in office.import_payments(typed(table.format(11)), correct=True).corrections[0]


def test_files_that_the_first_release_imported_are_duplicates(office):
    # As that release stored them. It took the second EFT for a correction of the first.
    stored = [
        ("ref-98c2bc147841ffa9276a", "2024-02-10", "50", "ACH", None),
        ("ref-f576b5f44986f453e1e6", "2024-02-10", "50", "CASH", None),
        ("ref-e4c91f850dd3827cc357", "2024-02-11", "20", "001041", None),
        ("2024-02-12-0e00595f42478a4b1238", "2024-02-12", "30", "", None),
        ("ref-7af11141f53abf34997a", "2024-02-13", "10", "EFT", None),
        ("ref-7af11141f53abf34997a-2", "2024-03-13", "15", "EFT", "PaymentReceived-ref-7af11141f53abf34997a"),
    ]
    office.append(
        {"type": "PaymentReceived", "id": f"PaymentReceived-{id}", "account": "007", "date": day, "amount": amount,
         "reason": f"Reference {reference}" if reference else None, "replaces": replaces}
        for id, day, amount, reference, replaces in stored
    )  # fmt: skip
    rows = [f"007,{day},{amount},{reference}" for _, day, amount, reference, _ in stored]

    again = office.import_payments(typed(HEADER + "\n".join(rows)))
    restored = office.import_payments(typed(HEADER + rows[4]), correct=True)

    assert (again.appended, again.duplicates, restored.appended, len(paid(office))) == (0, 6, 1, 6)


@pytest.mark.parametrize("kind", ["Money order", "Debit card", "Debit", "Cashier's check", "CK #1041", "E-Check", "CR"])
def test_a_payments_type_may_be_how_it_was_paid(office, kind):
    table = f"account,date,amount,Type\n007,2024-02-10,50,{kind}\n007,2024-02-11,50.00 CR,Cash"

    assert (office.import_payments(typed(table)).warnings, len(paid(office))) == ((), 2)


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("amount", "50.00 DR"),
        ("amount,Dr/Cr", "50,D"),
        ("amount,Ind", "50,DR"),
        ("amount,Type", "50,DR"),
        ("amount,Type", "50,Debit"),
        ("amount,Type", "50,Deposit"),
        ("amount,Payment type", "50,Returned check"),
        ("amount,Tender", "50,Credit memo"),
    ],
)
def test_a_debit_is_no_payment(office, columns, cells):
    assert "line 2" in refused(office.import_payments, f"account,date,{columns}\n007,2024-02-10,{cells}")


@pytest.mark.parametrize(("subtotal", "total", "wrong"), [(50, 80, []), (50, 105, ["line 6"]), (5, 80, ["line 3"])])
def test_totals_are_checked_against_their_rows(office, subtotal, total, wrong):
    rows = f"007,2024-02-10,50,1\nBatch total,,{subtotal},\nB,2024-02-10,30,2\nTotal for batch 2,,30,\nTOTAL:,,{total},"

    receipt = office.import_payments(typed(HEADER + rows))

    assert [warning[:6] for warning in receipt.warnings if "add up to" in warning] == wrong
    assert receipt.appended == 2
