"""Write one account's evidence: its rows, the rate book that it used, and nothing of any other customer."""

from hashlib import sha256

import msgspec

from ledger.errors import Damaged, quoted, refusal
from ledger.storage import chain
from ledger.storage.application import Store
from nemledger.accounts.replaying import no_such_account
from nemledger.common.files import File, name_of, writing
from tariffs.exact import exact

BUNDLE_FORMAT = "nemledger-bundle"
MAX_BUNDLE_BYTES = 512 * 2**20


class Ending(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The last line. `digest` is the SHA-256 of all the lines before it."""

    events: int
    digest: str


class Bundle(msgspec.Struct, frozen=True):
    """`events` counts every row, the rate book's and the bills too. `digest` stands for this very file."""

    account: str
    events: int
    bills: int
    seal: str
    digest: str
    file: str | None


@exact
def export_bundle(ledger: Store, account: str, out: File, *, overwrite: bool = False) -> Bundle:
    """`out` is a path or a binary stream. Raises `NotFound`, or `Damaged` rather than pass on a changed row."""
    from nemledger.evidence.account_rows import account_rows
    from nemledger.evidence.lines import FORMAT_VERSION, Header, encoded, line_of
    from nemledger.evidence.stored import hash_at, last_position
    from nemledger.evidence.streams import count_bills, hash_or_none

    database = ledger.database
    with database.reading():
        end = last_position(database)
        found = account_rows(ledger, account, end)
        if found is None:
            raise no_such_account(ledger, account)
        links = [(row, hash_at(database, row.position - 1)) for row in found.rows]
        last_hash = hash_at(database, end)
    bad = [each.position or 0 for each in found.failures]
    bad += [row.position for row, previous in links if hash_or_none(row, previous) != row.hash]
    if bad or last_hash is None:
        where = min(bad, default=end)
        raise Damaged(f"The evidence of {quoted(account)} is damaged at position {where}. Run `nemledger audit`.")
    seal = chain.seal(end, last_hash)
    lines = [encoded(Header(format=BUNDLE_FORMAT, format_version=FORMAT_VERSION, account=account, seal=seal))]
    lines += [line_of(row, previous) for row, previous in links]
    digest = sha256(b"".join(lines)).hexdigest()
    lines.append(encoded(Ending(len(links), digest)))
    if sum(map(len, lines)) > MAX_BUNDLE_BYTES:
        raise refusal(f"the bundle would be over {MAX_BUNDLE_BYTES // 2**20} MiB", "Use `nemledger export log`")
    with writing(out, database, overwrite) as stream:
        stream.writelines(lines)
    return Bundle(account, len(links), count_bills(found.rows), seal, digest, name_of(out))
