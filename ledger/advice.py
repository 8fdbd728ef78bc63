"""Advice is written once, as the command line would give it, and worded again for each other door.

So put an option in a sentence of its own, or after ", or ". A door that lacks the option leaves that part out.
"""

import re
from collections.abc import Mapping

# Users' text is always quoted, and is never taken for advice.
_QUOTED = r"""(?<!\w)'(?:\\.|[^'\\])*'|"[^"]*\""""
_COMMAND = r"`nemledger [^`]*`"
_OPTION = r"(?<![\w-])--[a-z][a-z-]*"
_CONDITION = re.compile(r"(?:If|To) [^,]*, ")
_ARGUMENTS = {
    "--column": "ColumnOptions(columns=...)",
    "--default": "ColumnOptions(defaults=...)",
    "--ignore": "ignore=[...]",
    "--correct": "correct=True",
    "--force": "overwrite=True",
    "--db": "the first argument of Ledger",
    "--usage-point": "usage_points=[...]",
    **{
        f"--{name}": f"TextOptions({name.replace('-', '_')}=...)"
        for name in ("delimiter", "decimal", "date-order", "sheet")
    },
}


class Door:
    """`words` has this door's own words for options, with or without a value, and for commands."""

    def __init__(self, words: Mapping[str, str]) -> None:
        self._words = words
        known = [rf"{re.escape(phrase)}(?![\w-])" for phrase in sorted(words, key=len, reverse=True)]
        self._phrases = re.compile("|".join([_QUOTED, *known, _COMMAND]))

    def worded(self, text: str) -> str:
        own = self._phrases.sub(lambda found: self._words.get(found[0], found[0]), text)
        if not options_in(own):
            return own
        kept = ". ".join(filter(None, map(_without_options, _split(own.removesuffix("."), ". "))))
        kept = kept or "Ask whoever runs this ledger, as it takes an option of the command line"
        return f"{kept}." if text.endswith(".") else kept


def options_in(text: str) -> list[str]:
    """Those of a whole command belong to that command, and are not counted."""
    return list(dict.fromkeys(filter(None, re.findall(f"{_QUOTED}|{_COMMAND}|({_OPTION})", text))))


def in_python(text: str) -> str:
    """A sentence that names the argument for each option in a text. Empty if it has none."""
    pairs = [
        f"{option} is {_ARGUMENTS.get(option) or 'the argument ' + option[2:].replace('-', '_')}"
        for option in options_in(text)
    ]
    return f"In Python, {', and '.join(pairs)}." if pairs else ""


def _without_options(sentence: str) -> str:
    condition = found[0] if (found := _CONDITION.match(sentence)) else ""
    ways = _split(sentence.removeprefix(condition), ", or ")
    rest = ", or ".join(way for way in ways if not options_in(way))
    if not rest or options_in(condition):
        return ""
    return condition + rest if condition else rest[0].upper() + rest[1:]


def _split(text: str, mark: str) -> list[str]:
    cuts = [found.start() for found in re.finditer(f"{_QUOTED}|{_COMMAND}|({re.escape(mark)})", text) if found[1]]
    starts = [0, *(cut + len(mark) for cut in cuts)]
    return [text[start:end] for start, end in zip(starts, [*cuts, len(text)], strict=True)]
