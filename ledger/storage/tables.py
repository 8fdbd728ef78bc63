"""The tables as they stand today. The migrations create them, and a test keeps the two equal."""

from sqlalchemy import BigInteger, Column, Date, Index, Integer, LargeBinary, MetaData, Table, Text, event, text

SCHEMA_VERSION = "0002"
VERSION_TABLE = "nemledger_version"

# INTEGER makes the position SQLite's own row number, and "C" makes PostgreSQL sort as SQLite does.
Position = BigInteger().with_variant(Integer, "sqlite")
Name = Text().with_variant(Text(collation="C"), "postgresql")

metadata = MetaData()


def _only_where(condition: str, index: Index) -> Index:
    """The condition waits until it is needed, because PostgreSQL's option imports that whole dialect."""
    options = {"sqlite_where": text(condition), "postgresql_where": text(condition)}
    event.listen(index, "before_create", lambda *_, **__: index.dialect_kwargs.update(options))
    return index


events = Table(
    "nemledger_events",
    metadata,
    Column("position", Position, primary_key=True, autoincrement=False),
    Column("id", Name, nullable=False),
    Column("stream", Name, nullable=False),
    Column("version", Integer, nullable=False),
    Column("topic", Text, nullable=False),
    Column("topic_version", Integer, nullable=False),
    Column("recorded_at", BigInteger, nullable=False),
    Column("recorded_by", Text, nullable=False),
    Column("state", LargeBinary, nullable=False),
    Column("hash", LargeBinary, nullable=False),
    Index("nemledger_events_by_id", "id", unique=True),
    Index("nemledger_events_by_stream", "stream", "version", unique=True),
)

tokens = Table(
    "nemledger_tokens",
    metadata,
    Column("name", Name, primary_key=True),
    Column("role", Text, nullable=False),
    Column("hash", LargeBinary, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("revoked_at", BigInteger),
    Index("nemledger_tokens_by_hash", "hash", unique=True),
)

directory = Table(
    "nemledger_directory",
    metadata,
    Column("account", Name, primary_key=True),
    Column("entry", LargeBinary, nullable=False),
)

settings = Table(
    "nemledger_settings",
    metadata,
    Column("name", Name, primary_key=True),
    Column("value", LargeBinary, nullable=False),
)

# These two are made from the directory and the log, and `rebuild` makes them again.

search_texts = Table(
    "nemledger_search_texts",
    metadata,
    Column("account", Name, primary_key=True),
    Column("numbers", LargeBinary, nullable=False),
    Column("words", LargeBinary, nullable=False),
)

search_keys = Table(
    "nemledger_search_keys",
    metadata,
    Column("key", BigInteger, primary_key=True),
    Column("account", Name, primary_key=True),
    sqlite_with_rowid=False,
)

# The tables below are made from the log alone, and `rebuild` makes them again.

uses = Table(
    "nemledger_uses",
    metadata,
    Column("kind", Name, primary_key=True),
    Column("name", Name, primary_key=True),
    Column("account", Name, primary_key=True),
)

capacity = Table(
    "nemledger_capacity",
    metadata,
    Column("program", Name, primary_key=True),
    Column("day", Date, primary_key=True),
    Column("change_kw", Text, nullable=False),
)

accounts = Table(
    "nemledger_accounts",
    metadata,
    Column("account", Name, primary_key=True),
    Column("position", BigInteger, nullable=False),
    Column("folded", Name, nullable=False),
    Column("program", Name),
    Column("status", Text, nullable=False),
    Column("hold", Text),
    Column("next_true_up", Date),
    Column("election_deadline", Date),
    Column("carryover_wh", BigInteger, nullable=False),
    Column("carryover_cents", BigInteger, nullable=False),
    Column("balance_cents", BigInteger, nullable=False),
    Column("refund_cents", BigInteger, nullable=False),
    Column("unbilled", Integer, nullable=False),
    Column("outdated", Integer, nullable=False),
    Column("summary", LargeBinary, nullable=False),
    Index("nemledger_accounts_by_unbilled", "unbilled"),
    # Each holds one of the desk's lists of work in its order, so that a page and its count read nothing else.
    Index("nemledger_accounts_by_status", "status", "account"),
    Index("nemledger_accounts_by_true_up", "next_true_up", "account"),
    Index("nemledger_accounts_by_deadline", "election_deadline", "account"),
    _only_where("outdated > 0", Index("nemledger_accounts_outdated", "account", "outdated")),
    _only_where("refund_cents > 0", Index("nemledger_accounts_refunds", "refund_cents", "account")),
)

checkpoints = Table(
    "nemledger_checkpoints",
    metadata,
    Column("name", Name, primary_key=True),
    Column("position", BigInteger, nullable=False),
    Column("edition", Integer, nullable=False),
)

runs = Table(
    "nemledger_runs",
    metadata,
    Column("run", BigInteger, primary_key=True, autoincrement=False),
    Column("position", BigInteger, nullable=False),
    Column("summary", LargeBinary, nullable=False),
    Index("nemledger_runs_by_position", "position"),
)

account_checkpoints = Table(
    "nemledger_account_checkpoints",
    metadata,
    Column("account", Name, primary_key=True),
    Column("day", Name, primary_key=True),
    Column("position", BigInteger, nullable=False),
    Column("state", LargeBinary, nullable=False),
    Column("digest", LargeBinary, nullable=False),
)

DERIVED = (uses, capacity, accounts, checkpoints, account_checkpoints, runs, search_texts, search_keys)
# All that a ledger has which was never migrated. `Database.has` goes by this.
FIRST_FORMAT = frozenset((events, tokens, uses, capacity, accounts, checkpoints))
