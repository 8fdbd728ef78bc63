"""Whose each usage point is: by the meters that accounts list, or by the account that the file names."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ledger.admission.checks.values import is_name
from ledger.customer_generator import CustomerGenerator, Service
from ledger.errors import quoted, refusal
from ledger.events import FacilityChanged, Interconnected, MeterRead
from ledger.ports import Reader
from ledger.records import account_stream
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.points import Points, listed
from nemledger.intake.reconciling.identity import likeness
from projections.cache.checkpoints import recent_accounts

_EVENTS_PER_STEP = 5000
_CHECK = "Check that it is this account's, and void its reads if it is not"


class Share(NamedTuple):
    """An account's usage points. If they were found `by_meter`, each is the account's only while it is listed."""

    account: CustomerGenerator
    points: Points
    by_meter: bool = False


def meters_on(holder: Service | Interconnected | FacilityChanged) -> tuple[str, ...]:
    return (*(holder.meters or ()), *filter(None, [holder.production_meter]))


def services_in(account: CustomerGenerator, read: MeterRead) -> list[Service]:
    return [account.service_on(read.start), *(each for each in account.services if read.start < each.date < read.end)]


def had_meter(account: CustomerGenerator, read: MeterRead) -> bool:
    """Whether the account was in service, and listed the read's meter, on any of its days."""
    opened, closed = account.interconnection, account.termination
    if not opened or opened.date >= read.end or (closed and closed.date <= read.start):
        return False
    return any(read.meter in meters_on(service) for service in services_in(account, read))


class Owners:
    def __init__(self, ledger: Reader, points: Points, notes: Notes) -> None:
        self._ledger, self._points, self._notes = ledger, points, notes
        self._by_meter: dict[str, list[str]] = defaultdict(list)
        self._by_account: dict[str, list[str]] = defaultdict(list)
        for point, channels in points.items():
            if meter := self._meter_of(point):
                self._by_meter[likeness(meter)].append(point)
            self._by_account[channels[0].account].append(point)

    def share_of(self, account: CustomerGenerator, meter: str | None, *, are_chosen: bool) -> Share:
        """Of several usage points, none is taken for the account's unless something says that it is."""
        claims, points = self._claims(account), self._points
        if len(points) == 1 or are_chosen:
            return self._share(account, {point: claims.get(point, point) for point in points}, claims)
        claims = {point: name for point, name in claims.items() if meter in (None, name)}
        if names := claims or self._by_its_number(account):
            return self._share(account, names, claims, by_meter=bool(claims))
        raise refusal(
            f"the file has {len(points):,} usage points, which may be different customers': {listed(points)}",
            "List this account's among its meters, or name each with --usage-point. "
            "`nemledger inspect` shows their totals",
        )

    def shares(self, since: date) -> Iterator[Share]:
        """A meter that has moved is in the share of each account that has had it. Old reads are left unread."""
        listing = {account for accounts in self._listing.values() for account in accounts}
        unclaimed = dict(self._points)
        for account in self._accounts(listing.union(filter(is_name, self._by_account)), since):
            claims = self._claims(account)
            if names := claims or self._by_its_number(account):
                yield self._share(account, names, claims, by_meter=bool(claims))
            for point in names:
                unclaimed.pop(point, None)
        if len(unclaimed) == len(self._points):
            cure = "Add each to its account's meters, or say whose file it is with --account"
            raise refusal(f"no account lists any of the file's meters: {listed(unclaimed)}", cure)
        if unclaimed:
            count = f"{len(unclaimed):,} of the file's {len(self._points):,} meters"
            self._notes.warn(f"Left out, as listed by no account, {count}: {listed(unclaimed)}.")

    def _accounts(self, names: Collection[str], since: date = date.max) -> Iterator[CustomerGenerator]:
        return recent_accounts(self._ledger, names, self._ledger.last_position(), since=since)

    def _share(
        self, account: CustomerGenerator, names: dict[str, str], claims: dict[str, str], *, by_meter: bool = False
    ) -> Share:
        own: Points = defaultdict(list)
        for point, name in names.items():
            own[name] += self._points[point]
            stray = None if point in claims else self._another_meter(account, point)
            if sign := self._another_account(account, point) or stray:
                self._notes.warn(f"{sign}. {_CHECK}.")
        return Share(account, own, by_meter)

    def _claims(self, account: CustomerGenerator) -> dict[str, str]:
        """The points that the account has ever listed, each with its own name for it."""
        return {
            point: meter
            for service in account.services
            for meter in meters_on(service)
            for point in self._by_meter.get(likeness(meter), ())
            # A spreadsheet drops a number's zeros, but 00555 may be another meter than 555.
            if meter == self._meter_of(point) or self._meter_of(point) not in self._listing
        }

    def _by_its_number(self, account: CustomerGenerator) -> dict[str, str]:
        """Two points may be a meter and a generator, and a meter that the account does not list may be anything."""
        named = [p for p in self._by_account.get(account.account, ()) if account.services]
        if len(named) != 1 or any(self._meter_of(named[0]) and each.meters for each in account.services):
            return {}
        return {} if self._meter_of(named[0]) in self._listing else {named[0]: named[0]}

    def _another_account(self, account: CustomerGenerator, point: str) -> str | None:
        stated, own = self._points[point][0].account, account.account
        if not is_name(stated) or likeness(stated) == likeness(own):
            return None
        looks_like_ours = re.sub("[0-9]", "0", stated) == re.sub("[0-9]", "0", own)
        if looks_like_ours or self._ledger.stream_versions([account_stream(stated)]):
            return f"The file says that it is of account {quoted(stated)}, and it is imported for {quoted(own)}"
        return None

    def _another_meter(self, account: CustomerGenerator, point: str) -> str | None:
        # PG&E's title calls a customer's meters Service 1 and Service 2.
        if not (meter := self._points[point][0].meter) or meter.startswith("Service "):
            return None
        for other in self._accounts(self._listing.get(meter, ())):
            if other.services and meter in meters_on(other.services[-1]):
                return f"The file is of meter {quoted(meter)}, which account {quoted(other.account)} lists"
        own = account.services[-1].meters
        return f"The file is of meter {quoted(meter)}, and the account has {quoted(', '.join(own))}" if own else None

    @cached_property
    def _listing(self) -> dict[str, set[str]]:
        """The accounts that have named a meter like one of the file's, whether or not their events still stand."""
        listing, after = defaultdict(set), 0
        while records := self._ledger.records_after(after, _EVENTS_PER_STEP, ("Interconnected", "FacilityChanged")):
            for event in (record.event for record in records):
                assert isinstance(event, (Interconnected, FacilityChanged))
                for meter in meters_on(event):
                    if likeness(meter) in self._by_meter:
                        listing[meter].add(event.account)
            after = records[-1].position
        return listing

    def _meter_of(self, point: str) -> str:
        """A point that is named after its account alone has none."""
        first = self._points[point][0]
        return first.meter or ("" if first.account or not first.point else point)
