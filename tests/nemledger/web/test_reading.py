import re

import pytest

from tests.nemledger.web.server import problem
from tests.support import jsonl, read


@pytest.fixture
def get(api):
    client = api.client("auditor")
    return lambda path, **query: client.get(f"/api/v1/{path}", params=query).raise_for_status().json()


@pytest.fixture
def command(run, office):
    return lambda *arguments: run(*arguments, "--json", "--db", office.database.address)


@pytest.fixture
def corrected(office, home):
    """The position before January's 300 kWh were corrected to 200, and billed again."""
    before = office.position()
    office.append([read("2024-01-01", "2024-02-01", 200, 0, home, id=f"{home}-2", replaces=f"{home}-2024-02-01")])
    office.bill([home])
    return before


@pytest.mark.parametrize("name", ["statements", "bills"])
def test_bodies_are_those_of_the_commands(get, command, home, corrected, name):
    now, then = get(name, account=home), get(name, account=home, as_of=corrected)

    assert now == command(name, home).json
    assert then == command(name, home, "--as-of", corrected).json
    assert now[name] != then[name]


def test_history_holds_the_lines_of_the_command(get, command, home, corrected):
    assert get("history", account=home)["events"] == command("history", home).lines
    assert len(get("history", account=home, as_of=corrected)["events"]) == 3


def test_a_dispute_gets_the_answers_of_the_commands(api, get, command, home, corrected, tmp_path):
    bill = f"{home}/2024-02-01"
    events = jsonl([read("2024-01-01", "2024-02-01", 150, 0, home, id=f"{home}-3", replaces=f"{home}-2")])
    (tmp_path / "events.jsonl").write_text(events)

    diff = get("diff", account=home, **{"from": corrected})
    what_if = api.client("dispute").post("/api/v1/what-if", params={"account": home}, content=events).json()

    assert (diff["change"], what_if["change"]) == ("-20.00", "-10.00")
    assert diff == command("diff", home, "--from", corrected).json
    assert what_if == command("what-if", home, "events.jsonl").json
    assert get("diff", account=home, to=corrected, **{"from": corrected})["change"] == "0.00"
    assert get("explain", bill=bill, revision=1) == command("explain", bill, "--revision", 1).json
    assert [get("explain", bill=bill, **when)["revision"] for when in ({}, {"as_of": corrected})] == [2, 1]


def test_an_auditor_checks_a_seal_and_reproduces_a_bill(get, command, home, corrected):
    audit = get("audit")
    forged = audit["seal"][:-1] + ("1" if audit["seal"].endswith("0") else "0")
    first = get("reproduce", bill=f"{home}/2024-02-01", revision=1)

    assert audit == command("audit").json
    assert [get("audit", seal=seal)["ok"] for seal in (audit["seal"], forged)] == [True, False]
    assert (first["ok"], first["reproduced"]["total"]) == (True, "70.00")


def test_a_downloaded_bundle_verifies(api, run, home, tmp_path):
    reply = api.client("auditor").get("/api/v1/bundle", params={"account": home})
    (tmp_path / "bundle").write_bytes(reply.content)

    assert run("verify", "bundle", "--json").json.items() >= {"ok": True, "bills": 1}.items()
    assert re.fullmatch(r'attachment; filename="[A-Za-z0-9_-]+\.bundle\.jsonl"', reply.headers["content-disposition"])


def test_account_search_is_paged_and_filtered(get, command, home):
    everyone = command("accounts").lines
    pages = [get("accounts", limit=4, offset=offset) for offset in range(0, len(everyone), 4)]

    assert [each for page in pages for each in page["accounts"]] == everyone
    assert {page["total"] for page in pages} == {len(everyone)}
    assert [each["account"] for each in get("accounts", search=home.upper(), min_balance="70")["accounts"]] == [home]
    assert get("accounts", search=home, min_balance="70.01")["total"] == 0


@pytest.mark.parametrize("types", [[], ["BillIssued", "BillCancelled"]])
def test_a_reader_that_resumes_from_next_sees_each_event_once(get, office, types):
    seen, page = [], {"next": 0, "more": True}
    while page["more"]:
        page = get("events", after=page["next"], limit=97, type=types)
        seen += [event["position"] for event in page["events"]]

    assert seen == [row.position for row in office.event_log.rows() if not types or row.topic in types]
    assert get("events", after=page["next"]) == {"events": [], "next": office.position(), "more": False}


def test_the_feed_hands_over_a_revised_bill(get, home, corrected):
    (bill,) = get("events", after=corrected, type="BillIssued")["events"]
    assert (bill["account"], bill["revision"], bill["posted"], bill["statement"]["total"]) == (
        home, 2, "-20.00", "50.00",
    )  # fmt: skip


@pytest.mark.parametrize(
    ("query", "field", "cure"),
    [
        ("bills", "account", "Add account="),
        ("bills?account=", "account", "1 to 200 characters"),
        ("bills?account=R-401&account=S-202", "account", "Give it once"),
        ("bills?account=R-401&asof=1", "asof", "Did you mean 'as_of'"),
        ("bills?account=R-401&as_of=", "as_of", "Give a position"),
        ("bills?account=R-401&as_of=yesterday", "as_of", "Give a position"),
        ("statements?account=R-401&as_of=99999999", "as_of", "The log ends at"),
        ("history?account=%ff", None, "UTF-8"),
        ("diff?account=R-401", "from", "Add from="),
        ("explain?bill=R-401", "bill", "ACCOUNT/READ-DATE"),
        ("events?after=99999999", "after", "The log ends at"),
        ("events?limit=1001", "limit", "from 1 to 1000"),
        ("events?type=BillIsued", "type", "Did you mean 'BillIssued'"),
        ("accounts?status=open", "status", "The choices are active"),
        ("accounts?min_balance=NaN", "min_balance", ""),
        ("accounts?min_balance=1_0", "min_balance", "plain decimal"),
        ("accounts?true_up_by=null", "true_up_by", "YYYY-MM-DD"),
        ("accounts?outdated=maybe", "outdated", "true or false"),
        pytest.param("events?" + "type=Voided&" * 1001, None, "Split", id="too many"),
    ],
)
def test_a_bad_parameter_is_named_with_its_cure(api, query, field, cure):
    (only,) = problem(api.client("auditor").get(f"/api/v1/{query}"), 422)["problems"]
    assert only["field"] == field
    assert cure in only["cure"]


@pytest.mark.parametrize("name", ["statements", "bills", "history"])
def test_an_unknown_account_is_not_found(api, name):
    assert "Did you mean 'R-401'" in problem(api.client("auditor").get(f"/api/v1/{name}?account=R401"), 422)["detail"]


def test_a_full_stop_in_a_name_does_not_cut_the_message(api):
    (only,) = problem(api.client("auditor").get("/api/v1/bills?account=St. Mary's"), 422)["problems"]
    assert only["message"] == 'The ledger has no account "St. Mary\'s"'
