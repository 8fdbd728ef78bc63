"""Notice a dial's cumulative readings in columns that are headed as usage."""

from decimal import Decimal

from ledger.customer_generator import CustomerGenerator
from nemledger.intake.tables.reads.pieces import Piece
from nemledger.intake.tables.table import Table

# No season makes usage rise this many months in a row.
_LONGEST_SEASON = 9
_WORTH_A_WARNING = 3
_HOURS_IN_A_MONTH = 744
_LEAST_DIAL = Decimal(2000)
# A dial falls too, when it rolls over or is exchanged.
_RISES_TO_A_FALL = 10
_CURE = (
    "If they are a dial's readings, head each column as in delivered_reading, or name each as in "
    "--column delivered_reading=HEADER. If they are usage, head each as in delivered_kwh, or name each as in "
    "--column delivered_kwh=HEADER"
)


class RunningTotals:
    """A column holds dials for every account or for none, so the whole file is judged at once."""

    def __init__(self, table: Table) -> None:
        self._table = table
        usage = {name for name in table.fields if name.endswith("kwh")}
        self._is_vouched_for = usage <= table.headings.named
        self._is_in_our_words = all(map(table.is_headed_by_name, usage))
        self._rises = self._falls = self._like_dials = self._longest = self._line = 0

    def add(self, account: CustomerGenerator, pieces: list[Piece]) -> None:
        """A dial stands far above its monthly step, and above all that the facility could make in a month."""
        capacity = account.interconnection.capacity_kw if account.interconnection else 0
        high = max(_LEAST_DIAL, Decimal(capacity * _HOURS_IN_A_MONTH))
        latest: dict[str | None, tuple[Piece, int]] = {}
        for piece in pieces:
            before, run = latest.get(piece.device, (piece, 0))
            pairs = [
                (earlier.kwh, measure.kwh)
                for name, measure in piece.measures.items()
                if (earlier := before.measures.get(name)) and measure.current is None
                if earlier.kwh is not None and measure.kwh is not None
            ]
            if any(new < old for old, new in pairs):
                self._falls, run = self._falls + 1, 0
            elif any(new > old for old, new in pairs):
                self._rises, run, self._line = self._rises + 1, run + 1, self._line or before.line
                self._like_dials += any(new > old >= max(high, 10 * (new - old)) for old, new in pairs)
                self._longest = max(self._longest, run)
            latest[piece.device] = piece, run

    def judge(self) -> None:
        if self._is_vouched_for or self._rises <= self._falls * _RISES_TO_A_FALL:
            return
        message = "the energy only ever rises from read to read, as a meter's dial does"
        is_likely = self._longest >= _LONGEST_SEASON or (self._rises > 1 and 2 * self._like_dials > self._rises)
        if is_likely and not self._is_in_our_words:
            self._table.refuse(self._line, None, message, _CURE)
        elif is_likely or (not self._is_in_our_words and (self._like_dials or self._rises >= _WORTH_A_WARNING)):
            self._table.warnings.append(f"line {self._line}: {message}. It was taken as usage. {_CURE}.")
