"""Alembic's entry point. `upgrade` hands it a connection that already holds the write lock."""

from alembic import context

from ledger.storage.tables import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
context.run_migrations()
