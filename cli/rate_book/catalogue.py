"""`programs` and `schema`."""

from typing import Annotated

import msgspec
import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Db, Json, open_ledger
from nemledger import NotFound, ProgramRules, event_schema, presets


def programs(
    name: Annotated[str | None, typer.Argument(help="Only this program.")] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Each program's rules, beside the clauses that they come from. Needs no ledger."""
    try:
        ledger = open_ledger(db)
    except NotFound:
        found = presets(name)
    else:
        with ledger:
            found = ledger.programs(name)
    for program in found:
        (output.print_json if as_json else _show)(program)


def schema(db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """The JSON Schema of the events that `append` takes."""
    encoded = msgspec.json.encode(event_schema())
    print((encoded if as_json else msgspec.json.format(encoded)).decode())


def _show(program: ProgramRules) -> None:
    output.heading(f"{program.program}: {program.title}")
    if program.effective:
        output.say(f"As amended from {program.effective} by {program.source}")
    else:
        output.say(f"Adopted by {program.source}" if program.source else "A preset, not adopted")
    for rule in program.rules:
        if rule.clause or rule.value:
            output.say(f"{rule.rule} = {_spelled(rule.value)}", indent=2, wrap=True)
            output.say(rule.clause or "our rule: the tariff is silent", indent=6, wrap=True)
    output.say("Statement lines cite:", indent=2)
    output.table((), program.line_clauses.items(), indent=6)
    output.say()


def _spelled(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {limit}" for name, limit in value.items()) or "none"
    if isinstance(value, tuple):
        return ", ".join(value) or "none"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
