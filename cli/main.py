"""The `nemledger` command. Only the module of the command that was asked for is imported."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

import typer

from cli.common import output
from cli.common.logging_setup import configure_logging
from nemledger import LedgerError, Refused

# Heading in --help, then each command with its module and function. A space makes a subcommand.
COMMANDS = {
    "Billing": {
        "append": "accounts.append:append",
        "review": "office.review:review",
        "accept": "office.review:accept",
        "bill": "office.bill:bill",
        "runs": "office.runs:runs",
        "statements": "accounts.statements:statements",
        "bills": "accounts.statements:bills",
        "balance": "accounts.balance:balance",
        "accounts": "accounts.listing:accounts",
    },
    "Names and addresses": {
        "directory show": "accounts.directory:show_entry",
        "directory set": "accounts.directory:set_entry",
        "forget": "accounts.directory:forget",
        "utility show": "accounts.directory:show_utility",
        "utility set": "accounts.directory:set_utility",
    },
    "Disputes": {
        "explain": "dispute.explain:explain",
        "history": "accounts.history:history",
        "diff": "dispute.diff:diff",
        "what-if": "dispute.diff:what_if",
        "correct read": "dispute.correct:correct_read",
        "void": "dispute.correct:void",
        "return-payment": "dispute.correct:return_payment",
    },
    "Audits": {
        "audit": "evidence.audit:audit",
        "reproduce": "evidence.audit:reproduce",
        "export bundle": "evidence.bundle:export_bundle",
        "verify": "evidence.bundle:verify",
        "export log": "evidence.copies:export_log",
        "backup": "evidence.copies:backup",
    },
    "Files and rates": {
        "inspect": "intake.meter:inspect",
        "import meter": "intake.meter:import_meter",
        "import reads": "intake.tables:import_reads",
        "import accounts": "intake.tables:import_accounts",
        "import payments": "intake.tables:import_payments",
        "import urdb": "intake.rates:import_urdb",
        "import rate": "intake.rates:import_rate",
        "import program": "intake.rates:import_program",
        "import export-prices": "intake.rates:import_export_prices",
        "import log": "evidence.copies:import_log",
        "compare": "intake.compare:compare",
        "template": "intake.tables:template",
        "rates": "rate_book.rates:rates",
        "programs": "rate_book.catalogue:programs",
        "schema": "rate_book.catalogue:schema",
    },
    "Paper and reports": {
        "pdf": "reports.pdf:pdf",
        "report": "reports.report:report",
        "utility columns": "reports.settings:columns",
        "utility codes": "reports.settings:codes",
    },
    "Running it": {
        "demo": "running.demo:demo",
        "serve": "running.serve:serve",
        "token create": "running.tokens:create",
        "token list": "running.tokens:list_tokens",
        "token revoke": "running.tokens:revoke",
        "rebuild": "accounts.listing:rebuild",
    },
}
GROUPS = {
    "correct": "Correct a read without writing JSON.",
    "directory": "Show or change an account's name and addresses.",
    "export": "Write one account's evidence, or the whole log.",
    "import": "Take in meter data, tables, rates, programs or an exported log.",
    "token": "Create, list and revoke the server's tokens.",
    "utility": "Show or change the utility's own details, register columns and ledger codes.",
}


def build(arguments: Sequence[str]) -> typer.Typer:
    """With the one command that the arguments name or, for help and suggestions, with all."""
    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode="markdown")
    app.callback()(_root)
    listed = [(panel, *name.partition(" ")[::2], target) for panel, c in COMMANDS.items() for name, target in c.items()]
    groups: dict[str, typer.Typer] = {}
    named = [entry for entry in listed if entry[1:3] in ((*arguments[:1], ""), tuple(arguments[:2]))]
    for panel, name, subcommand, target in named or listed:
        module, _, function = target.partition(":")
        command = getattr(import_module(f"cli.{module}"), function)
        if not subcommand:
            app.command(name, rich_help_panel=panel)(command)
            continue
        if name not in groups:
            groups[name] = typer.Typer(no_args_is_help=True, help=GROUPS[name])
            app.add_typer(groups[name], name=name, rich_help_panel=panel)
        groups[name].command(subcommand)(command)
    return app


def _root(
    version: bool = typer.Option(False, "--version", help="Print the version.", callback=output.version, is_eager=True),
) -> None:
    """An event-sourced account ledger for net energy metering. Start with `nemledger demo`."""


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    configure_logging()
    try:
        build(arguments)(arguments, prog_name="nemledger")
    except Refused as refused:
        output.fail([*refused.lines, "Nothing was written."])
    except LedgerError as error:
        output.fail([str(error)])
    except BrokenPipeError:
        # The reader has what it wanted, as with `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        output.fail([f"{error.filename or 'A file'}: {error.strerror or error}."])
