"""Alembic migrations. Importing Alembic is slow, so it happens only when a schema must change."""

from pathlib import Path
from threading import Lock

from sqlalchemy import Connection

_FOLDER = Path(__file__).parent
# Alembic keeps the running migration in module globals.
_ONE_AT_A_TIME = Lock()


def known_versions() -> set[str]:
    return {path.name[1:5] for path in (_FOLDER / "versions").glob("v[0-9]*.py")}


def upgrade(connection: Connection) -> None:
    """Bring the schema up to date inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    with _ONE_AT_A_TIME:
        command.upgrade(config, "head")
