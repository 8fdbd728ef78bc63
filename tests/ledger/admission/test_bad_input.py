"""Each refusal names the line, the field and the cure, and nothing is written."""

import json
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nemledger import Ledger, MeterRead, Refused
from tests.office import OFF_PEAK, one_season, tiers
from tests.support import interconnected, rate_book, read

FEBRUARY = read("2024-02-01", "2024-03-01", "10", "5", id="new")
HOURS = {"minutes": 60, "delivered_wh": [1] * 696, "received_wh": [0] * 696}
BARE = {key: value for key, value in FEBRUARY.items() if not key.endswith("_kwh")}


def on_account(kind, **fields):
    return {"type": kind, "id": "new", "account": "A", "date": "2024-02-01", **fields}


def rate(schedule):
    return {"type": "RatePublished", "id": "new", "rate": "S", "effective": "2024-01-01", "schedule": schedule}


def adoption(**fields):
    return {"type": "ProgramAdopted", "id": "new", "program": "biggs", **fields}


def void(target, **fields):
    return {"type": "Voided", "id": "new", "voids": target, **fields}


@pytest.fixture(scope="module")
def office():
    with Ledger(":memory:", create=True) as ledger:
        ledger.append([*rate_book(), interconnected(), interconnected("B"), read("2024-01-01", "2024-02-01", 100)])
        ledger.append([read("2024-01-01", "2024-02-01", 90, id="reread", replaces="A-2024-02-01")])
        ledger.append([on_account("FeeCharged", id="fee", amount="5", label="Fee"), void("fee", id="v", account="A")])
        ledger.bill()
        yield ledger


