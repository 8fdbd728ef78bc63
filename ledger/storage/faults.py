"""Turn a database driver's exception into an error that says what happened and what to do."""

from ledger.errors import Busy, Damaged, LedgerError, NotALedger, NotFound, ReadOnly, StoreError, refusal

_RETRY = "Running it again is safe, and doubles nothing."


def explain_fault(error: BaseException, name: str, wait: float) -> LedgerError:
    cause = getattr(error, "orig", None) or error
    code = getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None) or ""
    said = str(cause).strip().partition("\n")[0]
    if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED", "55P03")):
        return Busy(f"{name} is locked by another writer, and stayed so for {wait:g} seconds. {_RETRY}")
    if code.startswith(("SQLITE_READONLY", "SQLITE_PERM", "25006", "42501")):
        return ReadOnly(f"{name} is read-only for this user ({said}). Nothing was written. Check its permissions.")
    if code.startswith(("SQLITE_FULL", "53100")):
        return StoreError(f"The disk that holds {name} is full. Free some space. {_RETRY}")
    if code.startswith("SQLITE_IOERR"):
        return StoreError(f"The disk that holds {name} failed or is full ({said}). {_RETRY}")
    if code == "SQLITE_NOTADB":
        return not_a_ledger(name)
    if code.startswith(("SQLITE_CORRUPT", "XX001", "XX002")):
        return Damaged(f"{name} is damaged ({said}). Restore it from a backup.")
    if code.startswith("SQLITE_CANTOPEN"):
        return StoreError(f"{name} cannot be opened. Check that its folder exists and that you may use it.")
    if code == "22P05":
        cure = "Spell it otherwise, or move to a UTF8 database with `nemledger export log` and `nemledger import log`"
        return refusal(f"the encoding of {name} cannot hold some of this text ({said})", cure)
    if code == "42P01" or said.startswith("no such table"):
        return Damaged(f"{name} has lost a table ({said}). Run `nemledger rebuild`, then `nemledger audit`.")
    return StoreError(f"The database {name} failed or could not be reached ({said}). {_RETRY}")


def not_a_ledger(name: str) -> NotALedger:
    return NotALedger(f"{name} is not a nemledger ledger, and was left untouched. Name another with --db.")


def absent(name: str) -> NotFound:
    return NotFound(
        f"There is no ledger at {name}. Name one with --db or NEMLEDGER_DB, "
        "or start one with `nemledger append` or `nemledger demo` (in Python, create=True)."
    )


def overtaken(name: str) -> Busy:
    return Busy(f"{name} was written to while this user, who may not lock it, was reading it. {_RETRY}")


def locked_out(name: str, files: list[str]) -> ReadOnly:
    return ReadOnly(
        f"{name} is read-only because you may not write {' and '.join(files)}, which a reader may have left. "
        "Nothing was written. Give them the ledger's own owner and permissions."
    )
