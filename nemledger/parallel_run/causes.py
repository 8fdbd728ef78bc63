"""Group differences by what they have in common, and the bills that agree do not."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from nemledger.parallel_run.findings import CauseKind, LikelyCause
from nemledger.parallel_run.pairs import Pair, Trait
from tariffs.exact import NO_MONEY, dollars

# A trait is a likely cause if its bills differ this many times as often as the rest.
_STANDS_OUT = 3
# Every bill has a rate and an account, so most of theirs must differ. The other traits are rare in themselves.
_LEAST_SHARE = {"rate": Fraction(1, 2), "account": Fraction(1, 2)}
_LEAST_SHARE_IF_RARE = Fraction(1, 10)

_ADVICE: dict[CauseKind, str] = {
    "rounding": "A cent or so of rounding. We round each line, with halves away from zero",
    "short_periods": "Only short periods. Check how the old system prorates fixed charges and tiers",
    "long_periods": "Only long periods. Check how the old system prorates fixed charges and tiers",
    "true_ups": "Only true-ups. Check the surplus rate, the elections and what was brought forward",
    "rate_changes": "Only periods in which the rate or the season changes. We split those by days",
    "rate": "One rate, {}. Check its prices and their dates",
    "account": "One account, {}. Check its rate, its reads and what was brought forward",
    "line": "One kind of line, {}. Check that charge in the rate or the program",
    "unexplained": "Nothing in common. `explain` shows how we reached each",
}


def grouped(pairs: Sequence[Pair]) -> Iterator[tuple[LikelyCause, list[Pair]]]:
    """Each pair that differs is in one group."""
    groups: dict[Trait, list[Pair]] = defaultdict(list)
    odd = {each for each in pairs if not each.is_rounding}
    suspects = _Suspects(pairs, odd)
    while trait := suspects.likeliest():
        groups[trait] = suspects.take(trait)
    for each in pairs:
        if each in odd:
            groups[("line", each.odd_kind) if each.odd_kind else ("unexplained", None)].append(each)
        elif each.difference and each.is_rounding:
            groups["rounding", None].append(each)
    for trait, members in sorted(groups.items(), key=lambda group: -sum(abs(each.difference) for each in group[1])):
        yield _described(trait, members), members


class _Suspects:
    """The traits of the pairs that differ. Taking one sets all of its pairs aside, and out of `odd`."""

    def __init__(self, pairs: Sequence[Pair], odd: set[Pair]) -> None:
        self._odd, self._left = odd, set(pairs)
        self._differing = Counter(trait for each in pairs if each in odd for trait in each.traits)
        self._members: dict[Trait, list[Pair]] = defaultdict(list)
        for each in pairs:
            for trait in each.traits:
                self._members[trait].append(each)
        self._sizes = Counter({trait: len(members) for trait, members in self._members.items()})
        self._accounts = (trait for trait, _ in self._differing.most_common() if trait[0] == "account")
        self._others = [trait for trait in self._differing if trait[0] != "account"]

    def likeliest(self) -> Trait | None:
        """The one that accounts for the most, the most cleanly. Single accounts come last."""
        standing_out = filter(self._stands_out, self._others)
        best = max(standing_out, key=lambda each: Fraction(self._differing[each] ** 2, self._sizes[each]), default=None)
        return best or next(filter(self._stands_out, self._accounts), None)

    def take(self, trait: Trait) -> list[Pair]:
        members = [each for each in self._members[trait] if each in self._left]
        taken = [each for each in members if each in self._odd]
        self._sizes.subtract(trait for each in members for trait in each.traits)
        self._differing.subtract(trait for each in taken for trait in each.traits)
        self._left.difference_update(members)
        self._odd.difference_update(taken)
        return taken

    def _stands_out(self, trait: Trait) -> bool:
        differing, size = self._differing[trait], self._sizes[trait]
        rest = len(self._left) - size
        if not rest or differing < (2 if trait[0] in _LEAST_SHARE else 1):
            return False
        share = Fraction(differing, size)
        least = _LEAST_SHARE.get(trait[0], _LEAST_SHARE_IF_RARE)
        return share >= max(least, _STANDS_OUT * Fraction(len(self._odd) - differing, rest))


def _described(trait: Trait, members: list[Pair]) -> LikelyCause:
    cause, subject = trait
    sentences = [_ADVICE[cause].format(subject)]
    kinds, differences = {each.odd_kind for each in members}, {each.difference for each in members}
    if cause not in ("line", "rounding") and len(kinds) == 1 and None not in kinds:
        sentences.append(f"The difference is in the {members[0].odd_kind} lines")
    if cause != "rounding" and len(members) > 1 and len(differences) == 1:
        each = members[0].difference
        sentences.append(f"Ours is {dollars(abs(each))} {'more' if each > 0 else 'less'} on every one")
    bills = [f"{each.account}/{each.read_date}" for each in members]
    amount = sum((each.difference for each in members), NO_MONEY)
    return LikelyCause(cause, subject, bills, amount, ". ".join(sentences) + ".")
