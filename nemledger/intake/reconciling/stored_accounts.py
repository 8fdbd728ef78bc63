"""The accounts that a file speaks of, with only as much of their past as the file can touch."""

from collections.abc import Callable, Collection, Iterable

from ledger.admission.checks.values import is_name
from ledger.checkpoint import Checkpoint
from ledger.customer_generator import CustomerGenerator
from ledger.events import AccountEvent, MeterRead, PaymentReceived
from ledger.ports import Reader
from ledger.recent import from_checkpoints

Suffices = Callable[[CustomerGenerator, Checkpoint], bool]


def stored_accounts(ledger: Reader, names: Iterable[str], suffices: Suffices) -> dict[str, CustomerGenerator]:
    """Those of a few that the log knows, each from the latest checkpoint that suffices, or else whole."""
    at = ledger.last_position()
    accounts = from_checkpoints(
        ledger, list(filter(is_name, names)), at, serves=lambda checkpoint: checkpoint.position <= at, suffices=suffices
    )
    return {account.account: account for account in accounts if account.records}


def meets_nothing_before(checkpoint: Checkpoint, event: AccountEvent, used_ids: Collection[str]) -> bool:
    """Whether all that an imported event could repeat, dispute or adjoin is dated after the checkpoint."""
    if event.replaces or event.id in used_ids:
        return False
    if isinstance(event, MeterRead):
        return event.start > checkpoint.day
    return isinstance(event, PaymentReceived) and event.date > checkpoint.day
