import io
import json
from hashlib import sha256

import pytest
from msgspec.structs import replace

from ledger.storage import chain
from nemledger import Damaged, Ledger, Refused, verify
from nemledger.evidence.lines import line_of, row_of
from tests.nemledger.evidence.tampering import ODD, bills_named, bills_of, edit_event, three_homes
from tests.support import flat_schedule, interconnected, rate_book, read


def lines_of(ledger, account="A"):
    ledger.export_bundle(account, out := io.BytesIO())
    return out.getvalue().splitlines(keepends=True)


def verified(lines, ledger=None):
    return verify(io.BytesIO(b"".join(lines)), ledger)


def closed_again(lines):
    """As a forger would: with a last line that fits."""
    ending = {"events": len(lines) - 2, "digest": sha256(b"".join(lines[:-1])).hexdigest()}
    return [*lines[:-1], json.dumps(ending).encode()]


def without(lines, id):
    return closed_again([line for line in lines if json.loads(line).get("id") != id])


def test_a_bundle_holds_its_account_verbatim_and_nothing_of_any_other(homes):
    lines = lines_of(homes, ODD)
    rows = [json.loads(line) for line in lines[1:-1]]
    found = verified(lines, homes)

    assert {row["stream"] for row in rows} == {"rate-book", f"account:{ODD}"}
    assert [row["id"] for row in rows if row["stream"] == "rate-book"] == ["adopt-stockton", "other"]
    assert all(homes.event_log.row(row["position"]).state in b"".join(lines) for row in rows)
    assert (found.ok, found.account, found.bills, found.later_events) == (True, ODD, 3, 0)


def test_every_home_of_the_demo_town_verifies_with_no_ledger(town):
    found = [verified(lines_of(town, each.account)) for each in town.accounts().accounts]

    assert [each.failures for each in found if not each.ok] == []
    assert sum(each.bills for each in found) == town.audit().bills


def test_a_bundle_brings_a_voided_rate_and_the_program_that_its_own_expired_into(ledger):
    dearer = {"type": "RatePublished", "id": "dearer", "rate": "R", "effective": "2024-02-01"}
    ledger.append([
        *rate_book("stockton", rules={"expires": "2024-02-01", "successor": "riverside"}),
        {"type": "ProgramAdopted", "id": "successor", "program": "riverside"},
        dearer | {"schedule": flat_schedule("0.25")},
        interconnected(), read("2024-01-01", "2024-02-01", 100), read("2024-02-01", "2024-03-01", 100),
    ])  # fmt: skip
    ledger.bill()
    ledger.append([{"type": "Voided", "id": "withdrawn", "voids": "dearer"}])
    ledger.bill()
    found = verified(lines_of(ledger))

    assert (found.ok, found.bills, found.events) == (True, 3, 11)


def test_any_line_left_out_repeated_or_moved_is_noticed(local_homes):
    lines = lines_of(local_homes)
    for n in range(len(lines)):
        assert not verified([*lines[:n], *lines[n + 1 :]]).ok, n
        assert not verified([*lines[: n + 1], *lines[n:]]).ok, n
    for n in range(1, len(lines)):
        assert not verified([*lines[: n - 1], lines[n], lines[n - 1], *lines[n + 1 :]]).ok, n
        assert not verified(lines[:n]).ok, n


def test_any_byte_changed_is_noticed(local_homes):
    whole = b"".join(lines_of(local_homes))
    for at in [*range(0, 160, 3), *range(160, len(whole) - 1, 41)]:
        assert not verified([whole[:at], bytes([whole[at] ^ (1 if at % 2 else 128)]), whole[at + 1 :]]).ok, at


def test_line_ends_and_a_byte_order_mark_change_nothing(local_homes):
    lines = lines_of(local_homes)

    assert verified([b"\xef\xbb\xbf", *(line.replace(b"\n", b"\r\n") for line in lines), b"\r\n"]) == verified(lines)
    assert verified([b"".join(lines).decode().replace("\n", "\r\n").encode("utf-16")]) == verified(lines)