REFUSED = [
    ('{"type": ', None, "not JSON"),
    ("account,start,end", None, "nemledger import"),
    ('{"type": "Voided"}{"type": "Voided"}', None, "line break"),
    ('{"format": "nemledger-log"}', None, "import log"),
    ("[1]", None, "not a JSON object"),
    ('{"a":' * 5000, None, "nested over 16"),
    ('{"type":"MeterRead","reason":"' + "x" * 9_000_000, None, "over 8 MiB"),
    (json.dumps(FEBRUARY)[:-1] + ',"received_kwh":"7"}', "received_kwh", "twice"),
    (json.dumps(FEBRUARY | {"received_kwh": float("nan")}), "received_kwh", "NaN is not a number"),
    (json.dumps(FEBRUARY | {"account": "\ud800"}), None, "UTF-8"),
    (FEBRUARY | {"type": "meterread"}, "type", "Did you mean 'MeterRead'?"),
    (FEBRUARY | {"type": "BillCancelled"}, "type", "billing run"),
    (FEBRUARY | {"demand_kwh": "1"}, "demand_kwh", "Did you mean 'demand_kw'?"),
    (FEBRUARY | {"recorded_by": "me"}, "recorded_by", "the ledger sets it"),
    (FEBRUARY | {"delivered_kwh": "1,200"}, "delivered_kwh", "'1,200'"),
    (FEBRUARY | {"delivered_kwh": 1.5}, "delivered_kwh", "float"),
    (FEBRUARY | {"delivered_kwh": "sNaN"}, "delivered_kwh", "not a number"),
    (FEBRUARY | {"delivered_kwh": "-0.1"}, "delivered_kwh", "negative"),
    (FEBRUARY | {"delivered_kwh": "1e10"}, "delivered_kwh", "beyond any real meter"),
    (FEBRUARY | {"delivered_kwh": "0e-999999"}, "delivered_kwh", "beyond any real meter"),
    (FEBRUARY | {"delivered_kwh": "1e-19"}, "delivered_kwh", "18 decimal places"),
    (FEBRUARY | {"delivered_kwh": None}, "delivered_kwh", "missing"),
    (FEBRUARY | {"end": "03/01/2024"}, "end", "YYYY-MM-DD"),
    (FEBRUARY | {"end": "9999-12-31"}, "end", "2999"),
    (FEBRUARY | {"end": "2042-03-01"}, "end", "3,660"),
    (FEBRUARY | {"quality": "estimate"}, "quality", "Did you mean 'estimated'?"),
    (FEBRUARY | {"account": "A\x1b[2J"}, "account", "control character"),
    (FEBRUARY | {"account": "a"}, "account", "Did you mean 'A'?"),
    (FEBRUARY | {"id": "nemledger:x"}, "id", "billing runs"),
    (FEBRUARY | {"id": "reread"}, "id", "differs in"),
    (FEBRUARY | {"start": "2024-01-31"}, "start", "overlaps read 'reread'"),
    (FEBRUARY | {"start": "2023-12-01", "end": "2024-01-01"}, "end", "'A-on'"),
    (
        BARE | {"tou": {"a": {"delivered_kwh": 1, "received_kwh": 1}, "b": {"delivered_kwh": 1}}},
        "tou.b.received_kwh",
        "missing",
    ),
    (FEBRUARY | {"tou": {"all": {"delivered_kwh": 10, "received_kwh": 6}}}, "received_kwh", "add up to 6"),
    (json.dumps(BARE | {"intervals": HOURS})[:-1] + ',"id":"new","account":"A"}', "id", "twice"),
    (BARE | {"intervals": HOURS | {"minutes": 7}}, "intervals.minutes", "divide 60"),
    (BARE | {"intervals": HOURS | {"received_wh": [0]}}, "intervals.received_wh", "needs 696"),
    (BARE | {"intervals": HOURS | {"received_wh": [0, -4]}}, "intervals.received_wh", "value 2 is '-4'"),
    (BARE | {"intervals": HOURS | {"received_wh": [True]}}, "intervals.received_wh", "whole numbers"),
    (BARE | {"intervals": HOURS | {"received_wh": "1:AAAA"}}, "intervals.received_wh", "array"),
    (on_account("PaymentReceived", amount="1.001"), "amount", "finer than a cent"),
    (on_account("PaymentReceived", amount="-1"), "amount", "adjustment"),
    (on_account("Terminated", date="2024-01-15"), "date", "'reread'"),
    (on_account("Terminated", account="B", date="2023-01-15"), "date", "before the interconnection"),
    (on_account("RateChanged", rate="r"), "rate", "Did you mean 'R'?"),
    (interconnected(id="new"), "account", "already interconnected"),
    (interconnected(id="new", date="2024-02-01", replaces="A-on"), "date", "ends on or before"),
    (FEBRUARY | {"replaces": "A-2024-02-01"}, "replaces", "latest one, 'reread'"),
    (FEBRUARY | {"replaces": "new"}, "replaces", "does not come before"),
    (on_account("Terminated", replaces="reread", date="2024-02-01"), "replaces", "another type"),
    (void("B-on", account="A"), "voids", "belongs to account 'B'"),
    (void("reread"), "voids", "belongs to account 'A'"),
    (void("rate", account="A"), "voids", "leave account out"),
    (void("v", account="A"), "voids", "for good"),
    (void("fee", account="A"), "voids", "out of force"),
    (void("nemledger:A/2024-02-01#1", account="A"), "voids", "is a bill"),
    (void("A-on", account="A"), "voids", "would leave MeterRead 'reread'"),
    (void("rate"), "voids", "no rate 'R'"),
    (void("adopt-stockton"), "voids", "no program 'stockton'"),
    (rate(one_season(OFF_PEAK)) | {"replaces": "rate"}, "replaces", "is for rate 'R'"),
    (rate(one_season(OFF_PEAK)) | {"rate": "R", "effective": "2000-01-01"}, "effective", "replaces: 'rate'"),
    (
        rate(one_season({"name": "a", "tiers": tiers((9, "1"), (9, "1"), "1")})),
        "schedule.seasons[0].periods[0].tiers[1].up_to_kwh",
        "order",
    ),
    (
        rate(one_season(OFF_PEAK | {"weekday_hours": [[21, 6]]})),
        "schedule.seasons[0].periods[0].weekday_hours",
        "midnight",
    ),
    (rate({"seasons": [{"from": "02-29", "periods": [OFF_PEAK]}]}), "schedule.seasons[0].from", "every year"),
    (
        rate(one_season(OFF_PEAK, riders=[{"label": "x", "percent": "1", "on": "billed"}])),
        "schedule.riders[0].on",
        "charges or all",
    ),
    (adoption(program="bigs"), "program", "Did you mean 'biggs'?"),
    (adoption(program="stockton"), "program", "already adopted"),
    (adoption(rules={"cary": "kwh"}), "rules.cary", "Did you mean 'carry'?"),
    (adoption(rules={"timezone": "../../etc/passwd"}), "rules.timezone", "IANA"),
    (
        {"type": "ProgramPricesPublished", "id": "new", "program": "stockton", "effective": "2024-01-01"},
        "surplus_rate",
        "no price",
    ),
]


