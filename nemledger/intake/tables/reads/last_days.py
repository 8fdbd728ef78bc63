"""Tell from a table's own dates that its ends are the last days covered, and not read dates."""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Sequence

from nemledger.intake.tables.table import Record


def ends_on_last_days(records: Sequence[Record]) -> bool:
    """Every read must bear it out: it adjoins another by a day, or is made of whole calendar months."""
    starts: dict[str, set[int]] = defaultdict(set)
    ends: dict[str, set[int]] = defaultdict(set)
    rows = [record.values for record in records]
    for row in rows:
        if "start" not in row:
            return False
        starts[row["account"]].add(row["start"].toordinal())
        ends[row["account"]].add(row["end"].toordinal())
    is_shown = False
    for row in rows:
        start, end, account = row["start"].toordinal(), row["end"].toordinal(), row["account"]
        if (start < end and end in starts[account]) or row.get("days") not in (None, end - start + 1):
            return False
        if end + 1 in starts[account] or start - 1 in ends[account]:
            is_shown = True
        elif (row["start"].day, row["end"].day) != (1, monthrange(row["end"].year, row["end"].month)[1]):
            return False
    return is_shown
