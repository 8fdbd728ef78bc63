import json
import os
import subprocess
import tomllib
from pathlib import Path

import jsonschema_rs
import pytest

from nemledger.demo.town import MISREAD_ACCOUNT, MISREAD_DATE
from tests.nemledger.web.server import serving
from tests.support import NEMLEDGER, ROOT

BILL = f"{MISREAD_ACCOUNT}/{MISREAD_DATE}"
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


@pytest.fixture(scope="module")
def document(api):
    return api.client().get("/openapi.json").json()


def validator(document, path):
    schema = document["paths"][path]["get"]["responses"]["200"]["content"]["application/json"]["schema"]
    return jsonschema_rs.Draft202012Validator(schema | {"components": document["components"]}, validate_formats=True)


@pytest.mark.parametrize(
    ("path", "query"),
    [
        ("events", {"limit": 1000}),
        ("accounts", {}),
        ("audit", {}),
        *((path, {"account": MISREAD_ACCOUNT}) for path in ("statements", "bills", "history")),
        *((path, {"bill": BILL}) for path in ("explain", "reproduce")),
        ("balance", {"account": MISREAD_ACCOUNT}),
        ("directory", {"account": MISREAD_ACCOUNT}),
        *((path, {}) for path in ("review", "runs", "programs", "rates", "utility", "journal-codes")),
        *(("report", {"kind": kind}) for kind in ("register", "caps")),
        ("diff", {"account": MISREAD_ACCOUNT, "from": 0}),
    ],
)
def test_the_demo_towns_replies_are_within_the_schema(api, document, path, query):
    """Generated requests seldom name an account that exists, so they say little about full replies."""
    reply = api.client("auditor").get(f"/api/v1/{path}", params=query).raise_for_status().json()
    schema = validator(document, f"/api/v1/{path}")

    schema.validate(reply)
    assert not schema.is_valid(dict.fromkeys(reply, 0.5))


def is_described(schema):
    return "description" in schema or any(map(is_described, schema.get("anyOf", ())))


def test_every_field_and_parameter_says_what_it_means(document):
    """One that is new needs a line in nemledger/web/api/glossary.toml."""
    types = document["components"]["schemas"].items()
    fields = {f"{name}.{field}": own for name, schema in types for field, own in schema.get("properties", {}).items()}
    operations = [operation for item in document["paths"].values() for operation in item.values()]
    parameters = {
        f"{each['operationId']}?{own['name']}": own for each in operations for own in each.get("parameters", ())
    }

    assert [name for name, own in (fields | parameters).items() if not is_described(own)] == []


def test_the_glossary_has_no_field_that_is_gone(document):
    glossary = tomllib.loads((ROOT / "nemledger/web/api/glossary.toml").read_text("utf-8"))
    types = document["components"]["schemas"]

    def has(name, field):
        return any(field in types.get(each, {}).get("properties", ()) for each in (name, f"Logged{name}"))

    own = [(name, field) for name in glossary.keys() - {"any", "parameters"} for field in glossary[name]]
    assert [each for each in own if not has(*each)] == []


def test_generated_requests_find_no_500_and_no_reply_outside_the_schema(town, tmp_path, document):
    with serving(town) as server:
        done = subprocess.run(
            [
                Path(NEMLEDGER).with_name("schemathesis"), "run", f"{server.url}/openapi.json",
                "--header", f"Authorization: Bearer {server.tokens['billing']}",
                "--checks", CHECKS, "--phases", "fuzzing", "--seed", "1",
                "--max-examples", os.environ.get("FUZZ_EXAMPLES", "12"),
                "--generation-database", "none", "--suppress-health-check", "all",
            ],
            cwd=tmp_path, env=os.environ | {"NO_PROXY": "127.0.0.1"}, capture_output=True, text=True, check=False,
        )  # fmt: skip
        asked = {
            (line["method"], line["path"]) for line in map(json.loads, server.log.splitlines()[1:]) if "path" in line
        }

    assert done.returncode == 0, done.stdout + done.stderr
    assert asked >= {(method.upper(), path) for path, item in document["paths"].items() for method in item}
