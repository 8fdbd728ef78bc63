"""A session's latest file, kept in memory between its preview and its storing."""

import secrets
import threading
from dataclasses import dataclass, field

from nemledger.intake.reconciling.reconcile import ImportReceipt

MAX_BYTES_KEPT = 128 * 2**20
MAX_FILES_KEPT = 100


@dataclass
class Upload:
    """`receipt` is that of the last preview or, once it `is_stored`, of the import."""

    name: str
    content: bytes
    id: str = field(default_factory=secrets.token_hex)
    receipt: ImportReceipt | None = None
    is_stored: bool = False
    lock: threading.Lock = field(default_factory=threading.Lock)


class Uploads:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        # By the session's key, and oldest first.
        self._kept: dict[str, Upload] = {}

    def keep(self, key: str, upload: Upload) -> None:
        with self._lock:
            self._kept.pop(key, None)
            self._kept[key] = upload
            while len(self._kept) > MAX_FILES_KEPT or self._bytes_kept() > MAX_BYTES_KEPT:
                del self._kept[next(iter(self._kept))]

    def find(self, key: str, id: str) -> Upload | None:
        upload = self._kept.get(key)
        return upload if upload and upload.id == id else None

    def drop(self, key: str) -> None:
        with self._lock:
            self._kept.pop(key, None)

    def _bytes_kept(self) -> int:
        return sum(len(each.content) for each in self._kept.values())
