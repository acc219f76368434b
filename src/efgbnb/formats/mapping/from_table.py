"""Finds the entries in a table's rows."""

from __future__ import annotations

from efgbnb.errors import GameError
from efgbnb.formats.mapping.entries import Entry
from efgbnb.formats.mapping.names import KEY_ROLES, SetNames, role_of
from efgbnb.io.bucket_names import whole_numbers
from efgbnb.io.table import Row, Table, check_width, without_comments

_HEADER_HINT = 'a header row that has "infoset" and "bucket"'


def table_entries(table: Table, names: SetNames, doubts: list[str]) -> list[Entry]:
    header, rows = table
    if header is None:
        return _two_columns(rows, names, doubts)
    columns = _columns(header)
    if role_of(header.cells[0]) in (*KEY_ROLES, "player"):
        rows = without_comments(rows, names, doubts)
    return [_entry(row, columns, header) for row in rows]


def _columns(header: Row) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(header.cells):
        if (role := role_of(heading)) and columns.setdefault(role, column) != column:
            raise GameError(
                f"{header.where}: the columns {header.cells[columns[role]]!r} and {heading!r} "
                "mean the same; rename or remove one"
            )
    # This also holds in the rows of sets that have no label.
    if "label" in columns and "key" in columns and "number" not in columns:
        columns["number"] = columns.pop("key")
    return columns


def _entry(row: Row, columns: dict[str, int], header: Row) -> Entry:
    check_width(row, header)
    cells = {role: row.cells[at] for role, at in columns.items() if at < len(row.cells)}
    if not any(cells.get(role) for role in (*KEY_ROLES, "bucket")) and row.cells[0]:
        raise GameError(f"{row} names no information set")
    return Entry(row.where, **cells)


def _two_columns(rows: list[Row], names: SetNames, doubts: list[str]) -> list[Entry]:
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
        rows = without_comments(rows, names, doubts)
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
            row.where,
            heading=heading,
            **{role: row.cells[at] for role, at in columns if at < len(row.cells)},
        )
        for row in rows
    ]


def _starts_table(row: Row, names: SetNames) -> bool:
    filled = row.filled
    if names.knows(filled[0]) or (len(filled) > 1 and _names_set(filled[0], names)):
        return True
    roles = [role for role in map(role_of, filled) if role]
    return len(filled) == 2 and len(roles) == 1 and roles != ["player"]


def _names_set(cell: str, names: SetNames) -> bool:
    """A number is meant as a set's, even if there is no such set."""
    return names.knows(cell) or bool(whole_numbers(cell))
