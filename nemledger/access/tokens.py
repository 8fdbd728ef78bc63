"""Tokens: random, named, stored hashed, and revocable. `permissions` says what each role may do."""

import hashlib
import secrets
from datetime import UTC, datetime, timedelta
from typing import Any, Literal, get_args

import msgspec
from sqlalchemy import insert, select, update

from ledger.admission.checks.values import Faults, is_name
from ledger.errors import NotFound, Refused, quoted, refusal, suggestion
from ledger.records import to_microseconds
from ledger.storage import tables
from ledger.storage.application import Store
from nemledger.common.logs import log

Role = Literal["billing", "dispute", "auditor"]
ROLES: tuple[Role, ...] = get_args(Role)

# Lets a secret scanner recognise a token, and keeps a shell from taking one for an option.
SECRET_PREFIX = "nem_"

_TOKENS = tables.tokens


class Token(msgspec.Struct, frozen=True):
    """`name` is the `recorded_by` of every event that is stored with it."""

    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None = None


class NewToken(msgspec.Struct, frozen=True):
    """`token` is the secret. The ledger keeps only its hash, so it cannot be shown again."""

    token: str
    name: str
    role: Role

    def __repr__(self) -> str:
        return f"NewToken(token=..., name={self.name!r}, role={self.role!r})"


def create_token(ledger: Store, name: str, role: Role) -> NewToken:
    """A name is never used twice, so that `recorded_by` stands for one holder for good."""
    faults = Faults()
    faults.name("name", name)
    if role not in ROLES:
        cure = f"{suggestion(str(role), ROLES)}The roles are {', '.join(ROLES)}"
        faults.add("role", f"there is no role {quoted(role)}", cure)
    if faults.problems:
        raise Refused(faults.problems)
    secret = SECRET_PREFIX + secrets.token_urlsafe(32)
    with ledger.database.writing() as connection:
        if taken := _find(ledger, _TOKENS.c.name == name):
            whose = "a revoked token, whose events still carry it" if taken.revoked_at else "a token"
            raise refusal(f"{quoted(name)} is the name of {whose}", "Choose another name", field="name")
        connection.execute(insert(_TOKENS).values(name=name, role=role, hash=_hashed(secret), created_at=_now()))
    log("token created", token_name=name, role=role)
    return NewToken(secret, name, role)


def list_tokens(ledger: Store) -> list[Token]:
    """In order of name, revoked ones included."""
    with ledger.database.reading() as connection:
        return [_token(row) for row in connection.execute(select(_TOKENS).order_by(_TOKENS.c.name))]


def revoke_token(ledger: Store, name: str) -> Token:
    """It fails from the next request on. Revoking it again is harmless."""
    with ledger.database.writing() as connection:
        token = _find(ledger, _TOKENS.c.name == name) if is_name(name) else None
        if token is None:
            hint = suggestion(name, [each.name for each in list_tokens(ledger)])
            raise NotFound(f"There is no token {quoted(name)}. {hint}`nemledger token list` lists them.")
        if token.revoked_at:
            return token
        now = _now()
        connection.execute(update(_TOKENS).where(_TOKENS.c.name == name).values(revoked_at=now))
    log("token revoked", token_name=name)
    return msgspec.structs.replace(token, revoked_at=_moment(now))


def authenticate(ledger: Store, secret: str) -> Token | None:
    """The token that a secret belongs to. None if it is unknown or revoked."""
    token = _find(ledger, _TOKENS.c.hash == _hashed(secret))
    return token if token and not token.revoked_at else None


def _hashed(secret: str) -> bytes:
    # A secret holds 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="surrogatepass")).digest()


def _find(ledger: Store, condition: Any) -> Token | None:
    with ledger.database.reading() as connection:
        row = connection.execute(select(_TOKENS).where(condition)).first()
    return _token(row) if row else None


def _token(row: Any) -> Token:
    return Token(row.name, row.role, _moment(row.created_at), row.revoked_at and _moment(row.revoked_at))


def _now() -> int:
    return to_microseconds(datetime.now(UTC))


def _moment(microseconds: int) -> datetime:
    return datetime.fromtimestamp(0, UTC) + timedelta(microseconds=microseconds)
