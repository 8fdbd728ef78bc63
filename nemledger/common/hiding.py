"""Imported first, to stop with a clear error if a module of the host program hides one of our packages."""

import os
from importlib.util import find_spec

# Not `cli`: only the command imports that, so a host program may have its own.
_PACKAGES = ("tariffs", "ledger", "projections")


def _refuse_to_be_hidden() -> None:
    """Nothing is imported to find out, because the host's module may well import us."""
    home = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
    for name in _PACKAGES:
        spec, own = find_spec(name), os.path.join(home, name)
        if not spec or not spec.origin:
            continue
        folder = os.path.dirname(spec.origin)
        if folder != own and os.path.realpath(folder) != os.path.realpath(own):
            raise ImportError(
                f"{folder if spec.submodule_search_locations else spec.origin} hides nemledger's own package "
                f"{name!r} ({own}), because Python finds it first. Rename it, or move it into a package of "
                f"your own, as in myapp.{name}.",
                name=name,
            )


_refuse_to_be_hidden()
