"""Follow a block's links to its meter reading, reading type and usage point."""

import re
from collections import defaultdict

from ledger.errors import refusal
from nemledger.intake.meter.layouts.green_button.codes import is_register
from nemledger.intake.meter.layouts.green_button.espi import AGAIN, Feed, Resource
from nemledger.intake.meter.notes import Notes

_MEANING = ("uom", "powerOfTenMultiplier", "flowDirection", "commodity")


class Links:
    def __init__(self, feed: Feed) -> None:
        self.of_kind: dict[str, list[Resource]] = defaultdict(list)
        self._named: dict[tuple[str, str], list[Resource]] = defaultdict(list)
        self._relating: dict[tuple[str, str], list[Resource]] = defaultdict(list)
        for resource in feed.resources:
            self.of_kind[resource.kind].append(resource)
            self._named[resource.kind, resource.href].append(resource)
            for href in resource.related:
                self._relating[resource.kind, href].append(resource)

    def follow(self, parents: frozenset[str], line: int, notes: Notes) -> tuple[Resource | None, Resource]:
        """A block's usage point and reading type."""
        owners = self._above("MeterReading", parents)
        related = parents.union(*(owner.related for owner in owners))
        kinds = [kind for href in sorted(related) for kind in self._named.get(("ReadingType", href), ())]
        if not (kinds := kinds or self.of_kind["ReadingType"]):
            raise refusal("the readings have no ReadingType, so their unit is unknown", AGAIN, line=line)
        if len({tuple(kind.fields.get(name, "0") for name in _MEANING) for kind in kinds}) > 1:
            message = "the readings lead to no one ReadingType, and those in the file differ in unit or direction"
            raise refusal(message, AGAIN, line=line)
        if len({is_register(kind.fields) for kind in kinds}) > 1:
            notes.warn("One ReadingType is given both as cumulative and as interval amounts. The second was believed.")
        hrefs = parents.union(*({owner.href, owner.href.rpartition("/")[0]} for owner in owners))
        points = self._above("UsagePoint", hrefs) or _implied_points(hrefs) or self.of_kind["UsagePoint"]
        if len({point.href for point in points}) > 1:
            raise refusal("the readings belong to no one usage point", AGAIN, line=line)
        kind = min(kinds, key=lambda kind: is_register(kind.fields))
        return (points[0] if points else None), kind

    def _above(self, kind: str, hrefs: frozenset[str]) -> list[Resource]:
        """Those that these addresses lie under, or else those that point at them."""
        ancestors = {href[: slash.start()] for href in hrefs for slash in re.finditer("/|$", href)} - {""}
        under = [found for href in sorted(ancestors) for found in self._named.get((kind, href), ())]
        shared = ("ReadingType", "LocalTimeParameters")
        own = sorted(href for href in hrefs if not any(word in href for word in shared))
        return under or [found for href in own for found in self._relating.get((kind, href), ())]


def _implied_points(hrefs: frozenset[str]) -> list[Resource]:
    """A feed may leave a usage point's entry out, and still tell it from others by address."""
    found = (re.match(r".*UsagePoint/[^/]+", href) for href in sorted(hrefs))
    return [Resource("UsagePoint", 0, href=match[0]) for match in found if match]
