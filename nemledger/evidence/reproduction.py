"""One bill, computed again from the log as it stood, beside the one that was stored."""

from contextlib import suppress
from hashlib import sha256

import msgspec

from ledger.errors import Damaged
from ledger.events import BillIssued
from ledger.storage.application import Store
from nemledger.accounts.bill_lookup import find_bill, parse_bill
from nemledger.accounts.replaying import no_such_account
from nemledger.evidence.findings import Failure
from projections.bills.issued import encode_statement, statement_of
from projections.fold.editions import fold_of
from tariffs.exact import exact
from tariffs.statement import Statement


class Reproduction(msgspec.Struct, frozen=True, kw_only=True):
    """`ok` says that the two statements are the same bytes, and that the bill and the rows it rests on are sound.

    A cancellation has neither statement. The digests are SHA-256, of each statement's bytes.
    """

    ok: bool
    bill: str
    revision: int
    position: int
    as_of: int
    edition: int
    cancelled: bool
    stored: Statement | None
    reproduced: Statement | None
    stored_digest: str | None
    reproduced_digest: str | None
    failures: list[Failure]


@exact
def reproduce(ledger: Store, bill: str, revision: int | None = None) -> Reproduction:
    """`bill` is ACCOUNT/READ-DATE. With no revision given, the latest. Raises `NotFound`."""
    from nemledger.evidence.account_rows import account_rows
    from nemledger.evidence.stored import last_position
    from nemledger.evidence.streams import bill_failures
    from projections.bills.verification import Folds

    name, read_date = parse_bill(bill)
    found = account_rows(ledger, name, last_position(ledger.database))
    if found is None:
        raise no_such_account(ledger, name)
    readable = {record.position for record in found.account.records}
    for each in found.failures:
        # Or an earlier revision would pass for the latest, and a ruined bill for one never issued.
        if each.bill == bill and each.position not in readable:
            raise Damaged(f"The bill at position {each.position} cannot be read. Run `nemledger audit`.")
    record, event = find_bill(found.account, read_date, revision)
    if record.position not in found.damaged:
        fold_of(event.edition)

    # A fold of its own, which shares nothing with any other bill's.
    folds = Folds(found.account.as_of(record.position), found.book)
    stored = again = None
    # Whatever goes wrong here is among the failures below.
    with suppress(Exception):
        again, _ = folds.statement(event.as_of, event.edition, read_date)
    with suppress(Damaged):
        stored = statement_of(event) if isinstance(event, BillIssued) else None
    failures = [
        each
        for each in (*found.failures, *bill_failures(folds, found.damaged))
        if each.position == record.position and each.bill
    ]
    return Reproduction(
        ok=not failures,
        bill=event.bill,
        revision=event.revision,
        position=record.position,
        as_of=event.as_of,
        edition=event.edition,
        cancelled=not isinstance(event, BillIssued),
        stored=stored,
        reproduced=again,
        stored_digest=sha256(event.statement).hexdigest() if isinstance(event, BillIssued) else None,
        reproduced_digest=sha256(encode_statement(again)).hexdigest() if again else None,
        failures=failures,
    )
