"""The general ledger's account for each kind of amount."""

from collections.abc import Mapping

from ledger.admission.checks.values import MAX_NAME, is_name
from ledger.errors import quoted, refusal, suggestion
from ledger.ports import Reader, Writer
from nemledger.reports.amounts import RIDER, rider_roles

# Illustrative: a utility gives its own. Each kind of statement line is a role of that name.
JOURNAL_CODES = {
    "cash": "1000",
    "receivable": "1200",
    "opening": "1900",
    "rider": "2200",
    "nbc": "2210",
    "fixed": "4000",
    "minimum": "4010",
    "demand": "4020",
    "energy": "4100",
    "carry": "4100",
    "true_up": "4100",
    "program_fee": "4200",
    "fee": "4300",
    "adjustment": "4400",
    "surplus": "5000",
    "export": "5010",
    "write_off": "5900",
}
_MAX_FILE = 65_536
_SETTING = "journal codes"


def read_codes(file: str) -> dict[str, str]:
    """From a TOML file with a line for each role, such as `cash = "131"`, and then a table of `[riders]`."""
    import tomllib

    with open(file, "rb") as stream:
        content = stream.read(_MAX_FILE + 1)
    cure = 'Save it as UTF-8, with one line for each role, such as cash = "131"'
    if len(content) > _MAX_FILE:
        raise refusal(f"it is larger than {_MAX_FILE:,} bytes", cure, file=file)
    try:
        given = tomllib.loads(content.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise refusal(f"it is not TOML ({error})", cure, file=file) from None
    if isinstance(given.get("riders"), dict):
        given |= {RIDER + label: code for label, code in given.pop("riders").items()}
    return _checked(given, file)


def journal_codes(ledger: Reader) -> dict[str, str]:
    """The code of each role, the utility's own where it has set one."""
    return JOURNAL_CODES | (ledger.directory.setting(_SETTING, dict[str, str]) or {})


def set_journal_codes(ledger: Writer, codes: Mapping[str, str] | None) -> None:
    """For every journal, in place of those set before. A rider's role is "rider:" and its label."""
    ledger.directory.store_setting(_SETTING, _with_known_riders(ledger, codes or {}) or None)


def codes_in_force(ledger: Reader, given: Mapping[str, str]) -> dict[str, str]:
    return journal_codes(ledger) | _with_known_riders(ledger, given)


def _with_known_riders(ledger: Reader, given: Mapping[str, str]) -> dict[str, str]:
    """A misspelled rider would be posted under the general code, and nobody would notice."""
    codes, labels = _checked(given), [role.removeprefix(RIDER) for role in rider_roles(ledger.rate_book())]
    for role in codes:
        if role.startswith(RIDER) and (label := role.removeprefix(RIDER)) not in labels:
            cure = f"{suggestion(label, labels)}Give its label as the bills have it"
            raise refusal(f"no rate has a rider {quoted(label)}", cure, field="codes")
    return codes


def _checked(given: Mapping[str, object], file: str | None = None) -> dict[str, str]:
    codes = {}
    for role, code in given.items():
        if role not in JOURNAL_CODES and not str(role).startswith(RIDER):
            cure = f"{suggestion(str(role), JOURNAL_CODES)}The roles are {', '.join(JOURNAL_CODES)}"
            raise refusal(f"{quoted(role)} is no role in the journal", cure, field="codes", file=file)
        if not isinstance(code, str) or not is_name(code):
            cure = f"Give it as text in quotes, of 1 to {MAX_NAME} characters"
            raise refusal(f"{quoted(code)} cannot be the code for {role}", cure, field="codes", file=file)
        codes[role] = code
    return codes
