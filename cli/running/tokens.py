"""`token create`, `token list` and `token revoke`."""

from datetime import datetime
from typing import Annotated, cast

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Db, Json, open_ledger, write_to
from nemledger.access.tokens import Role

Name = Annotated[str, typer.Argument(metavar="NAME", help="Who holds it. Their events are recorded by this name.")]


def create(
    name: Name,
    role: Annotated[str, typer.Option("--role", metavar="ROLE", help="billing, dispute or auditor.")],
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Make a token for the API and the desk. It is shown once."""
    new = write_to(db, lambda ledger: ledger.create_token(name, cast(Role, role)))
    if as_json:
        output.print_json(new)
    else:
        output.say(f"The {new.role} token of {new.name}. Keep it now, because it cannot be shown again:")
        output.say(new.token)


def list_tokens(db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Every token's name and role, and never its secret."""
    with open_ledger(db) as ledger:
        tokens = ledger.list_tokens()
    if as_json:
        for token in tokens:
            output.print_json(token)
    elif tokens:
        rows = [(each.name, each.role, _when(each.created_at), _when(each.revoked_at)) for each in tokens]
        output.table(("Name", "Role", "Created", "Revoked"), rows)
    else:
        output.say("No tokens yet. `nemledger token create NAME --role ROLE` makes one.")


def revoke(name: Name, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Stop a token for good, also on a server that is running."""
    with open_ledger(db) as ledger:
        token = ledger.revoke_token(name)
    if as_json:
        output.print_json(token)
    else:
        output.say(f"The token of {token.name} is revoked, since {_when(token.revoked_at)}.")


def _when(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}" if moment else ""
