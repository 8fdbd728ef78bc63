"""A meter that was exchanged between two read dates leaves two pieces of one read."""

from collections.abc import Sequence

from nemledger.intake.tables.reads.pieces import Piece

_SHORTEST_MONTH, _LONGEST_MONTH = 27, 35


def joined(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """The pieces of each read, oldest meter first. They come in order of their ends.

    A meter that went in or out on a read date has a piece of no days, which joins the other meter's read.
    """
    reads = _joined([piece for piece in pieces if piece.start != piece.end])
    for piece in (piece for piece in pieces if piece.start == piece.end):
        hosts = [
            (other.meter != piece.meter, other.end != piece.end, at)
            for at, read in enumerate(reads)
            for other in read
            if other.device != piece.device and piece.end in (other.start, other.end)
        ]
        if hosts:
            read = reads[min(hosts)[2]]
            read[:] = sorted([*read, piece], key=lambda each: (each.start, each.end))
        else:
            reads.append([piece])
    return reads


def _joined(pieces: Sequence[Piece]) -> list[list[Piece]]:
    starts = {(piece.device, piece.start) for piece in pieces}
    ends = {(piece.device, piece.end) for piece in pieces}
    reads: list[list[Piece]] = []
    by_end: dict[object, list[list[Piece]]] = {}
    for piece in pieces:
        same_days = [read for read in by_end.get(piece.end, ()) if _shares_days(read, piece)]
        before = [
            read
            for read in by_end.get(piece.start, ())
            if _fit_one_month(read, piece)
            and (
                piece.has_new_dial
                if read[-1].device == piece.device
                else (read[-1].device, piece.start) not in starts and (piece.device, piece.start) not in ends
            )
        ]
        # With several meters exchanged on one day, the meter's name says which follows which.
        before = [read for read in before if read[-1].meter == piece.meter] or before
        if same_days:
            same_days[0].append(piece)
            continue
        if before:
            read = before[0]
            by_end[piece.start].remove(read)
        else:
            reads.append(read := [])
        read.append(piece)
        by_end.setdefault(piece.end, []).append(read)
    return reads


def _shares_days(read: list[Piece], piece: Piece) -> bool:
    """Both serial numbers were given the whole month. Under two meter names they would be two meters."""
    return read[0].start == piece.start and read[-1].meter == piece.meter and read[-1].serial != piece.serial


def _fit_one_month(read: list[Piece], piece: Piece) -> bool:
    """If not, the exchange fell on a read date."""
    assert read[0].start and piece.start
    first, second = (piece.start - read[0].start).days, (piece.end - piece.start).days
    return first + second <= _LONGEST_MONTH or max(first, second) < _SHORTEST_MONTH
