"""Which code a process runs. A version number cannot tell, because it stays the same through a patch."""

import time
from functools import cache
from hashlib import sha256
from pathlib import Path

_HOME = Path(__file__).parents[2]
_PACKAGES = ("tariffs", "ledger", "projections", "nemledger")
_LOADED_AT = time.time()


@cache
def fingerprint() -> str | None:
    """A digest of the sources and presets. None if one has changed since they were loaded."""
    files = (file for name in _PACKAGES for kind in ("*.py", "*.toml") for file in (_HOME / name).rglob(kind))
    digest = sha256()
    for name in sorted(file.relative_to(_HOME).as_posix() for file in files):
        if (_HOME / name).stat().st_mtime > _LOADED_AT:
            return None
        # A checkout on Windows may have other line ends.
        digest.update(name.encode() + sha256((_HOME / name).read_bytes().replace(b"\r\n", b"\n")).digest())
    return digest.hexdigest()
