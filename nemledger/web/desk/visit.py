"""One request to the desk: who makes it, what they sent, and the kinds of reply."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime

import msgspec
from litestar import Response

from ledger.directory import Utility
from ledger.errors import NotFound, quoted, refusal
from ledger.storage.application import Store
from nemledger.access.permissions import Action, may
from nemledger.access.tokens import Token
from nemledger.accounts.moments import When, position
from nemledger.web.desk.rendering import templates, url
from nemledger.web.desk.sessions import Sessions
from nemledger.web.desk.uploads import Upload
from tariffs.exact import exact

Reply = Response[bytes]


class Past(msgspec.Struct, frozen=True):
    """The moment that a page is replayed at. `day` and `time` are what the control shows."""

    position: int
    recorded_at: datetime
    day: str
    time: str


@dataclass
class Visit:
    """`fields` are the query's and the form's. `key` is the cookie's value, or empty. `is_sent` marks a POST."""

    ledger: Store
    sessions: Sessions
    path: str
    fields: Mapping[str, str]
    key: str
    is_secure: bool
    is_sent: bool
    user: Token | None = None
    utility: Utility = Utility()  # noqa: RUF009
    past: Past | None = None
    file: Upload | None = None

    @property
    def token(self) -> Token:
        assert self.user
        return self.user

    @property
    def as_of(self) -> int | None:
        return self.past.position if self.past else None

    @property
    def today(self) -> date:
        return self.utility.local(datetime.now(UTC)).date()

    @property
    def is_from_the_doubts(self) -> bool:
        """A form that was opened from the list of doubts leads back there."""
        return self.optional("back") == "doubts"

    def may(self, action: Action) -> bool:
        """Nothing is changed from a page of the past."""
        return may(self.token.role, action) and (action == "read" or self.past is None)

    def optional(self, name: str) -> str | None:
        return self.fields.get(name) or None

    def text(self, name: str) -> str:
        if value := self.optional(name):
            return value
        raise refusal("it is missing", "Follow a link, or fill in the form", field=name)

    def count(self, name: str) -> int | None:
        value = self.optional(name)
        if value and not re.fullmatch(r"[0-9]{1,9}", value):
            raise refusal(f"{quoted(value)} is not a whole number", "Give one such as 2", field=name)
        return int(value) if value else None

    def day(self, name: str) -> date | None:
        value = self.optional(name)
        return as_date(name, value) if value else None

    def replay(self) -> None:
        """Take up the moment in `as_of`, which is any WHEN. `time` narrows a date to the end of that minute."""
        when, time = self.optional("as_of"), self.optional("time")
        if when is None:
            return
        is_date = re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", when)
        at = position(self.ledger, self._on_our_clock(f"{when}T{time or '23:59'}:59.999999") if is_date else when)
        record = self.ledger.record_at(at)
        if record is None:
            raise NotFound(f"The ledger had recorded nothing by {quoted(when)}. Choose a later moment.")
        recorded_at = record.recorded_at
        self.past = Past(at, recorded_at, when if is_date else str(self.utility.local(recorded_at).date()), time or "")

    def _on_our_clock(self, text: str) -> When:
        with suppress(ValueError):
            return datetime.fromisoformat(text).replace(tzinfo=self.utility.local(datetime.now(UTC)).tzinfo)
        return text

    @exact
    def page(self, template: str, status: int = 200, /, **context: object) -> Reply:
        now = {name: value for name, value in self.fields.items() if name not in ("as_of", "time")}
        html = templates.get_template(template).render(
            user=self.user,
            utility=self.utility,
            may=self.may,
            path=self.path,
            past=self.past,
            as_of=self.as_of,
            present=url(self.path, **now) if self.past else None,
            csrf=self.sessions.csrf(self.key),
            **context,
        )
        return Response(html.encode(errors="replace"), status_code=status, media_type="text/html")


def as_date(name: str, value: str) -> date:
    with suppress(ValueError):
        if date.min < (found := date.fromisoformat(value)) < date.max:
            return found
    raise refusal(f"{quoted(value)} is not a date", "Give one such as 2025-01-31", field=name)


def redirect(address: str) -> Reply:
    return Response(b"", status_code=303, media_type="text/plain", headers={"Location": address})


def download(content: bytes, file_name: str, media_type: str) -> Reply:
    """`file_name` comes from `safe_file_name`, so it needs no quoting."""
    headers = {"Content-Disposition": f'attachment; filename="{file_name}"'}
    return Response(content, status_code=200, media_type=media_type.partition(";")[0], headers=headers)