@pytest.mark.parametrize("id", ["A-on", "paid", "nemledger:A/2024-04-01#1", "rate", "adopt-stockton"])
def test_an_event_left_out_is_noticed_even_under_a_new_last_line(local_homes, id):
    assert not verified(without(lines_of(local_homes), id)).ok


def test_a_changed_read_names_the_bills_that_rest_on_it(local_homes):
    lines = [
        line.replace(b'kwh":"102","received_kwh":"0"}', b'kwh":"2","received_kwh":"0"}')
        for line in lines_of(local_homes)
    ]

    assert bills_named(verified(closed_again(lines))) == bills_of("A", 4)


def test_only_the_ledger_or_the_digest_shows_a_forger_who_drops_the_last_event(homes):
    lines = lines_of(homes)
    forged = without(lines, "nemledger:A/2024-04-01#2")

    assert verified(forged).ok
    assert verified(forged).digest != verified(lines).digest
    assert [(each.kind, each.position) for each in verified(forged, homes).failures] == [("ledger", 28)]


def test_the_ledger_shows_a_row_that_was_changed_and_hashed_again(homes):
    homes.append([{"type": "PaymentReceived", "id": "late", "account": "B", "date": "2024-05-01", "amount": "1.00"}])
    homes.append([interconnected("C")])
    *lines, last, ending = lines_of(homes, "B")
    row, previous = row_of(last)
    row = replace(row, state=row.state.replace(b"1.00", b"900.00"))
    forged = closed_again([*lines, line_of(replace(row, hash=chain.hash_of(row, previous)), previous), ending])

    assert [each.detail for each in verified(forged, homes).failures] == ["The row differs from the ledger's."]


def test_a_bundle_outlives_later_events_and_fails_against_another_ledger(local_homes):
    lines = lines_of(local_homes)
    local_homes.append([read("2024-04-01", "2024-05-01", 5), interconnected("C")])
    found = verified(lines, local_homes)

    assert (found.ok, found.later_events) == (True, 1)
    with Ledger(":memory:", create=True) as other:
        assert not verified(lines, other).ok
        assert not verified(lines, three_homes(other)).ok


def test_damage_stops_the_bundles_that_it_touches_and_no_other(local_homes, tmp_path):
    edit_event(local_homes, "rate", b"0.20", b"0.10")

    with pytest.raises(Damaged, match="position 2"):
        local_homes.export_bundle("A", tmp_path / "a.jsonl")
    assert not (tmp_path / "a.jsonl").exists()
    assert verified(lines_of(local_homes, ODD)).ok


@pytest.mark.parametrize("content", [b"", b"\x00\xff" * 500, b"a,b\n1,2\n" * 9, b'{"type": "MeterRead"}\n'])
def test_a_file_that_is_no_bundle_is_refused(content):
    with pytest.raises(Refused, match="not a bundle"):
        verified([content])


def test_verify_opens_a_ledger_only_when_the_command_line_names_one(local_homes, run, monkeypatch, tmp_path):
    written = run("export", "bundle", "A", "--out", "a.jsonl", "--json").json
    compared = run("verify", "a.jsonl", "--db", "ledger.db", "--json").json
    monkeypatch.setenv("NEMLEDGER_DB", "absent.db")
    alone = run("verify", "a.jsonl", "--json").json

    assert (alone["ok"], alone["bills"], alone["failures"], alone["later_events"]) == (True, 5, [], None)
    assert (compared["later_events"], compared["digest"]) == (0, written["digest"])
    assert "no ledger" in run("verify", "a.jsonl", "--db", "absent.db", exits=2).err
    cut = (tmp_path / "a.jsonl").read_bytes()[:-200]
    assert run("verify", "-", "--json", stdin=cut, exits=1).json["ok"] is False
    assert "cut short" in run("verify", "-", stdin=cut, exits=1).out
