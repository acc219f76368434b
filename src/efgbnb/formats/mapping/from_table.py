"""Finds the entries in a table, whatever its delimiter and whatever stands above it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from efgbnb.errors import GameError
from efgbnb.formats.mapping.entries import FAILED_FORMULA, KEY_ROLES, Entry, role_of
from efgbnb.formats.mapping.names import SetNames, tidy, whole_numbers

if TYPE_CHECKING:
    import _csv

# The earlier wins a tie: in `1,0;low` the comma is a decimal one.
_DELIMITERS = "\t;|, "
_DECLARATION = re.compile(r'"?sep=([^"\w\s\0]|[ \t])"?[,;\t]*\n', re.IGNORECASE)
_LINE = re.compile(r".+")
_ROWS_SAMPLED = 1000
_HEADER_HINT = 'a header row that has "infoset" and "bucket"'


class _Row(NamedTuple):
    line: int
    cells: list[str]
    """Tidy, and without the empty ones at the end."""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def is_header(self) -> bool:
        roles = set(map(role_of, self.cells))
        return "bucket" in roles and not roles.isdisjoint(KEY_ROLES)

    def __str__(self) -> str:
        text = ", ".join(self.filled)
        return f"line {self.line} ({text[:40] + '...' * (len(text) > 40)!r})"


def table_entries(text: str, names: SetNames, doubts: list[str]) -> list[Entry]:
    text = re.sub(r"\r\r?\n|\r", "\n", text)
    if declared := _DECLARATION.match(text):
        text, delimiter = text[declared.end() - 1 :], declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text, candidate, names))
    rows = [row for row in _rows(text, delimiter, names) if row.cells]
    header = next((row for row in rows if row.is_header), None)
    rows = [row for row in rows if len(row.cells) > 1 or not _is_comment(row.cells[0], names)]
    if header is None:
        return _two_columns(rows, names, doubts)

    above, below = rows[: rows.index(header)], rows[rows.index(header) + 1 :]
    if early := [row for row in above if len(row.filled) > 1 and names.knows(row.filled[0])]:
        raise GameError(f"{early[0]} looks like an entry, but the header is on line {header.line}")
    columns = _columns(header)
    if role_of(header.cells[0]) in (*KEY_ROLES, "player"):
        below = _without_comments(below, names, doubts)
    # Files that were joined repeat their header.
    return [_entry(row, columns, header) for row in below if row.cells != header.cells]


def _fit(text: str, delimiter: str, names: SetNames) -> tuple[int, int, bool]:
    """How well a delimiter splits the first rows: into a header, and into sets with buckets."""
    sample = [found[0] for found in islice(_LINE.finditer(text), _ROWS_SAMPLED)]
    try:
        rows = [_Row(0, list(map(tidy, next(_reader(line, delimiter), [])))) for line in sample]
    except csv.Error:
        return -1, 0, False
    split = [row for row in rows if len(row.filled) > 1]
    if delimiter == " ":  # spaces split any title, and many labels, into something
        if any(other in text for other in _DELIMITERS[:-1]):
            return -1, 0, False
        split = [row for row in split if len(row.filled) == 2 or names.knows(row.filled[0])]
    keyed = sum(names.knows(row.filled[0]) for row in split)
    return any(row.is_header for row in split), keyed, 2 * len(split) > len(rows)


def _reader(text: str, delimiter: str) -> _csv.Reader:
    source = io.StringIO(text, newline="")
    return csv.reader(source, delimiter=delimiter, skipinitialspace=True)


def _rows(text: str, delimiter: str, names: SetNames) -> list[_Row]:
    """A quote that is left open would swallow the rows after it, so that is an error."""
    reader, rows, line = _reader(text, delimiter), [], 1
    try:
        for cells in reader:
            if reader.line_num > line and _hides_rows(cells, delimiter, names):
                raise GameError(f"line {line}: a quote is left open, and takes in the next line")
            tidied = list(map(tidy, cells))
            while tidied and not tidied[-1]:
                tidied.pop()
            rows.append(_Row(line, tidied))
            line = reader.line_num + 1
    except csv.Error:
        raise GameError(f"line {line}: a cell does not end; is a quote left open?") from None
    return rows


def _hides_rows(cells: Sequence[str], delimiter: str, names: SetNames) -> bool:
    """Whether a row runs over several lines that each name a set, and not inside one label."""
    plain = delimiter.join("" if "\n" in c and names.labelled(tidy(c)) else c for c in cells)
    lines = (line.replace('"', "").split(delimiter) for line in plain.split("\n"))
    return sum(len(parts) > 1 and any(map(names.knows, map(tidy, parts))) for parts in lines) > 1


def _without_comments(rows: list[_Row], names: SetNames, doubts: list[str]) -> list[_Row]:
    """Only for rows that start with a set or a player: a bucket or a note may start with #."""
    comments = {row.line: row for row in rows if _is_comment(row.cells[0], names)}
    if comments:
        more = f", as were {len(comments) - 1} more" if len(comments) > 1 else ""
        doubts.append(f"{comments[min(comments)]} was taken for a comment{more}")
    return [row for row in rows if row.line not in comments]


