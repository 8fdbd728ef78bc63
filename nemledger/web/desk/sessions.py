"""Who is signed in. The cookie holds a random key, never the token, and sessions live in this process."""

import hmac
import re
import secrets
import threading
import time

from nemledger.web.desk.uploads import Uploads

COOKIE = "nemledger_desk"
LIFETIME_SECONDS = 12 * 3600
MAX_SESSIONS_PER_TOKEN = 100


def new_key() -> str:
    return secrets.token_urlsafe(32)


def is_key(text: str) -> bool:
    return re.fullmatch(r"[A-Za-z0-9_-]{43}", text) is not None


class Sessions:
    def __init__(self) -> None:
        self.uploads = Uploads()
        self._secret = secrets.token_bytes(32)
        self._lock = threading.Lock()
        # By key and oldest first: the token, and when the session ends.
        self._open: dict[str, tuple[str, float]] = {}

    def start(self, token: str) -> str:
        key, now = new_key(), time.time()
        with self._lock:
            self._open = {other: session for other, session in self._open.items() if session[1] > now}
            self._open[key] = token, now + LIFETIME_SECONDS
            for surplus in [other for other, (own, _) in self._open.items() if own == token][:-MAX_SESSIONS_PER_TOKEN]:
                del self._open[surplus]
        return key

    def end(self, key: str) -> None:
        self.uploads.drop(key)
        with self._lock:
            self._open.pop(key, None)

    def token_of(self, key: str) -> str | None:
        token, ends = self._open.get(key, (None, 0.0))
        return token if ends > time.time() else None

    def csrf(self, key: str) -> str:
        """What a form must send back. Another site can read neither this nor the key that it is made from."""
        return hmac.new(self._secret, key.encode(), "sha256").hexdigest()

    def is_own_form(self, key: str, sent: str) -> bool:
        return bool(key) and hmac.compare_digest(self.csrf(key).encode(), sent.encode(errors="replace"))
