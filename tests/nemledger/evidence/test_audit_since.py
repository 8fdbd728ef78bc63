"""An audit since a seal checks the whole chain, and computes only what came after."""

from tests.nemledger.evidence.tampering import edit_event, forge
from tests.support import read


def with_april(ledger):
    """Gives the seal from before one more read was billed."""
    seal = ledger.audit().seal
    ledger.append([read("2024-04-01", "2024-05-01", 100, account="B")])
    ledger.bill()
    return seal


def test_only_later_bills_are_computed_and_the_new_seal_is_a_full_audits(homes):
    found, full = homes.audit(since=with_april(homes)), homes.audit()

    assert (found.ok, found.since, found.events, found.bills, found.seal) == (True, 28, 30, 1, full.seal)
    assert (full.since, full.bills) == (None, 12)


def test_a_row_changed_before_the_seal_is_found_with_the_bills_that_rest_on_it(local_homes):
    seal = with_april(local_homes)
    position = edit_event(local_homes, "A-2024-02-01", b'"100"', b'"10"')

    found = local_homes.audit(since=seal)

    assert (found.ok, found.first_bad_position, found.seal) == (False, position, None)
    assert found.failures == local_homes.audit().failures


def test_a_log_rewritten_before_the_seal_is_audited_in_full(local_homes):
    seal = with_april(local_homes)
    edit_event(local_homes, "A-2024-02-01", b'"100"', b'"10"')
    forge(local_homes)

    found = local_homes.audit(since=seal)

    assert (found.since, found.bills) == (None, 12)
    assert {failure.kind for failure in found.failures} == {"seal", "bill"}


def test_a_bill_forged_after_the_seal_is_found(local_homes):
    seal = with_april(local_homes)
    edit_event(local_homes, "nemledger:B/2024-05-01#1", b'"posted":"30.00"', b'"posted":"3.00"')
    forge(local_homes)

    assert [failure.bill for failure in local_homes.audit(since=seal).failures] == ["B/2024-05-01"]


def test_the_command_says_what_it_left_out(local_homes, run):
    seal = with_april(local_homes)

    assert "Bills up to position 28 were not computed again" in " ".join(run("audit", "--since", seal).out.split())
    assert run("audit", "--since", seal, "--json").json["since"] == 28
    assert "since" in run("audit", "--since", "yesterday", exits=2).err
