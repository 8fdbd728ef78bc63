"""Put what each field and parameter means into the OpenAPI document."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from nemledger.rate_book.rule_notes import NOTES

Schema = dict[str, Any]


def with_described_fields(name: str, schema: Schema) -> Schema:
    """`name` is the component's. A logged event's fields mean what the sent one's do."""
    if "properties" not in schema:
        return schema
    glossary = _glossary()
    meanings = glossary["any"] | glossary.get(name.removeprefix("Logged"), {})
    fields = {field: _described(own, meanings.get(field)) for field, own in schema["properties"].items()}
    return schema | {"properties": fields}


def described_parameter(parameter: Schema) -> Schema:
    return _described(parameter, _glossary()["parameters"].get(parameter["name"]))


def _described(schema: Schema, meaning: str | None) -> Schema:
    return {"description": meaning} | schema if meaning else schema


@cache
def _glossary() -> dict[str, dict[str, str]]:
    glossary = tomllib.loads(files(__package__).joinpath("glossary.toml").read_text("utf-8"))
    return glossary | dict.fromkeys(("Rules", "RuleOverrides"), NOTES | glossary["Rules"])
