"""A table's cells: the numbers and bucket names in them, and text that no spreadsheet will run."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from efgbnb.errors import GameError, printable

BUCKET_HEADINGS = ("bucket", "buckets", "bucketid", "bucketname", "group", "cluster", "abstraction")

# What R, pandas, databases and people write for no value. As a bucket it would merge all of them.
NO_VALUE = {"na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n", "-", "\u2013", "\u2014", "?"}
FAILED_FORMULA = re.compile(r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|ERROR!|##+)|Err:5\d\d")
_NUMBER = re.compile(r"[+-]?\d{1,30}([.,]\d{1,30})?([eE][+-]?\d{1,2})?", re.ASCII)
_QUOTES = "'\"\u2018\u2019\u201c\u201d"
# 1.0 is 1, but 1.000 may be a thousand.
_EMPTY_FRACTION = re.compile(r"(-?\d+)[.,](?!000$)0+", re.ASCII)
# Spreadsheets write 1 as 1.0, 1,0 or 1.00E+00, and 1000 with a comma, a point or a space in it.
_DECIMAL = re.compile(r"\+?(\d{1,20})(?:[.,](\d{0,30}))?(?:[eE]\+?(\d{1,2}))?", re.ASCII)
_GROUPED = re.compile(
    r"([1-9]\d{0,2}([,. '\u2019])\d{3}(?:\2\d{3}){0,5})(?:(?!\2)[.,]0+)?", re.ASCII
)

_STARTS_AS_TEXT = re.compile(r"[^\W\d]|\.{0,2}/")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DATE_OR_TRUTH = re.compile(rf"(true|false|{_MONTH}[-/., ]*\d[-/., \d]*) *", re.IGNORECASE)
# Where another character parts the cells, what follows one starts a cell, whatever the quotes.
_INNER_FORMULA = re.compile(r'([;,])(?=[ "]*[-=+@])')


def whole_numbers(text: str) -> set[int]:
    """Every whole number that a cell may mean: `1.000` is one in English and 1000 in German."""
    text = unicodedata.normalize("NFKC", text).removeprefix("'")
    numbers = set()
    if found := _DECIMAL.fullmatch(text):
        places = found[2] or ""
        number, rest = divmod(int(found[1] + places) * 10 ** int(found[3] or 0), 10 ** len(places))
        if not rest:
            numbers.add(number)
    if found := _GROUPED.fullmatch(text):
        numbers.add(int(found[1].replace(found[2], "")))
    return numbers


def bucket_in(cell: str, where: str) -> str:
    """The bucket's name, which is empty if the cell has none. `1.0` is `1`."""
    if FAILED_FORMULA.fullmatch(cell):
        raise GameError(f"{where}: the bucket {cell!r} is a spreadsheet's error")
    if whole := _EMPTY_FRACTION.fullmatch(cell):
        return whole[1]
    return "" if cell.casefold() in NO_VALUE else cell


def note_lookalikes(buckets: Iterable[str], warnings: list[str]) -> None:
    """`1.1` and `1.10` may be one number or two names, and `a` and `A` one word or two."""
    first: dict[object, str] = {}
    for bucket in buckets:
        bare = unicodedata.normalize("NFKC", bucket).strip(_QUOTES).rstrip(".").casefold()
        likeness = Decimal(bare.replace(",", ".")) if _NUMBER.fullmatch(bare) else bare
        if (other := first.setdefault(likeness, bucket)) != bucket:
            warnings.append(
                f"the buckets {other!r} and {bucket!r} were kept apart; if they are one, spell "
                "them alike"
            )
            return


def without_formulas(text: str, delimiter: str = ",") -> str:
    """With an apostrophe wherever a formula could start. `delimiter` is the table's own."""
    shown = _guarded(text, delimiter)
    return "'" + shown if shown.lstrip().startswith(("=", "+", "-", "@")) else shown


def as_text(text: str) -> str:
    """A CSV cell. The apostrophe also keeps it from being read as a number or a date."""
    shown = _guarded(text, ",")
    plain = not shown or (_STARTS_AS_TEXT.match(shown) and not _DATE_OR_TRUTH.fullmatch(shown))
    return shown if plain else f"'{shown}"


def _guarded(text: str, delimiter: str) -> str:
    return _INNER_FORMULA.sub(lambda at: at[0] + "'" * (at[0] != delimiter), printable(text))
