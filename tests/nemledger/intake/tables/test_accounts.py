from datetime import date
from decimal import Decimal

import pytest

from ledger.events import BillingElected, BroughtForward, Interconnected, SurplusElected, Terminated
from tests.nemledger.intake.tables.office import defaults, live, refused, typed

HEADER = "account,interconnected,program,rate,customer_class,capacity_kw,technology"
ROW = "0042,2024-01-01,stockton,R,residential,4,solar"


def test_a_spreadsheets_own_words_open_an_account(office):
    table = """
        Account No,Customer Name,PTO Date,NEM Program,Rate Schedule,Class,System Size (kW AC),Amps,Meters
        0042,The mill,"Jan 5, 2024",Stockton,r,Small Commercial,7.5,200,east; west
    """
    office.import_accounts(typed(table), columns=defaults(technology="PV"))

    (opened,) = live(office, "0042", Interconnected)
    assert opened == Interconnected(
        id=opened.id, account="0042", date=date(2024, 1, 5), program="stockton", rate="R", technology="solar",
        customer_class="small_commercial", capacity_kw=Decimal("7.5"), service_amps=Decimal(200),
        meters=("east", "west"),
    )  # fmt: skip


def test_elections_without_a_date_were_signed_with_the_contract(office):
    office.append([{"type": "ProgramAdopted", "id": "riverside", "program": "riverside"}])
    row = ROW.replace("stockton", "riverside")
    table = f"{HEADER},agreement_date,surplus election,W-9,billing,terminated\n"
    table += f"{row},2023-11-20,Check,yes,Monthly,2024-09-01"

    assert office.import_accounts(typed(table)).appended == 4
    assert [(e.date, e.option, e.w9) for e in live(office, "0042", SurplusElected)] == [
        (date(2023, 11, 20), "payment", True)
    ]
    assert [(e.date, e.billing) for e in live(office, "0042", BillingElected)] == [(date(2023, 11, 20), "monthly")]
    assert [e.date for e in live(office, "0042", Terminated)] == [date(2024, 9, 1)]
    assert office.import_accounts(typed(table)).duplicates == 4


def test_a_bank_that_is_brought_forward_pays_for_the_next_read(office):
    table = f"{HEADER},brought_forward,period_start,net_kwh,banked kWh,balance\n"
    table += f"{ROW},2024-06-01,2024-01-01,-300,300,(12.50)"
    office.import_accounts(typed(table))
    office.import_reads(typed("account,read date,import,export\n0042,2024-07-01,400,0"))
    office.bill()

    assert office.statements("0042").statements[0].total == Decimal("30.00")
    assert office.bills("0042").balance == Decimal("17.50")


def test_a_bank_by_period_is_brought_forward_for_an_account_already_open(office):
    table = "account,brought_forward,period_start,net_kwh,kwh on-peak,kwh off\nT,2024-06-01,2024-01-01,-30,10,20"
    office.import_accounts(typed(table))

    assert live(office, "T", BroughtForward)[0].kwh_by_period == {"peak": 10, "off": 20}


@pytest.mark.parametrize(
    ("table", "says"),
    [
        (f"{HEADER}\n{ROW.replace('solar', '')}", "line 2, technology: it is missing"),
        (f"{HEADER}\n{ROW.replace('solar', 'soler')}", "Did you mean 'solar'?"),
        (f"{HEADER}\n{ROW.replace(',R,', ',X,')}", "line 2, rate"),
        (f"{HEADER}\n{ROW}\n{ROW.replace(',4,', ',5,')}", "clashes with line 2"),
        (f"{HEADER},balance\n{ROW},10", "line 2, brought_forward: it is missing"),
        (f"{HEADER},brought_forward\n{ROW},2024-06-01", "line 2, period_start: the program needs"),
        (f"{HEADER},Credit\n{ROW},10", "looks as if it changes a bill"),
        (f"{HEADER},w9\n{ROW},yes", "line 2, surplus_option: it is missing"),
        ("account,surplus_option\nB,payment", "line 2, surplus_date: it is missing"),
        (f"{HEADER}\n0042,,,,,,", "the row says nothing"),
    ],
)
def test_an_account_is_never_opened_on_a_guess(office, table, says):
    assert says in refused(office.import_accounts, table)


def test_a_correction_keeps_what_the_file_has_no_column_for(office):
    office.import_accounts(typed(f"{HEADER},amps\n{ROW},200"))
    larger = f"{HEADER}\n{ROW.replace(',4,', ',5,')}"

    assert "capacity_kw is 4 in the ledger and 5 in the file" in refused(office.import_accounts, larger)
    office.import_accounts(typed(larger), correct=True)
    assert [(e.capacity_kw, e.service_amps) for e in live(office, "0042", Interconnected)] == [(5, 200)]


def test_a_new_account_that_is_an_old_one_without_its_zeros_is_doubted(office):
    receipt = office.import_accounts(typed(f"{HEADER}\n{ROW.replace('0042', '7')}"), dry_run=True)

    assert "the ledger has '007'" in receipt.warnings[0]


def test_two_new_accounts_that_differ_only_in_zeros_are_doubted(office):
    rows = (f"{name},2024-01-01,stockton,R,res,5,pv" for name in ("00555", "555"))
    table = "\n".join(["account,pto,program,rate,class,kw,technology", *rows])

    assert "'555' is a new account, and the file has '00555'" in office.import_accounts(typed(table)).warnings[0]


@pytest.mark.parametrize(
    ("columns", "cells", "balance"),
    [
        ("balance", "12.00 CR", -12),
        ("balance", "$ -", 0),
        ("balance,Dr/Cr", "12,CR", -12),
        ("balance,Ind", "12,DR", 12),
    ],
)
def test_an_opening_balance_takes_an_accountants_sign(office, columns, cells, balance):
    office.import_accounts(typed(f"account,billed through,period start,{columns}\nB,2024-01-01,2024-01-01,{cells}"))

    assert office.customer_generator("B").opening.balance == balance


def test_a_production_meter_is_listed_and_its_read_stands_beside_the_others(office):
    office.import_accounts(typed("account,pto,program,rate,class,kw,tech,PV meter\nN,2024-01-01,stockton,R,res,5,pv,P"))
    office.import_reads(typed("account,meter,start,end,import,export\nN,P,2024-01-01,2024-02-01,,600"))
    office.import_reads(typed("account,start,end,import,export\nN,2024-01-01,2024-02-01,500,200"), correct=True)

    assert {read.meter: read.received_kwh for read in office.customer_generator("N").reads} == {"P": 600, None: 200}
