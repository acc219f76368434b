"""Users' text as a cell that a spreadsheet shows, and does not run or convert."""

import re

from efgbnb._text import printable

_STARTS_AS_TEXT = re.compile(r"[^\W\d]|\.{0,2}/")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DATE_OR_TRUTH = re.compile(rf"(true|false|{_MONTH}[-/., ]*\d[-/., \d]*) *", re.IGNORECASE)
# Where another character parts the cells, what follows one starts a cell, whatever the quotes.
_INNER_FORMULA = re.compile(r'([;,])(?=[ "]*[-=+@])')


def without_formulas(text: str, delimiter: str = ",") -> str:
    """With an apostrophe wherever a formula could start. `delimiter` is the table's own."""
    shown = _guarded(text, delimiter)
    return "'" + shown if shown.lstrip().startswith(("=", "+", "-", "@")) else shown


def as_text(text: str) -> str:
    """For a table with commas. The apostrophe also keeps it from being read as a number or date."""
    shown = _guarded(text, ",")
    plain = not shown or (_STARTS_AS_TEXT.match(shown) and not _DATE_OR_TRUTH.fullmatch(shown))
    return shown if plain else f"'{shown}"


def _guarded(text: str, delimiter: str) -> str:
    return _INNER_FORMULA.sub(lambda at: at[0] + "'" * (at[0] != delimiter), printable(text))
