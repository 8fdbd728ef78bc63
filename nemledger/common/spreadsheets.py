"""Users' text in a CSV file that a spreadsheet will open."""

# What a spreadsheet may take for the start of a formula, in either width.
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def as_text(cell: str) -> str:
    """An apostrophe of the text's own is guarded too, so that dropping one always gives the text back."""
    is_risky = cell.startswith(("\t", "\r", "\n", "'")) or cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_risky else cell
