"""Names, addresses and the utility's own details. They can be changed and erased, so they are never events."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from tariffs.schedule import Value


class Address(Value, frozen=True, omit_defaults=False):
    """`line2` follows the street on a line of its own, as a suite or a "care of" does."""

    street: str | None = None
    city: str | None = None
    state: str | None = None
    zip: str | None = None
    line2: str | None = None

    @property
    def lines(self) -> list[str]:
        """As on an envelope."""
        region = " ".join(filter(None, (self.state, self.zip)))
        return list(filter(None, (self.street, self.line2, ", ".join(filter(None, (self.city, region))))))


class DirectoryEntry(Value, frozen=True, omit_defaults=False):
    """Who holds an account. `mailing_address` is needed only where it is not the service address."""

    account: str
    name: str | None = None
    service_address: Address | None = None
    mailing_address: Address | None = None

    @property
    def mail_to(self) -> Address | None:
        return self.mailing_address or self.service_address

    @property
    def is_mailable(self) -> bool:
        """Whether the post could find it: a street, with a city or a ZIP code."""
        address = self.mail_to
        return bool(address and address.street and (address.city or address.zip))


class Utility(Value, frozen=True, omit_defaults=False):
    """What statements say of their sender. `timezone` is the one that times are shown in."""

    name: str | None = None
    address: Address | None = None
    phone: str | None = None
    days_to_pay: int | None = None
    timezone: str | None = None

    def local(self, moment: datetime) -> datetime:
        return moment.astimezone(ZoneInfo(self.timezone) if self.timezone else UTC)
