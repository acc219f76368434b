"""Finds the rows of a table of buckets, whatever its delimiter and whatever stands above it.

It serves tree mappings, whose keys are information sets, and card tables, whose keys are hands.
"""

from __future__ import annotations

import csv
import io
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from efgbnb.common import checks
from efgbnb.common.limits import Limits, limits_or_default
from efgbnb.errors import GameError
from efgbnb.io.cells import FAILED_FORMULA
from efgbnb.io.encoding import first_bytes, read_utf8, reading_text, with_plain_line_ends
from efgbnb.io.frames import PARQUET_MAGIC, columns_of, read_parquet

if TYPE_CHECKING:
    import _csv


# The earlier wins a tie: in `1,0;low` the comma is a decimal one.
_DELIMITERS = "\t;|, "
_DECLARATION = re.compile(r'"?sep=([^"\w\s\0]|[ \t])"?[,;\t]*\n', re.IGNORECASE)
_LINE = re.compile(r".+")
_ROWS_SAMPLED = 1000
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060"))
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers")


class Keys(Protocol):
    """What a table gives buckets to. The cells that it is asked about have been through `tidy`."""

    def knows(self, cell: str, /) -> bool:
        """Whether the cell names one."""

    def labelled(self, cell: str, /) -> object:
        """True if it names one by a label, which may look like a comment or hold a line break."""

    def is_header(self, cells: Sequence[str], /) -> bool:
        """Whether they have a heading for the keys and one for the buckets."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    """After `tidy`, and without the empty ones at the end."""
    noun: str = "line"

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def where(self) -> str:
        return f"{self.noun} {self.line}" if self.line >= 0 else "the headings"

    def __str__(self) -> str:
        text = ", ".join(self.filled)
        return f"{self.where} ({text[:40] + '...' * (len(text) > 40)!r})"


class Table(NamedTuple):
    """It has no blank row and no comment of one cell. With a header, no title either."""

    header: Row | None
    rows: list[Row]


def tidy(text: str) -> str:
    """Without the differences that nobody sees: padding, kinds of space and of accent."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split())


def word_of(heading: str) -> str:
    """A heading without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, heading.casefold()))


@contextmanager
def content_of(source: Any, limits: Limits | None) -> Iterator[tuple[Any, list[str]]]:  # noqa: ANN401
    """A file's text or a data frame, and a list for warnings about its content.

    They are issued if the block ends well. They and any GameError name the file.
    """
    is_file = isinstance(source, str | os.PathLike)
    name = checks.file_name(source) if is_file else "the table"
    content_warnings: list[str] = []
    with reading_text(name) as warnings:
        if is_file and name.lower().endswith(_WORKBOOKS):
            raise GameError("this is a workbook; save its sheet as CSV")
        if is_file and _is_parquet(name):
            source = read_parquet(name, limits_or_default(limits))
        elif is_file:
            source, warnings[:] = read_utf8(name, limits)
            source = with_plain_line_ends(source.decode().lstrip("\ufeff").rstrip("\x1a\0"))
        yield source, content_warnings
        warnings += content_warnings


def table_in(content: Any, keys: Keys) -> Table:  # noqa: ANN401
    """`content` is text or a data frame."""
    found = _text_rows(content, keys) if isinstance(content, str) else _frame_rows(content)
    rows = [row for row in found if row.cells]
    header = _header(rows, keys)
    rows = [row for row in rows if len(row.cells) > 1 or not _is_comment(row.cells[0], keys)]
    if header is None:
        return Table(None, rows)
    above, below = rows[: rows.index(header)], rows[rows.index(header) + 1 :]
    if early := [row for row in above if _is_entry(row, keys)]:
        raise GameError(f"{early[0]} looks like an entry, but the header is on {header.where}")
    # Files that were joined repeat their header.
    return Table(header, [row for row in below if row.cells != header.cells])


def check_width(row: Row, header: Row) -> None:
    if len(row.cells) > len(header.cells):
        raise GameError(
            f"{row} has {len(row.cells)} cells, but the header has {len(header.cells)}; give every "
            "column a heading, and put quotes around a cell that has the delimiter in it"
        )


def without_comments(rows: list[Row], keys: Keys, warnings: list[str]) -> list[Row]:
    """Only for rows that start with a key or a player: a bucket or a note may start with #."""
    comments = {row.line: row for row in rows if _is_comment(row.cells[0], keys)}
    if comments:
        more = f", as were {len(comments) - 1} more" if len(comments) > 1 else ""
        warnings.append(f"{comments[min(comments)]} was taken for a comment{more}")
    return [row for row in rows if row.line not in comments]


