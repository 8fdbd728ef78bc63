"""Text for places with ways of their own: file names, spreadsheets, fonts and US mail."""

import hashlib
import re
import unicodedata
from datetime import date

_LONGEST_STEM = 80
_WINDOWS_DEVICE = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)[0-9]")
_ISO_DATE = re.compile(r"(?<![\w/-])([0-9]{4})-([01][0-9])-([0-3][0-9])(?![\w/-])")


def safe_file_name(name: str, suffix: str = "") -> str:
    """A file name for any text, safe on any system and in an HTTP header. `suffix` is added as it is.

    Text that had to be changed gains a digest of itself, so that two accounts do not share a file.
    """
    unaccented = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", unaccented)[:_LONGEST_STEM].strip("_-")
    if stem and stem == name and not _WINDOWS_DEVICE.fullmatch(stem):
        return stem + suffix
    digest = hashlib.sha256(name.encode("utf-8", "surrogatepass")).hexdigest()[:10]
    return f"{stem or 'account'}-{digest}{suffix}"


def us_date(day: date) -> str:
    return f"{day.month:02}/{day.day:02}/{day.year}"


def with_us_dates(sentence: str) -> str:
    """For words that the terminal and the desk share. A date that is part of a name stays."""
    return _ISO_DATE.sub(r"\2/\3/\1", sentence)


def code_of(character: str) -> str:
    """What is shown in place of a character that cannot be."""
    return f"[U+{ord(character):04X}]"
