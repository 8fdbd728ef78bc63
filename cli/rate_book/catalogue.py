"""`programs` and `schema`."""

from typing import Annotated

import msgspec
import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Db, Json, open_ledger
from ledger.storage.engines import IN_MEMORY
from nemledger import Ledger, NotFound, ProgramRules, event_schema


def programs(
    name: Annotated[str | None, typer.Argument(help="Only this program.")] = None,
    as_toml: Annotated[bool, typer.Option("--toml", help="Print it as a file for `import program`.")] = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Each program in plain words, and its rules beside the clauses that they come from. Needs no ledger."""
    if as_toml and name is None:
        raise typer.BadParameter("Name the program, as in `nemledger programs stockton --toml`.", param_hint="--toml")
    try:
        ledger = open_ledger(db)
    except NotFound:
        ledger = Ledger(IN_MEMORY, create=True)
    with ledger:
        found, text = ledger.programs(name), ledger.program_toml(name) if as_toml and name else None
    if text is None:
        for program in found:
            (output.print_json if as_json else _show)(program)
    elif as_json:
        output.print_json({"program": name, "toml": text})
    else:
        print(text, end="")


def show_in_words(program: ProgramRules) -> None:
    amended = f", as amended from {program.effective}" if program.effective else ""
    output.heading(f"{program.program}: {program.title}{amended}")
    for sentence in program.sentences:
        output.say(sentence, indent=2, wrap=True)


def schema(db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """The JSON Schema of the events that `append` takes."""
    encoded = msgspec.json.encode(event_schema())
    print((encoded if as_json else msgspec.json.format(encoded)).decode())


def _show(program: ProgramRules) -> None:
    show_in_words(program)
    verb = "Amended" if program.effective else "Adopted"
    output.say(f"{verb} by {program.source}" if program.source else "A preset, not adopted")
    for rule in program.rules:
        if rule.clause or rule.value:
            output.say(f"{rule.rule} = {_spelled(rule.value)}", indent=2, wrap=True)
            output.say(rule.clause or "our rule: the tariff is silent", indent=6, wrap=True)
    if program.line_clauses:
        output.say("Statement lines cite:", indent=2)
        output.table((), program.line_clauses.items(), indent=6)
    if program.advice:
        output.say(program.advice, wrap=True)
    output.say()


def _spelled(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {limit}" for name, limit in value.items()) or "none"
    if isinstance(value, tuple):
        return ", ".join(value) or "none"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
