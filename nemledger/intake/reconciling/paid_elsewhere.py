"""Notice a payment that another account was credited with too."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from ledger.errors import quoted
from ledger.events import Event, PaymentReceived
from ledger.ports import Reader
from nemledger.intake.reconciling.payment_identity import are_close, described, reference_key, reference_of

_MICROSECONDS_A_DAY = 86_400 * 10**6
# No payment is recorded this long before its own date, so the log need not be read from its start.
_DAYS_AHEAD = 60
_PAGE = 5000


def paid_elsewhere(ledger: Reader, batch: Sequence[tuple[int, Event]]) -> Iterator[str]:
    """One check may pay two accounts, but seldom the same amount to each."""
    new: dict[object, list[tuple[int, PaymentReceived]]] = defaultdict(list)
    for line, event in batch:
        if isinstance(event, PaymentReceived) and (key := _key(event)):
            new[key].append((line, event))
    if not new:
        return
    for (_, first), *others in new.values():
        yield from (_warning(line, payment, first) for line, payment in others if are_close(first, payment))
    for old in _recorded_since(ledger, min(payment.date for own in new.values() for _, payment in own)):
        for line, payment in new.get(_key(old), ()):
            is_twin = old.account != payment.account and are_close(old, payment)
            if is_twin and old.id in ledger.customer_generator(old.account).live:
                yield _warning(line, payment, old)


def _key(payment: PaymentReceived) -> object:
    return (key := reference_key(reference_of(payment))) and (key, payment.amount)


def _warning(line: int, payment: PaymentReceived, other: PaymentReceived) -> str:
    return (
        f"line {line}: {described(payment)} was credited to account {quoted(other.account)} too, as "
        f"{quoted(other.id)}. If it was paid once, void the one on the wrong account."
    )


def _recorded_since(ledger: Reader, day: date) -> Iterator[PaymentReceived]:
    position = ledger.position_at(max(0, (day - date(1970, 1, 1)).days - _DAYS_AHEAD) * _MICROSECONDS_A_DAY)
    while page := ledger.records_after(position, _PAGE, [PaymentReceived.__name__]):
        yield from (record.event for record in page if isinstance(record.event, PaymentReceived))
        position = page[-1].position
