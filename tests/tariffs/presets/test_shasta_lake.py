import pytest

from tests.office import Customer, amounts, money, refusal_of
from tests.support import flat_schedule


def test_a2_bills_everything_delivered_with_its_fee_and_nbc():
    benefits = {"label": "Public benefits", "percent": "2.85", "kind": "public_benefits"}
    account = Customer("shasta-lake-a2", schedule=flat_schedule(riders=[benefits]))
    account.read(delivered=300, received=500)

    assert amounts(account.last_statement) == {
        "fixed": "10.00",
        "energy": "60.00",
        "program_fee": "3.00",
        "nbc": "3.00",
    }
    assert account.last_statement.carryover.net_kwh == 0


@pytest.mark.parametrize(
    ("option", "w9", "credit"), [("payment", True, "-25.00"), ("payment", False, None), ("none", True, None)]
)
def test_a2_pays_for_exports_only_with_an_election_and_a_w9(option, w9, credit):
    account = Customer("shasta-lake-a2")
    account.elect("2020-02-01", option, w9=w9)
    account.read(delivered=300, received=500)

    assert amounts(account.last_statement).get("surplus") == credit


def test_a2_uses_the_surplus_rate_at_the_time_of_billing():
    account = Customer("shasta-lake-a2")
    account.elect("2020-01-01", w9=True)
    account.publish("2020-02-01", surplus_rate="0.08")
    account.read(received=500)

    assert amounts(account.last_statement)["surplus"] == "-40.00"
    assert account.billed().refund_due == money("27.00")


def test_a2_has_no_true_up_even_at_the_end():
    account = Customer("shasta-lake-a2")
    account.reads(net_kwh=[10] * 13)
    account.terminate()

    assert account.last_statement.final
    assert not any(s.true_up for s in account.statements)


def test_application_fees_are_owed_at_once():
    account = Customer("shasta-lake-a2")
    account.record("FeeCharged", date="2019-12-01", amount="150.00", label="Application fee")

    assert account.billed().amount_due == 150


def test_a1_nets_over_twelve_months():
    account = Customer("shasta-lake-a1", "2018-05-20")
    account.reads(net_kwh=[150, -100] * 6)

    assert amounts(account.last_statement)["true_up"] == "60.00"


def test_a1_needs_an_agreement_from_before_its_suspension():
    assert "before 2019-04-05" in refusal_of(Customer, "shasta-lake-a1", "2019-04-05")
    assert Customer("shasta-lake-a1", "2019-08-01", agreement_date="2019-04-04").hold is None


def test_a1_expires_into_a2():
    account = Customer("shasta-lake-a1", "2039-02-05", agreement_date="2019-01-01")
    account.reads(net_kwh=[100, 100, 100])
    assert account.last_statement.true_up.reason == "expiry"
    assert account.hold == ("missing_program", "2039-04-05")

    account.book("ProgramAdopted", program="shasta-lake-a2")
    account.book(
        "ProgramPricesPublished", program="shasta-lake-a2", effective="2039-01-01", program_fee="2", nbc_per_kwh="0"
    )
    assert (account.last_statement.program, account.last_statement.total) == ("shasta-lake-a2", 32)


def test_a1_says_when_a_rule_is_ours_and_not_the_tariffs():
    account = Customer("shasta-lake-a1", "2018-05-20")
    account.reads(net_kwh=[100])

    clauses = {line.kind: line.clause for line in account.last_statement.lines}
    assert clauses["carry"].startswith("nemledger billing rules")
    assert clauses["energy"].startswith("Shasta Lake")


def test_shasta_lake_takes_up_to_a_megawatt():
    assert "Definitions" in refusal_of(Customer, "shasta-lake-a2", capacity_kw="1000.5")


def test_a2_revises_a_bill_whose_credit_becomes_a_payment():
    account = Customer("shasta-lake-a2")
    mistaken = account.elect("2020-01-01", "bill_credit", w9=True)
    account.read(received=500)
    assert account.billed().refund_due == 0

    account.elect("2020-01-01", "payment", w9=True, replaces=mistaken)
    assert (account.billed().bills[-1].posted, account.billed().refund_due) == (0, 12)
