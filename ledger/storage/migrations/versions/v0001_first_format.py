"""The first stored format. A released migration is never edited, so it shares nothing with tables.py."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

Position = sa.BigInteger().with_variant(sa.Integer, "sqlite")
Name = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
REFUSAL = "the nemledger log is append-only"


def upgrade() -> None:
    _create_log()
    _forbid_changes()
    op.create_table(
        "nemledger_tokens",
        sa.Column("name", Name, primary_key=True),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("hash", sa.LargeBinary, nullable=False),
        sa.Column("created_at", sa.BigInteger, nullable=False),
        sa.Column("revoked_at", sa.BigInteger),
        sa.Index("nemledger_tokens_by_hash", "hash", unique=True),
    )
    _create_derived_tables()


def _create_log() -> None:
    op.create_table(
        "nemledger_events",
        sa.Column("position", Position, primary_key=True, autoincrement=False),
        sa.Column("id", Name, nullable=False),
        sa.Column("stream", Name, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("topic", sa.Text, nullable=False),
        sa.Column("topic_version", sa.Integer, nullable=False),
        sa.Column("recorded_at", sa.BigInteger, nullable=False),
        sa.Column("recorded_by", sa.Text, nullable=False),
        sa.Column("state", sa.LargeBinary, nullable=False),
        sa.Column("hash", sa.LargeBinary, nullable=False),
        sa.Index("nemledger_events_by_id", "id", unique=True),
        sa.Index("nemledger_events_by_stream", "stream", "version", unique=True),
    )


def _forbid_changes() -> None:
    if op.get_bind().dialect.name == "sqlite":
        for change in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER nemledger_events_no_{change} BEFORE {change} ON nemledger_events "
                f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
            )
        return
    op.execute(
        "CREATE OR REPLACE FUNCTION nemledger_refuse_change() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION '{REFUSAL}'; END $$"
    )
    op.execute(
        "CREATE TRIGGER nemledger_events_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON nemledger_events "
        "FOR EACH STATEMENT EXECUTE FUNCTION nemledger_refuse_change()"
    )


def _create_derived_tables() -> None:
    op.create_table(
        "nemledger_uses", *(sa.Column(name, Name, primary_key=True) for name in ("kind", "name", "account"))
    )
    op.create_table(
        "nemledger_capacity",
        sa.Column("program", Name, primary_key=True),
        sa.Column("day", sa.Date, primary_key=True),
        sa.Column("change_kw", sa.Text, nullable=False),
    )
    amounts = ("carryover_wh", "carryover_cents", "balance_cents", "refund_cents")
    op.create_table(
        "nemledger_accounts",
        sa.Column("account", Name, primary_key=True),
        sa.Column("position", sa.BigInteger, nullable=False),
        sa.Column("folded", Name, nullable=False),
        sa.Column("program", Name),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("hold", sa.Text),
        sa.Column("next_true_up", sa.Date),
        sa.Column("election_deadline", sa.Date),
        *(sa.Column(name, sa.BigInteger, nullable=False) for name in amounts),
        sa.Column("unbilled", sa.Integer, nullable=False),
        sa.Column("outdated", sa.Integer, nullable=False),
        sa.Column("summary", sa.LargeBinary, nullable=False),
        sa.Index("nemledger_accounts_by_status", "status"),
        sa.Index("nemledger_accounts_by_unbilled", "unbilled"),
        sa.Index("nemledger_accounts_by_true_up", "next_true_up"),
    )
    op.create_table(
        "nemledger_checkpoints",
        sa.Column("name", Name, primary_key=True),
        sa.Column("position", sa.BigInteger, nullable=False),
        sa.Column("edition", sa.Integer, nullable=False),
    )
