"""Everything that a release promised is still there. `python -m tests.test_public_api` pins what is new."""

import inspect

import msgspec
import typer.main

import nemledger
from cli.main import build
from nemledger.web.app import create_app
from tests.support import ROOT

PINNED = ROOT / "tests" / "public_api.txt"


def surface():
    """A line for each name, argument, field, command, flag and route. Order counts where callers rely on it."""
    for name in nemledger.__all__:
        thing = getattr(nemledger, name)
        yield name
        if inspect.isfunction(thing):
            yield from _arguments(name, thing)
        elif inspect.isclass(thing) and issubclass(thing, msgspec.Struct):
            yield from (f"{name}.{field}" for field in thing.__struct_encode_fields__)
    yield from _arguments("Ledger", nemledger.Ledger.__init__)
    for name, method in vars(nemledger.Ledger).items():
        if inspect.isfunction(method) and not name.startswith("_"):
            yield from _arguments(f"Ledger.{name}", method)
    yield from _commands("nemledger", typer.main.get_command(build([])))
    with nemledger.Ledger(":memory:", create=True) as ledger:
        for route in create_app(ledger).routes:
            if route.path.startswith("/api/"):
                yield from (f"{method} {route.path}" for method in sorted(route.methods - {"OPTIONS"}))


def _arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    described = [
        f"{'' if p.kind is p.KEYWORD_ONLY else f'{number}:'}{p.name}{'' if p.default is p.empty else '='}"
        for number, p in enumerate(parameters)
        if p.name not in ("self", "ledger") or number
    ]
    yield f"{name}()"
    yield from (f"{name}({each})" for each in described)


def _commands(name, command):
    yield name
    yield from (f"{name} {flag}" for each in command.params for flag in each.opts if flag.startswith("-"))
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {word}", inner)


def pinned():
    return set(PINNED.read_text("utf-8").splitlines())


def test_nothing_that_was_released_has_gone():
    # An argument that has been given a default still takes what callers passed.
    offered = {spelling for line in surface() for spelling in (line, line.replace("=)", ")"))}

    assert sorted(pinned() - offered) == []


def test_whatever_is_public_has_been_pinned_on_purpose():
    assert sorted(set(surface()) - pinned()) == []


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | set(surface()))), "utf-8")
