"""Blocks under one repeated header that give the same hours again, as NISC SmartHub writes a net meter's."""

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from nemledger.intake.cells.words import Direction
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.readings import BLANK, NET, ROUNDING, Readings, commonest

_Named = dict[Direction, Readings]


def by_direction(readings: Readings, headers: Sequence[int], notes: Notes) -> Iterator[tuple[Direction, Readings]]:
    """Of figures with no stated direction. `headers` are the lines that open a block.

    Only the signs and the sums tell the blocks apart. Where they do not, the figures stay as they are.
    """
    cuts = np.searchsorted(readings.line, headers)
    blocks = [readings[chosen] for chosen in np.split(np.arange(len(readings)), cuts) if len(chosen)]
    for rivals in _sharing_time(blocks):
        if not (named := _named(rivals) if 2 <= len(rivals) <= 3 else None):
            yield from (("net", block) for block in rivals)
            continue
        said = ", ".join(f"that from line {block.line[0]} as {name}" for name, block in named.items())
        notes.warn(f"Blocks give the same times with no direction, and were read by their signs and sums: {said}.")
        for name, block in named.items():
            energy = block.energy if name == "net" else abs(block.energy)
            yield name, block.but(energy=energy).without(NET)


def _sharing_time(blocks: Sequence[Readings]) -> Iterator[list[Readings]]:
    groups: list[list[Readings]] = []
    for block in sorted(blocks, key=lambda block: (commonest(block.seconds), block.start.min())):
        last = groups[-1][-1] if groups else None
        if last is not None and commonest(last.seconds) == commonest(block.seconds) and _overlap(last, block):
            groups[-1].append(block)
        else:
            groups.append([block])
    return iter(groups)


def _overlap(one: Readings, other: Readings) -> bool:
    """More than at an edge, or in the hour that clocks repeat."""
    return 2 * len(np.intersect1d(one.start, other.start)) > min(len(one), len(other))


def _named(blocks: Sequence[Readings]) -> _Named | None:
    known = [block[~block.flagged(BLANK)] for block in blocks]
    shared = np.intersect1d(np.intersect1d(known[0].start, known[1].start), known[-1].start)
    figures = [block.energy[np.intersect1d(block.start, shared, return_indices=True)[1]] for block in known]
    if all(np.array_equal(figures[0], other) for other in figures):
        return None
    fitting: list[tuple[int, _Named]] = []
    for first, second, *third in permutations(range(len(blocks))):
        inward, other = known[first].energy, known[second].energy
        if (inward < 0).any():
            continue
        is_outward = bool((other <= 0).all())
        if third and (is_outward or (other >= 0).all()):
            if (abs(figures[first] - abs(figures[second]) - figures[third[0]]) <= ROUNDING).all():
                named: _Named = {"delivered": blocks[first], "received": blocks[second], "net": blocks[third[0]]}
                fitting.append((is_outward, named))
        elif not third and is_outward:
            fitting.append((True, {"delivered": blocks[first], "received": blocks[second]}))
        elif not third and (other < 0).any() and (figures[second] <= figures[first]).all():
            fitting.append((True, {"delivered": blocks[first], "net": blocks[second]}))
    # Received and net that are both never negative would fit in each other's place.
    sure = [named for is_sure, named in fitting if is_sure]
    return sure[0] if sure else fitting[0][1] if len(fitting) == 1 else None
