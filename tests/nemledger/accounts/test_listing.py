from datetime import date
from decimal import Decimal

import pytest
from sqlalchemy import text

from nemledger import AccountFilter, Refused
from tests.support import flat_schedule, interconnected, rate_book, read


def names(ledger, **where):
    return [each.account for each in ledger.accounts(AccountFilter(**where)).accounts]


@pytest.fixture
def street(either_ledger):
    other_rate = {
        "type": "RatePublished",
        "id": "S",
        "rate": "S",
        "effective": "2000-01-01",
        "schedule": flat_schedule(),
    }
    either_ledger.append([
        *rate_book(), *rate_book("riverside")[:1], other_rate,
        interconnected("Émile 50%"), read("2024-01-01", "2024-02-01", 0, 40, account="Émile 50%"),
        interconnected("held"), read("2024-02-01", "2024-03-01", account="held"),
        interconnected("owes", program="riverside", rate="S", customer_class="commercial"),
        read("2024-01-01", "2024-02-01", 500, account="owes"),
    ])  # fmt: skip
    either_ledger.bill()
    return either_ledger


def test_accounts_are_filtered_in_sql(street):
    assert names(street) == ["held", "owes", "Émile 50%"]
    assert (
        names(street, search="éMILE") == names(street, search="%") == names(street, has_carryover=True) == ["Émile 50%"]
    )
    assert names(street, status="held") == names(street, hold="gap") == ["held"]
    assert names(street, program="riverside") == names(street, min_balance=Decimal("10.01")) == ["owes"]
    assert names(street, true_up_by=date(2024, 12, 1)) == ["owes"]
    with pytest.raises(Refused, match="Did you mean 'riverside'"):
        names(street, program="riverside2")


def test_a_page_says_how_many_there_are(street):
    page = street.accounts(order="balance", limit=1, offset=1)

    assert ([each.account for each in page.accounts], page.total) == (["Émile 50%"], 3)


def test_the_next_election_deadline_is_thirty_days_before_the_january_read(street):
    (owes,) = street.accounts(AccountFilter(program="riverside")).accounts

    assert (owes.next_true_up, owes.election_deadline) == (date(2024, 12, 1), date(2024, 12, 2))


def test_a_corrected_rate_outdates_only_the_accounts_on_it(street):
    assert street.bill().examined == 1
    street.append([{"type": "RatePublished", "id": "S2", "replaces": "S", "rate": "S", "effective": "2000-01-01",
                    "schedule": flat_schedule("0.10")}])  # fmt: skip

    assert street.bill(dry_run=True).examined == 2
    assert names(street, outdated=True) == ["owes"]
    run = street.bill()
    assert (run.examined, run.revised, names(street, outdated=True)) == (2, 1, [])


def test_a_successors_prices_reach_the_accounts_that_expired_into_it(ledger):
    ledger.append([
        *rate_book("shasta-lake-a1"), *rate_book("shasta-lake-a2")[:1],
        interconnected("A", "2039-03-05", "shasta-lake-a1", agreement_date="2019-01-01"),
        read("2039-03-05", "2039-04-05"), read("2039-04-05", "2039-05-05"),
    ])  # fmt: skip
    assert names(ledger, hold="missing_price") == ["A"]
    ledger.append([{"type": "ProgramPricesPublished", "id": "p", "program": "shasta-lake-a2",
                    "effective": "2039-01-01", "program_fee": "1", "nbc_per_kwh": "0"}])  # fmt: skip

    assert names(ledger, status="active") == ["A"]


@pytest.mark.parametrize(
    "damage",
    [
        "DROP TABLE nemledger_accounts",
        "DROP TABLE nemledger_checkpoints",
        "DELETE FROM nemledger_accounts",
        "UPDATE nemledger_checkpoints SET position = 999",
        "UPDATE nemledger_accounts SET position = 999, status = 'void'",
        "UPDATE nemledger_accounts SET account = 'ghost' WHERE account = 'owes'",
    ],
)
def test_a_rebuild_mends_the_read_model(street, damage):
    before = street.accounts(AccountFilter(status="active"))
    with street.database.writing() as connection:
        connection.execute(text(damage))
    street.rebuild()

    assert street.accounts(AccountFilter(status="active")) == before
