"""A later release may change the rules, or an event's stored shape. Old bills must not notice."""

import io
from decimal import Decimal

import pytest
from msgspec.structs import replace

from ledger.storage import codec
from nemledger import NewerLedger, verify
from projections.fold import editions
from projections.fold.replay import fold
from tests.nemledger.evidence.tampering import ODD, bills_named, bills_of, forge
from tests.support import read


def with_a_dollar_more_in_march(account, book, settled=()):
    def amended(statement):
        if statement.end.month != 3:
            return statement
        first, *rest = statement.lines
        return replace(statement, lines=(replace(first, amount=first.amount + 1), *rest), total=statement.total + 1)

    then = fold(account, book, ())
    return replace(then, steps=[replace(step, statement=amended(step.statement)) for step in then.steps])


def test_old_bills_reproduce_under_their_own_edition_and_the_next_run_revises_them(homes, monkeypatch):
    seal = homes.audit().seal
    monkeypatch.setitem(editions.EDITIONS, 2, with_a_dollar_more_in_march)
    assert homes.audit(seal).ok

    run = homes.bill()
    revision = homes.bills("B").bills[-1]
    old, new = homes.reproduce("B/2024-03-01", 1), homes.reproduce("B/2024-03-01")
    homes.export_bundle("B", bundle := io.BytesIO())

    assert (run.issued, run.revised, homes.bill().revised) == (0, 3, 0)
    assert (revision.posted, revision.reason) == (Decimal("1.00"), "The rules changed from edition 1 to edition 2")
    assert (old.ok, old.edition, old.reproduced.total) == (True, 1, Decimal("30.20"))
    assert (new.ok, new.edition, new.reproduced.total) == (True, 2, Decimal("31.20"))
    assert homes.audit(seal).ok
    assert verify(io.BytesIO(bundle.getvalue())).ok


def test_a_rule_changed_without_a_new_edition_fails_the_audit(local_homes, monkeypatch):
    monkeypatch.setitem(editions.EDITIONS, 1, with_a_dollar_more_in_march)

    assert bills_named(local_homes.audit()) == bills_of("A", 3) | bills_of("B", 3) | bills_of(ODD, 3)


def test_an_older_release_says_to_upgrade(local_homes, monkeypatch):
    with monkeypatch.context() as later_release:
        later_release.setitem(editions.EDITIONS, 2, with_a_dollar_more_in_march)
        local_homes.bill()

    assert all("Upgrade" in each.detail for each in local_homes.audit().failures)
    assert local_homes.reproduce("B/2024-03-01", 1).ok
    with pytest.raises(NewerLedger):
        local_homes.reproduce("B/2024-03-01", 2)


def test_rows_of_an_older_shape_are_upcast_when_read_and_never_rewritten(homes, monkeypatch):
    def as_first_written(row):
        is_read = row.topic == "MeterRead"
        return replace(row, state=row.state.replace(b'"delivered_kwh"', b'"taken"')) if is_read else row

    statements = homes.statements("B").statements
    forge(homes, lambda rows: map(as_first_written, rows))
    seal = f"28:{homes.event_log.head().hash.hex()}"
    monkeypatch.setitem(codec.TOPIC_VERSIONS, "MeterRead", 3)
    monkeypatch.setitem(codec.UPCASTERS, ("MeterRead", 1), lambda state: state.replace(b'"taken"', b'"delivered"'))
    assert "this release does not know" in homes.audit().failures[0].detail

    monkeypatch.setitem(codec.UPCASTERS, ("MeterRead", 2), lambda s: s.replace(b'"delivered"', b'"delivered_kwh"'))
    homes.append([read("2024-04-01", "2024-05-01", 5)])
    homes.export_bundle("A", bundle := io.BytesIO())

    assert homes.statements("B").statements == statements
    assert homes.audit(seal).ok
    assert [row.topic_version for row in homes.event_log.stream_rows("account:A") if row.topic == "MeterRead"] == [
        1,
        1,
        1,
        1,
        3,
    ]
    assert b'"taken"' in bundle.getvalue() and verify(io.BytesIO(bundle.getvalue())).ok