@pytest.mark.parametrize(("event", "field", "words"), REFUSED, ids=[words for _, _, words in REFUSED])
def test_refused_with_line_field_and_cure(office, event, field, words):
    before = office.position()
    with pytest.raises(Refused) as caught:
        office.append([on_account("PaymentReceived", id="harmless", amount="1.00"), event])

    problem = next(problem for problem in caught.value.problems if problem.line != 1)
    assert (problem.line, problem.field) == (2, field)
    assert words in str(problem)
    assert problem.cure
    assert office.position() == before


def test_many_problems_are_reported_at_once_and_a_broken_line_is_blamed_once(office):
    batch = [
        interconnected("C", technology="sun"),
        read("2024-01-01", "2024-02-01", account="C"),
        FEBRUARY | {"delivered_kwh": "-1", "received_kwh": "NaN"},
        read("2024-01-01", "2024-02-01", account="nobody"),
    ]
    with pytest.raises(Refused) as caught:
        office.append(batch)

    assert [(p.line, p.field) for p in caught.value.problems] == [
        (1, "technology"), (3, "delivered_kwh"), (3, "received_kwh"), (4, "account"),
    ]  # fmt: skip


def test_endless_rubbish_is_refused_after_a_hundred_lines(office):
    with pytest.raises(Refused) as caught:
        office.append(iter(lambda: "rubbish", None))

    assert (len(caught.value.problems), caught.value.more) == (100, True)


def test_event_objects_are_checked_like_lines(office):
    fields = {"id": "new", "account": "A", "start": "2024-02-01", "end": "2024-03-01", "received_kwh": Decimal(0)}

    assert office.append([MeterRead(**fields, delivered_kwh=Decimal(1))], dry_run=True).appended == 1
    with pytest.raises(Refused, match="demand_kw: nan is a float"):
        office.append([MeterRead(**fields, delivered_kwh=Decimal(1), demand_kw=float("nan"))])


ANY_JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=8)
    | st.sampled_from(["NaN", "1e99999999999999999999"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=3),
    max_leaves=4,
)


def mutated(value, data):
    if isinstance(value, (dict, list)) and value and data.draw(st.integers(0, 5)):
        key = data.draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
        changed = value.copy()
        changed[key] = mutated(value[key], data)
        return changed
    return data.draw(ANY_JSON)


@pytest.mark.parametrize(
    "event",
    [
        FEBRUARY,
        BARE | {"intervals": HOURS},
        rate(one_season(OFF_PEAK)),
        adoption(rules={"max_kw": {"default": 1}, "clauses": {"nbc": "x"}}),
        void("reread", account="A"),
        interconnected("C", meters=["m"]),
    ],
)
@given(data=st.data())
def test_any_damage_to_an_event_is_accepted_or_refused_and_never_a_crash(office, event, data):
    try:
        assert office.append([json.dumps(mutated(event, data))], dry_run=True).appended == 1
    except Refused as refused:
        assert all(problem.line == 1 and problem.cure for problem in refused.problems)


@pytest.mark.parametrize("figure", ["1_0", "1_000.5", "\u0661\u0660", "\uff11\uff10"])
def test_a_number_that_only_python_reads_is_refused(ledger, figure):
    ledger.append([*rate_book(), interconnected("1_0")])
    nested = BARE | {"account": "1_0", "tou": {"all": {"delivered_kwh": figure, "received_kwh": "0"}}}

    for line in (nested, json.dumps(nested)):
        with pytest.raises(Refused, match=r"tou\.all\.delivered_kwh: .* is not a number"):
            ledger.append([line])
