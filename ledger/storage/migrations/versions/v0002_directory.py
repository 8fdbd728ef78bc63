"""The directory, the utility's settings and the search. A released migration is never edited."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

Name = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    before = set(sa.inspect(op.get_bind()).get_table_names())
    _create_directory()
    _create_search()
    _create_runs()
    _create_account_checkpoints()
    # A derived table may have been lost. `rebuild` then makes it whole.
    if "nemledger_accounts" in before:
        _index_lists_of_work()
    if "nemledger_checkpoints" in before:
        # The next listing or billing run then replays every account, which fills the new derived tables.
        op.execute("DELETE FROM nemledger_checkpoints")
    if op.get_bind().dialect.name == "sqlite":
        _forbid_replacing()
    else:
        _share(set(sa.inspect(op.get_bind()).get_table_names()) - before)


def _create_directory() -> None:
    op.create_table(
        "nemledger_directory",
        sa.Column("account", Name, primary_key=True),
        sa.Column("entry", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "nemledger_settings",
        sa.Column("name", Name, primary_key=True),
        sa.Column("value", sa.LargeBinary, nullable=False),
    )


def _create_search() -> None:
    op.create_table(
        "nemledger_search_texts",
        sa.Column("account", Name, primary_key=True),
        sa.Column("numbers", sa.LargeBinary, nullable=False),
        sa.Column("words", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "nemledger_search_keys",
        sa.Column("key", sa.BigInteger, primary_key=True),
        sa.Column("account", Name, primary_key=True),
        sqlite_with_rowid=False,
    )


def _create_runs() -> None:
    op.create_table(
        "nemledger_runs",
        sa.Column("run", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("position", sa.BigInteger, nullable=False),
        sa.Column("summary", sa.LargeBinary, nullable=False),
        sa.Index("nemledger_runs_by_position", "position"),
    )


def _create_account_checkpoints() -> None:
    op.create_table(
        "nemledger_account_checkpoints",
        sa.Column("account", Name, primary_key=True),
        sa.Column("day", Name, primary_key=True),
        sa.Column("position", sa.BigInteger, nullable=False),
        sa.Column("state", sa.LargeBinary, nullable=False),
        sa.Column("digest", sa.LargeBinary, nullable=False),
    )


def _index_lists_of_work() -> None:
    for name, columns, condition in (
        ("by_status", "status, account", ""),
        ("by_true_up", "next_true_up, account", ""),
        ("by_deadline", "election_deadline, account", ""),
        ("outdated", "account, outdated", "WHERE outdated > 0"),
        ("refunds", "refund_cents, account", "WHERE refund_cents > 0"),
    ):
        op.execute(f"DROP INDEX IF EXISTS nemledger_accounts_{name}")
        op.execute(f"CREATE INDEX nemledger_accounts_{name} ON nemledger_accounts ({columns}) {condition}")


def _forbid_replacing() -> None:
    """REPLACE deletes the rows in its way without asking the trigger on DELETE."""
    clashes = ("position = NEW.position", "id = NEW.id", "stream = NEW.stream AND version = NEW.version")
    any_clash = " OR ".join(f"EXISTS (SELECT 1 FROM nemledger_events WHERE {clash})" for clash in clashes)
    op.execute(
        f"CREATE TRIGGER nemledger_events_no_replace BEFORE INSERT ON nemledger_events WHEN {any_clash} "
        "BEGIN SELECT RAISE(ABORT, 'the nemledger log is append-only'); END"
    )


def _share(tables: set[str]) -> None:
    """A role may do with each new table what it may with the list of accounts, so that it goes on working."""
    grants = sa.text(
        "SELECT format('GRANT %s ON %I TO %s', privilege_type, name, "
        "CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END) "
        "FROM pg_class, aclexplode(relacl), unnest(CAST(:tables AS text[])) AS name "
        "WHERE oid = to_regclass('nemledger_accounts')"
    )
    for grant in op.get_bind().scalars(grants, {"tables": sorted(tables)}).all():
        op.execute(grant.replace(":", r"\:"))
