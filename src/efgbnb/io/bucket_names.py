"""The cells of a table that hold buckets or whole numbers, as programs and people write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from efgbnb.errors import GameError

BUCKET_HEADINGS = ("bucket", "buckets", "bucketid", "bucketname", "group", "cluster", "abstraction")

# What R, pandas, databases and people write for no value. As a bucket it would merge all of them.
NO_VALUE = {
    "na",
    "n/a",
    "#n/a",
    "<na>",
    "nan",
    "null",
    "none",
    "\\n",
    "-",
    "\u2013",
    "\u2014",
    "?",
}
FAILED_FORMULA = re.compile(r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|ERROR!|##+)|Err:5\d\d")
_NUMBER = re.compile(r"[+-]?\d{1,30}([.,]\d{1,30})?([eE][+-]?\d{1,2})?", re.ASCII)
_QUOTES = "'\"\u2018\u2019\u201c\u201d"
# Three zeros may be a thousand.
_EMPTY_FRACTION = re.compile(r"(-?\d+)[.,](?!000$)0+", re.ASCII)
# Spreadsheets write 1 as 1.0, 1,0 or 1.00E+00, and 1000 with a comma, a point or a space in it.
_DECIMAL = re.compile(r"\+?(\d{1,20})(?:[.,](\d{0,30}))?(?:[eE]\+?(\d{1,2}))?", re.ASCII)
_GROUPED = re.compile(
    r"([1-9]\d{0,2}([,. '\u2019])\d{3}(?:\2\d{3}){0,5})(?:(?!\2)[.,]0+)?", re.ASCII
)


def whole_numbers(text: str) -> set[int]:
    """Every whole number that a cell may mean: `1.000` is one in English and 1000 in German."""
    text, numbers = unicodedata.normalize("NFKC", text).removeprefix("'"), set()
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


def note_lookalikes(buckets: Iterable[str], doubts: list[str]) -> None:
    """`1.1` and `1.10` may be one number or two names, and `a` and `A` one word or two."""
    first: dict[object, str] = {}
    for bucket in buckets:
        bare = unicodedata.normalize("NFKC", bucket).strip(_QUOTES).rstrip(".").casefold()
        likeness = Decimal(bare.replace(",", ".")) if _NUMBER.fullmatch(bare) else bare
        if (other := first.setdefault(likeness, bucket)) != bucket:
            doubts.append(
                f"the buckets {other!r} and {bucket!r} were kept apart; if they are one, spell "
                "them alike"
            )
            return
