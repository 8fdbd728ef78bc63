"""Which code this is. What one build has cached, no other takes on trust."""

from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path


def fingerprint(*packages: str) -> str:
    digest = sha256()
    for spec in map(find_spec, packages):
        for folder in (spec and spec.submodule_search_locations) or ():
            for file in sorted(Path(folder).rglob("*.py")):
                digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


# Taken on import, because an upgrade can change the files under a server that is running.
CODE = fingerprint("tariffs", "ledger", "projections")