def _is_comment(cell: str, names: SetNames) -> bool:
    marked = cell.startswith(("#", "//")) and cell != "#N/A" and not FAILED_FORMULA.fullmatch(cell)
    return marked and not names.labelled(cell)


def _columns(header: _Row) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(header.cells):
        if (role := role_of(heading)) and columns.setdefault(role, column) != column:
            raise GameError(
                f"line {header.line}: the columns {header.cells[columns[role]]!r} and {heading!r} "
                "mean the same; rename or remove one"
            )
    # This also holds in the rows of sets that have no label.
    if "label" in columns and "key" in columns and "number" not in columns:
        columns["number"] = columns.pop("key")
    return columns


def _entry(row: _Row, columns: dict[str, int], header: _Row) -> Entry:
    if len(row.cells) > len(header.cells):
        raise GameError(
            f"{row} has {len(row.cells)} cells, but the header has {len(header.cells)}; give every "
            "column a heading, and put quotes around a cell that has the delimiter in it"
        )
    cells = {role: row.cells[at] for role, at in columns.items() if at < len(row.cells)}
    if not any(cells.get(role) for role in (*KEY_ROLES, "bucket")) and row.cells[0]:
        raise GameError(f"{row} names no information set")
    return Entry(f"line {row.line}", **cells)


def _two_columns(rows: list[_Row], names: SetNames, doubts: list[str]) -> list[Entry]:
    """Without a full header the set comes first, unless one known heading says otherwise."""
    roles, heading = ["key", "bucket"], ""
    start = next((at for at, row in enumerate(rows) if _starts_table(row, names)), len(rows))
    if start == len(rows):
        cause = names.lacks_all(rows[-1].filled[0] if rows else "")
        raise GameError(cause + (f"; the first is {rows[0]}" if rows else ""))
    above, rows = rows[:start], rows[start:]
    if not _names_set(rows[0].filled[0], names):
        headings = rows.pop(0).filled
        first, second = map(role_of, headings)
        flipped = first == "bucket" or second in KEY_ROLES
        key = (second if flipped else first) or "key"
        heading = "" if role_of(headings[flipped]) else headings[flipped]
        roles = ["bucket", key] if flipped else [key, "bucket"]
    elif above:
        last = above[-1].filled
        if last[1:] and any(row.filled[1:] == last[1:] for row in rows):
            rows.insert(0, above[-1])  # it has a bucket that is in use, so it is a faulty entry
        else:
            more = f", as were {len(above) - 1} more above it" if len(above) > 1 else ""
            doubts.append(f"{above[-1]} names no set, and was taken for a heading{more}")

    if roles[0] != "bucket":
        rows = _without_comments(rows, names, doubts)
    used = sorted({at for row in rows for at, cell in enumerate(row.cells) if cell})
    if len(used) > 2:
        row = next(row for row in rows if len(row.cells) > used[2])
        raise GameError(
            f"{row} has a third column. Say which columns count with {_HEADER_HINT}, and put "
            "quotes around a cell that has the delimiter in it"
        )
    columns = list(zip(roles, used, strict=False))
    return [
        Entry(
            f"line {row.line}",
            heading=heading,
            **{role: row.cells[at] for role, at in columns if at < len(row.cells)},
        )
        for row in rows
    ]


def _starts_table(row: _Row, names: SetNames) -> bool:
    filled = row.filled
    if names.knows(filled[0]) or (len(filled) > 1 and _names_set(filled[0], names)):
        return True
    roles = [role for role in map(role_of, filled) if role]
    return len(filled) == 2 and len(roles) == 1 and roles != ["player"]


def _names_set(cell: str, names: SetNames) -> bool:
    """A number is meant as a set's, even if there is no such set."""
    return names.knows(cell) or bool(whole_numbers(cell))
