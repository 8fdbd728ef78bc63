"""`serve`."""

import sys
from typing import Annotated

import typer

from cli.common import output
from cli.common.logging_setup import configure_logging
from cli.common.options import DEFAULT_DB, Db, Json, open_ledger


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on. By default, this machine alone.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Serve the API and the desk, until Ctrl-C."""
    from nemledger.web import server

    configure_logging("info")
    with open_ledger(db) as ledger, server.listen(host, port) as listener:
        if not server.is_loopback(listener):
            output.warn(["other machines can connect, and tokens travel unencrypted. Put a TLS proxy in front."])
        if all(token.revoked_at for token in ledger.list_tokens()):
            output.warn(["nobody can sign in yet. Run `nemledger token create NAME --role ROLE`."])
        announcement = f"Serving {output.safe(ledger.database.name)} at {server.address_of(listener)}"
        server.run(ledger, listener, on_ready=lambda: print(announcement, file=sys.stderr, flush=True))
