"""A council amends a program, or one account moves to another."""

from tests.office import Customer, amounts, refusal_of
from tests.support import interconnected


def test_billing_rules_change_from_the_next_settlement_period():
    account = Customer("stockton")
    account.reads(net_kwh=[-100] * 24)
    before = account.statements
    account.amend("2020-06-15", surplus="payment")

    assert account.statements[:12] == before[:12]
    assert [s.true_up.disposition for s in account.statements if s.true_up] == ["forfeited", "payment"]
    assert account.last_statement.lines[-1].clause == "stockton as amended from 2020-06-15"


def test_where_nothing_is_carried_the_next_read_is_the_next_period():
    account = Customer("shasta-lake-a2")
    account.amend("2020-01-15", program_charges=False)
    account.reads(net_kwh=[0, 0])

    assert [s.total for s in account.statements] == [13, 10]


def test_eligibility_and_caps_change_from_the_effective_date():
    account = Customer("biggs")
    account.amend("2022-01-01", max_kw={"residential": "7"}, cap_kw="12")
    append = account.ledger.append

    assert "3 kW" in refusal_of(append, [interconnected("B", "2021-12-31", "biggs", capacity_kw="7")])
    assert append([interconnected("B", "2022-01-01", "biggs", capacity_kw="7")]).appended == 1
    assert "cap of 12 kW" in refusal_of(append, [interconnected("C", "2022-01-01", "biggs")])


def test_a_stricter_rule_does_not_block_an_existing_customers_reads():
    account = Customer("biggs")
    account.amend("2019-01-01", max_kw="2")
    account.reads(net_kwh=[100])

    assert account.last_statement.total == 30


def test_a_voided_amendment_is_forgotten():
    account = Customer("shasta-lake-a2")
    account.reads(net_kwh=[0])
    account.book("Voided", voids=account.amend("2020-01-01", program_charges=False))

    assert account.last_statement.total == 13


def test_an_a1_customer_gives_up_the_agreement():
    account = Customer("shasta-lake-a1", "2018-05-01")
    account.book("ProgramAdopted", program="shasta-lake-a2")
    account.book(
        "ProgramPricesPublished", program="shasta-lake-a2", effective="2018-01-01", program_fee="2", nbc_per_kwh="0"
    )
    account.record("ProgramChanged", date="2018-07-01", program="shasta-lake-a2")
    account.reads(net_kwh=[300, -100, 50])

    _, closing, after = account.statements
    assert (closing.true_up.reason, closing.final, amounts(closing)["true_up"]) == ("program_change", False, "40.00")
    assert amounts(after) == {"fixed": "10.00", "energy": "10.00", "program_fee": "2.00"}
    assert account.ledger.accounts().accounts[0].program == "shasta-lake-a2"


def test_a_move_must_meet_the_new_programs_rules_and_cap():
    account = Customer("riverside", capacity_kw="150")
    for program in ("shasta-lake-a1", "stockton"):
        account.book("ProgramAdopted", program=program)
    move = {"kind": "ProgramChanged", "date": "2020-06-01"}

    assert "agreement dated before" in refusal_of(account.record, **move, program="shasta-lake-a1")
    assert "cap of 100 kW" in refusal_of(account.record, **move, program="stockton")
    assert "no program 'ukiah'" in refusal_of(account.record, **move, program="ukiah")


def test_a_move_frees_room_in_the_old_program():
    account = Customer("stockton", capacity_kw="100")
    account.book("ProgramAdopted", program="riverside")
    account.record("ProgramChanged", date="2021-01-01", program="riverside")

    assert account.ledger.append([interconnected("B", "2021-01-01")]).appended == 1


def test_a_program_based_on_a_preset_says_whose_clauses_it_borrows(ledger):
    ledger.append([{"type": "ProgramAdopted", "id": "p", "program": "gridley", "based_on": "biggs",
                    "rules": {"carry": "money", "annual_billing_classes": "all"}}])  # fmt: skip
    rules = {rule.rule: rule for rule in ledger.programs("gridley")[0].rules}

    assert rules["surplus"].clause == "gridley, borrowing Biggs Schedule NM, condition 11"
    assert rules["carry"].clause == "gridley as adopted by the utility"
    assert len(rules["annual_billing_classes"].value) == 5
