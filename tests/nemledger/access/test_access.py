import json

import pytest
from sqlalchemy import select

from ledger.events import SUBMITTED_TYPES
from ledger.storage import tables
from nemledger import NotFound, Refused
from nemledger.access.permissions import Forbidden, append_as
from tests.support import flat_schedule, interconnected, rate_book, read

AWKWARD = '<b>&"=1+1/../é'
WHY = {"reason": "The customer called"}


def dated(kind, **fields):
    return {"type": kind, "id": f"new-{kind}", "account": "A", "date": "2024-03-01", **fields}


@pytest.fixture
def record(ledger):
    """Append as a role, to an account with one read."""
    ledger.append([*rate_book("riverside"), interconnected(program="riverside"), read("2024-01-01", "2024-02-01", 300)])

    def as_role(role, *events):
        token = ledger.authenticate(ledger.create_token(f"{role} {len(ledger.list_tokens())}", role).token)
        return append_as(ledger, token, enumerate(events, 1))

    return as_role


def test_a_token_works_until_it_is_revoked(either_ledger):
    new = either_ledger.create_token(AWKWARD, "dispute")
    token = either_ledger.authenticate(new.token)
    assert (token.name, token.role, token.revoked_at) == (AWKWARD, "dispute", None)

    revoked = either_ledger.revoke_token(AWKWARD)

    assert either_ledger.authenticate(new.token) is None
    assert revoked.revoked_at >= token.created_at
    assert either_ledger.list_tokens() == [revoked] == [either_ledger.revoke_token(AWKWARD)]


def test_the_secret_is_neither_stored_nor_shown_by_repr(ledger):
    new = ledger.create_token("ann", "billing")
    with ledger.database.reading() as connection:
        row = connection.execute(select(tables.tokens)).one()

    assert new.token not in f"{tuple(row)} {new!r}"
    assert new.token != ledger.create_token("bob", "billing").token
    for wrong in ("", "ann", row.hash.hex(), new.token[:-1], new.token.upper(), "\0\ud800"):
        assert ledger.authenticate(wrong) is None


def test_a_name_is_never_used_again(either_ledger):
    either_ledger.create_token("ann", "auditor")
    with pytest.raises(Refused, match="is the name of a token"):
        either_ledger.create_token("ann", "billing")
    either_ledger.revoke_token("ann")
    with pytest.raises(Refused, match="is the name of a revoked token"):
        either_ledger.create_token("ann", "auditor")


def test_revoking_a_misspelt_name_suggests_the_right_one(either_ledger):
    either_ledger.create_token("night-run", "billing")
    for name in ("nightrun", "night\0run"):
        with pytest.raises(NotFound, match="Did you mean 'night-run'"):
            either_ledger.revoke_token(name)


def test_tokens_from_the_command_line(run):
    secret = run("token", "create", "ann", "--role", "dispute", "--json").json["token"]
    run("token", "revoke", "ann")

    listed = run("token", "list", "--json").json
    assert (listed["name"], listed["role"], bool(listed["revoked_at"])) == ("ann", "dispute", True)
    assert secret not in json.dumps(listed) + run("token", "list").out


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("create", "ann", "--role", "audit"), "Did you mean 'auditor'"),
        (("create", " ", "--role", "auditor"), "cannot be a name"),
        (("list",), "There is no ledger"),
        (("revoke", "ann"), "There is no ledger"),
    ],
)
def test_a_refused_token_command_leaves_no_ledger(run, tmp_path, arguments, said):
    assert said in run("token", *arguments, exits=2).err
    assert list(tmp_path.iterdir()) == []