def _is_comment(cell: str, keys: Keys) -> bool:
    marked = cell.startswith(("#", "//")) and cell != "#N/A" and not FAILED_FORMULA.fullmatch(cell)
    return marked and not keys.labelled(cell)


def _header(rows: list[Row], keys: Keys) -> Row | None:
    """A commented-out header counts only above every entry, and if no plain one is there too."""
    commented = None
    has_entries = False
    for row in rows:
        if not keys.is_header(row.cells):
            has_entries = has_entries or _is_entry(row, keys)
        elif not _is_comment(row.cells[0], keys):
            return row if commented is None or not has_entries else commented
        elif not has_entries:
            commented = commented or row
    return commented


def _is_entry(row: Row, keys: Keys) -> bool:
    return len(row.filled) > 1 and keys.knows(row.filled[0])


def _is_parquet(path: str) -> bool:
    start = first_bytes(path, len(PARQUET_MAGIC) + 1)
    return start.startswith(PARQUET_MAGIC) and not start[len(PARQUET_MAGIC) :].isalnum()


def _row(line: int, cells: Sequence[str], noun: str = "line") -> Row:
    tidied = list(map(tidy, cells))
    while tidied and not tidied[-1]:
        tidied.pop()
    return Row(line, tidied, noun)


def _frame_rows(frame: object) -> Iterator[Row]:
    """The headings, and then the rows, which count from 0 as they do in a data frame."""
    columns = columns_of(frame)
    headings = [heading for heading, _ in columns]
    if not all(heading.isdecimal() for heading in headings):  # as pandas numbers unnamed columns
        yield _row(-1, headings)
    for place, cells in enumerate(zip(*(cells for _, cells in columns), strict=True)):
        yield _row(place, cells, "row")


def _text_rows(text: str, keys: Keys) -> Iterator[Row]:
    """A quote that is left open would swallow the rows after it, so that is an error."""
    if declared := _DECLARATION.match(text):
        text = text[declared.end() - 1 :]
        delimiter = declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _delimiter_score(text, candidate, keys))
    reader = _reader(text, delimiter)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _hides_rows(cells, delimiter, keys):
                raise GameError(f"line {line}: a quote is left open, and takes in the next line")
            yield _row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise GameError(f"line {line}: a cell does not end; is a quote left open?") from None


def _delimiter_score(text: str, delimiter: str, keys: Keys) -> tuple[int, int, bool]:
    """How well a delimiter splits the first rows: into a header, and into keys with buckets."""
    sample = [found[0] for found in islice(_LINE.finditer(text), _ROWS_SAMPLED)]
    try:
        rows = [_row(0, next(_reader(line, delimiter), [])) for line in sample]
    except csv.Error:
        return -1, 0, False
    split = [row for row in rows if len(row.filled) > 1]
    if delimiter == " ":  # spaces split any title, and many labels, into something
        if any(other in text for other in _DELIMITERS[:-1]):
            return -1, 0, False
        split = [row for row in split if len(row.filled) == 2 or keys.knows(row.filled[0])]
    keyed = sum(keys.knows(row.filled[0]) for row in split)
    return any(keys.is_header(row.cells) for row in split), keyed, 2 * len(split) > len(rows)


def _reader(text: str, delimiter: str) -> _csv.Reader:
    source = io.StringIO(text, newline="")
    return csv.reader(source, delimiter=delimiter, skipinitialspace=True)


def _hides_rows(cells: Sequence[str], delimiter: str, keys: Keys) -> bool:
    """Whether a row runs over several lines that each name a key, and not inside one label."""
    plain = delimiter.join("" if "\n" in c and keys.labelled(tidy(c)) else c for c in cells)
    lines = (line.replace('"', "").split(delimiter) for line in plain.split("\n"))
    return sum(len(parts) > 1 and any(map(keys.knows, map(tidy, parts))) for parts in lines) > 1
