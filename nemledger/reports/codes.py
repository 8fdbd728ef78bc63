"""The general ledger's account for each kind of amount."""

from collections.abc import Mapping

from ledger.admission.checks.values import MAX_NAME, is_name
from ledger.errors import quoted, refusal, suggestion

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


def read_codes(file: str) -> dict[str, str]:
    """From a TOML file with a line for each role, such as `cash = "131"`."""
    import tomllib

    with open(file, "rb") as stream:
        content = stream.read(_MAX_FILE + 1)
    cure = 'Save it as UTF-8, with one line for each role, such as cash = "131"'
    if len(content) > _MAX_FILE:
        raise refusal(f"it is larger than {_MAX_FILE:,} bytes", cure, file=file)
    try:
        return checked_codes(tomllib.loads(content.decode("utf-8-sig")), file)
    except (ValueError, RecursionError) as error:
        raise refusal(f"it is not TOML ({error})", cure, file=file) from None


def checked_codes(given: Mapping[str, object], file: str | None = None) -> dict[str, str]:
    """The defaults, with the utility's own codes in their place."""
    codes = dict(JOURNAL_CODES)
    for role, code in given.items():
        if role not in codes:
            cure = f"{suggestion(str(role), codes)}The roles are {', '.join(codes)}"
            raise refusal(f"{quoted(role)} is no role in the journal", cure, field="codes", file=file)
        if not isinstance(code, str) or not is_name(code):
            cure = f"Give it as text in quotes, of 1 to {MAX_NAME} characters"
            raise refusal(f"{quoted(code)} cannot be the code for {role}", cure, field="codes", file=file)
        codes[role] = code
    return codes