CORRECTIONS = [
    read("2024-01-01", "2024-02-01", 200, id="reread", replaces="A-2024-02-01"),
    interconnected(program="riverside", id="resized", capacity_kw="4", replaces="A-on"),
    {"type": "Voided", "id": "void", "account": "A", "voids": "A-2024-02-01"},
    dated("SurplusElected", option="payment"),
    dated("BillingElected", billing="monthly"),
    dated("AdjustmentPosted", amount="-5.00", label="Goodwill"),
    dated("DoubtAccepted", accepts="A-2024-02-01"),
]
BILLING_ONLY = [
    *(event | {"id": "new"} for event in rate_book("biggs")),
    {"type": "RatePublished", "id": "new", "rate": "R", "effective": "2000-01-01", "replaces": "rate",
     "schedule": flat_schedule("0.01")},
    {"type": "Voided", "id": "new", "voids": "rate"},
    {"type": "ProgramAmended", "id": "new", "program": "stockton", "effective": "2025-01-01",
     "rules": {"notice_days": 5}},
    {"type": "ProgramPricesPublished", "id": "new", "program": "stockton", "effective": "2024-01-01",
     "surplus_rate": "1"},
    {"type": "PeakDemandDeclared", "id": "new", "program": "stockton", "effective": "2024-01-01", "peak_kw": "9"},
    interconnected("B"),
    read("2024-02-01", "2024-03-01", 1),
    read("2024-02-01", "2024-03-01", 1, replaces=None),
    dated("RateChanged", rate="R"),
    dated("FacilityChanged", capacity_kw="4"),
    dated("ProgramChanged", program="biggs"),
    dated("Terminated"),
    dated("FeeCharged", amount="5.00", label="Fee"),
    dated("PaymentReceived", amount="5.00"),
    dated("RefundPaid", amount="5.00"),
    dated("BroughtForward", balance="5.00"),
]  # fmt: skip


def kind(event):
    return event["type"]


def test_every_type_of_event_has_a_case_below():
    assert set(map(kind, CORRECTIONS + BILLING_ONLY)) == SUBMITTED_TYPES.keys()


@pytest.mark.parametrize("event", CORRECTIONS, ids=kind)
def test_dispute_records_corrections_with_a_reason(ledger, record, event):
    for no_reason in ({}, {"reason": " "}):
        with pytest.raises(Refused, match="line 1, reason") as refused:
            record("dispute", event | no_reason)
        assert not isinstance(refused.value, Forbidden)

    assert record("dispute", event | WHY).appended == 1
    assert ledger.history("A")[-1].recorded_by == "dispute 2"


@pytest.mark.parametrize("event", BILLING_ONLY, ids=kind)
def test_one_event_beyond_dispute_forbids_the_whole_batch(ledger, record, event):
    with pytest.raises(Forbidden, match="line 2, type"):
        record("dispute", CORRECTIONS[0] | WHY, event | WHY)
    assert ledger.position() == 4


@pytest.mark.parametrize(
    "line",
    [
        json.dumps(dated("PaymentReceived", amount="5.00", replaces="nothing", **WHY)),
        json.dumps(dated("PaymentReceived", amount="5.00", replaces="", **WHY)),
        json.dumps(dated("PaymentReceived", amount="5.00", replaces="A-2024-02-01", **WHY)),
        json.dumps(dated("PaymentReceived", amount="5.00", replaces="new-PaymentReceived", **WHY)),
        json.dumps({"type": "Voided", "id": "void", "account": "A", "voids": "rate", **WHY}),
        json.dumps(dated("AdjustmentPosted", amount="5.00", label="x", **WHY))[:-1] + ', "type": "FeeCharged"}',
    ],
)
def test_what_only_looks_like_a_correction_is_not_stored(ledger, record, line):
    with pytest.raises(Refused):
        record("dispute", line)
    assert ledger.position() == 4


def test_what_is_stored_is_what_was_judged(ledger, record):
    event = dated("AdjustmentPosted", amount="5.00", label="Goodwill", **WHY)

    def changed_once_judged():
        yield 1, event
        event["type"] = "FeeCharged"

    append_as(ledger, ledger.authenticate(ledger.create_token("ann", "dispute").token), changed_once_judged())

    assert ledger.history("A")[-1].fields()["type"] == "AdjustmentPosted"


def test_an_auditor_appends_nothing_and_billing_needs_no_reason(record):
    with pytest.raises(Forbidden):
        record("auditor")
    assert record("billing", dated("PaymentReceived", amount="5.00")).appended == 1
