"""Load accounts from their checkpoints. One that will not do gives way to an earlier one, or to the whole account."""

from collections.abc import Callable, Mapping, Sequence

from ledger.checkpoint import Checkpoint
from ledger.customer_generator import CustomerGenerator
from ledger.ports import Reader
from ledger.records import Recorded, account_stream


def from_checkpoints(
    ledger: Reader,
    names: Sequence[str],
    at: int,
    *,
    serves: Callable[[Checkpoint], bool],
    suffices: Callable[[CustomerGenerator, Checkpoint], bool],
    unstored: Mapping[str, Sequence[Recorded]] = {},
) -> list[CustomerGenerator]:
    """A few accounts at a position, each followed by what is `unstored` for its stream.

    `serves` is asked of a checkpoint before anything is read with it, and `suffices` afterwards.
    """
    stored, loaded = ledger.checkpoints_of(names), dict[str, CustomerGenerator]()
    while waiting := [name for name in names if name not in loaded]:
        starts = {name: next(filter(serves, stored.get(name, ())), None) for name in waiting}
        for name, records in ledger.records_from(starts, at).items():
            stream, start = account_stream(name), starts[name]
            account = CustomerGenerator(stream, [*records, *unstored.get(stream, ())], start)
            if start is None or (not start.is_reached_by(account.records) and suffices(account, start)):
                loaded[name] = account
    return [loaded[name] for name in names]
