"""PostgreSQL as a city's IT department may hand it over: pooled, in an old encoding, or read-only."""

import pytest
from sqlalchemy import create_engine, make_url, text

from benchmarks import town
from ledger.storage.engines import locate
from nemledger import AccountFilter, Busy, DirectoryEntry, Ledger, ReadOnly, Refused
from tests.postgres import pgbouncer
from tests.support import interconnected, rate_book, read

OPENING = [*rate_book(), interconnected()]


def test_two_clerks_work_through_pgbouncer_in_transaction_mode(postgres, postgres_url):
    with (
        pgbouncer(postgres, make_url(postgres_url).database) as url,
        Ledger(url, create=True) as one,
        Ledger(url) as other,
    ):
        # The driver would prepare a statement at its fifth use.
        for number, event in enumerate(town.events(4, reads=2)):
            (one, other)[number % 2].append([event])
        one.set_directory_entry(DirectoryEntry("A-000001", "Li Ng"))

        assert (one.bill().issued, other.rebuild().accounts) == (8, 4)
        assert other.accounts(AccountFilter(search="li ng")).total == 1
        assert one.audit().failures == other.audit().failures == []


@pytest.fixture
def encoded(postgres, postgres_url):
    def ledger_in(encoding):
        name = f"{make_url(postgres_url).database}_encoded"
        postgres.psql(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0;")
        return Ledger(postgres.get_uri(name), create=True)

    return ledger_in


@pytest.mark.parametrize(("encoding", "account"), [("SQL_ASCII", "Peña-北"), ("WIN1252", "Peña-€µ")])
def test_a_database_in_an_old_encoding_keeps_any_name_or_reason(encoded, encoding, account):
    with encoded(encoding) as ledger:
        ledger.append([*rate_book(), interconnected(account, reason="→ 北", meters=["µ-100"])])
        ledger.append([read("2024-01-01", "2024-02-01", account=account, meter="µ-100")])
        ledger.set_directory_entry(DirectoryEntry(account, "Łukasz 王小明"))

        assert (ledger.bill().issued, ledger.rebuild().accounts) == (1, 1)
        for search in ("PEÑA", "ñ", "łukasz", "王小明", "µ100"):
            assert [each.name for each in ledger.accounts(AccountFilter(search=search)).accounts] == ["Łukasz 王小明"]
        assert ledger.history(account)[0].event.reason == "→ 北"
        assert ledger.audit().failures == []


def test_an_account_number_that_the_encoding_lacks_is_refused_whole(encoded):
    with encoded("WIN1252") as ledger:
        with pytest.raises(Refused, match="cannot hold some of this text"):
            ledger.append([*OPENING, interconnected("北")])

        assert ledger.position() == 0


def test_a_read_only_session_lists_accounts_that_are_behind(postgres_url):
    with Ledger(postgres_url, create=True) as ledger:
        ledger.append([*OPENING, interconnected("B")])
        ledger.bill()
        ledger.append([read("2024-01-01", "2024-02-01", meter="M-77")])
        ledger.set_directory_entry(DirectoryEntry("A", "Li Ng"))
        with Ledger(f"{postgres_url}&options=-cdefault_transaction_read_only%3Don") as reader:
            asked = [None, AccountFilter(unbilled=False), AccountFilter(search="li ng"), AccountFilter(search="m77")]
            answers = list(map(reader.accounts, asked))
            assert reader.audit().failures == []
            with pytest.raises(ReadOnly):
                reader.bill()

        assert answers == list(map(ledger.accounts, asked))
        assert [page.total for page in answers] == [2, 1, 1, 1]


def test_the_callers_transaction_keeps_its_lock_timeout_and_outlives_a_wait_in_vain(postgres_url):
    engine = create_engine(locate(postgres_url))
    with (
        Ledger(postgres_url, create=True, wait=0.1) as ledger,
        Ledger(postgres_url) as other,
        engine.begin() as connection,
    ):
        connection.execute(text("SET LOCAL lock_timeout = '7s'"))
        with other.writing(), pytest.raises(Busy):
            ledger.append(OPENING, connection=connection)

        assert ledger.append(OPENING, connection=connection).appended == 3
        assert connection.scalar(text("SHOW lock_timeout")) == "7s"
    engine.dispose()
