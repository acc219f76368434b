"""Files that give a player's information sets their buckets, as a table or as JSON."""

from __future__ import annotations

import csv
import io
import json
import math
import os
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, warn
from efgbnb.io.atomic import write_text
from efgbnb.io.cells import whole_numbers, without_formulas
from efgbnb.io.json_file import check_version, excerpt, field, parse_json, write_json
from efgbnb.io.table import Row, Table, check_width, content_of, table_in, tidy, without_comments
from efgbnb.model.game import Game
from efgbnb.model.infosets import Infoset
from efgbnb.tree.buckets import Pattern
from efgbnb.tree.files.mapping_entries import (
    KEY_ROLES,
    Entry,
    PartNames,
    SetNames,
    bucket_by_number,
    role_of,
)

_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[{\[\]])')

FORMAT, VERSION = "efgbnb-mapping", 1

_FORMS = (
    'a mapping is like {"1": "low", "2": "low"}, {"low": [1, 2]} '
    'or [{"infoset": 1, "bucket": "low"}]'
)

_HEADER_HINT = 'a header row that has "infoset" and "bucket"'


def read_mapping(
    source: object,
    game: Game,
    player: int,
    limits: Limits | None = None,
    pattern: Pattern | None = None,
) -> dict[Any, str]:
    """The bucket of each information set that has one, under the set's number.

    `source` is a file, a data frame or a pandas Series. With a `pattern`, its keys and those
    returned are what that finds in the labels. Raises GameError, with the file and the place,
    unless it has one clear meaning. Whatever was skipped or could have been meant otherwise comes
    with a GameWarning.
    """
    if pattern is not None:
        names = PartNames(game.infosets(player), player, pattern)
        return {names.parts[at]: bucket for at, bucket in _read(source, names, limits).items()}
    buckets = _read(source, SetNames(game.infosets(player), player), limits)
    if isinstance(source, str | os.PathLike) and len(set(buckets.values())) == len(buckets):
        warn(f"{os.fspath(source)}: no two information sets share a bucket, so nothing is merged")
    return buckets


def _read(source: object, names: SetNames, limits: Limits | None) -> dict[int, str]:
    with content_of(source, limits) as (content, warnings):
        is_text = isinstance(content, str)
        if is_text and not content.strip():
            raise GameError("the file is empty")
        if is_text and content.lstrip().startswith("EFG 2"):
            raise GameError("this is a game, not a mapping")
        if is_text and (is_json_name(str(source)) or _JSON_START.match(content)):
            entries = json_entries(parse_json(content))
        else:
            entries = table_entries(table_in(content, names), names, warnings)
        return bucket_by_number(entries, names, warnings)


def is_json_name(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith(".json")


def write_template(path: str | os.PathLike[str], game: Game, player: int) -> None:
    """JSON or tab-separated if the file's name says so, and CSV otherwise."""
    name, infosets = os.fspath(path), sorted(game.infosets(player))
    if is_json_name(name):
        records = [
            {"infoset": number, "label": label, "actions": list(actions), "bucket": None}
            for number, label, actions in infosets
        ]
        header = {"format": FORMAT, "version": VERSION, "player": player}
        write_json({**header, "infosets": records}, path)
    else:
        tabs = name.lower().removesuffix(".gz").endswith(".tsv")
        text = _template_table(infosets, player, "\t" if tabs else ",")
        # Without the mark, Excel takes the text for the system's code page.
        write_text(path, [text if text.isascii() else "\ufeff" + text])


def _template_table(infosets: Sequence[Infoset], player: int, delimiter: str) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(["player", "infoset", "label", "actions", "bucket"])
    escaped = partial(without_formulas, delimiter=delimiter)
    writer.writerows(
        [player, number, escaped(label), escaped(" / ".join(actions)), ""]
        for number, label, actions in infosets
    )
    return text.getvalue()


def json_entries(data: object) -> list[Entry]:
    if isinstance(data, list):
        return [_record(record, f"item {place}") for place, record in enumerate(data, 1)]
    if not isinstance(data, dict):
        raise GameError(f"the file holds only {excerpt(data)}; {_FORMS}")
    if str(data.get("format")).startswith("efgbnb-"):
        return _template_entries(data)
    if any(isinstance(value, list) for value in data.values()):
        return [entry for bucket, members in data.items() for entry in _group(bucket, members)]
    entries = []
    for key, bucket in data.items():
        where = f"key {excerpt(key)}"
        entries.append(Entry(where, key=tidy(key), bucket=_text(bucket, where)))
    return entries


def _template_entries(data: dict[str, Any]) -> list[Entry]:
    if data["format"] != FORMAT:
        raise GameError(f"this is an {data['format']} file, not a mapping")
    check_version(data, "mapping", VERSION)
    player = _text(data.get("player"), "player")
    records = enumerate(field(data, "infosets", list))
    entries = (_record(record, f"infosets[{index}]") for index, record in records)
    return [entry._replace(player=entry.player or player) for entry in entries]


def _record(record: object, where: str) -> Entry:
    if not isinstance(record, dict):
        raise GameError(f"{where} is {excerpt(record)}, not an object; {_FORMS}")
    cells: dict[str, str] = {}
    for name, value in record.items():
        if (role := role_of(name)) in cells:
            raise GameError(f"{where}: {excerpt(name)} means the same as an earlier key")
        if role:
            cells[role] = _text(value, f"{where}: {excerpt(name)}")
            if role == "key" and _is_number(value) and "number" not in map(role_of, record):
                cells["number"] = cells.pop("key")
    if "bucket" not in cells and any(role_of(name) is None for name in record.keys() - {"actions"}):
        raise GameError(f'{where} lacks "bucket"; use null for a set that stays alone')
    if KEY_ROLES.isdisjoint(cells):
        raise GameError(f'{where} lacks "infoset"; {_FORMS}')
    return Entry(where, **cells)


def _group(bucket: str, members: object) -> list[Entry]:
    where = f"bucket {excerpt(bucket)}"
    if not isinstance(members, list):
        raise GameError(f"{where} has {excerpt(members)}, not a list of sets; {_FORMS}")
    if not tidy(bucket):
        raise GameError("a list of sets has a blank name for its bucket")
    return [
        Entry(where, bucket=tidy(bucket), **{role: _text(member, f"a set of {where}")})
        for member in members
        for role in ["number" if _is_number(member) else "key"]
    ]


def _text(value: object, where: str) -> str:
    if isinstance(value, list | dict):
        raise GameError(f"{where} is {excerpt(value)}, not a string or a number; {_FORMS}")
    if isinstance(value, float) and math.isfinite(value) and value.is_integer():
        value = int(value)
    return "" if value is None else tidy(value if isinstance(value, str) else json.dumps(value))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def table_entries(table: Table, names: SetNames, warnings: list[str]) -> list[Entry]:
    header, rows = table
    if header is None:
        return _two_columns(rows, names, warnings)
    columns = _columns(header)
    if role_of(header.cells[0]) in (*KEY_ROLES, "player"):
        rows = without_comments(rows, names, warnings)
    return [_entry(row, columns, header) for row in rows]


def _columns(header: Row) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(header.cells):
        if (role := role_of(heading)) and columns.setdefault(role, column) != column:
            raise GameError(
                f"{header.where}: the columns {header.cells[columns[role]]!r} and {heading!r} "
                "mean the same; rename or remove one"
            )
    # Beside a column of labels the keys are numbers, even in rows whose label is blank.
    if "label" in columns and "key" in columns and "number" not in columns:
        columns["number"] = columns.pop("key")
    return columns


def _entry(row: Row, columns: dict[str, int], header: Row) -> Entry:
    check_width(row, header)
    cells = {role: row.cells[at] for role, at in columns.items() if at < len(row.cells)}
    if not any(cells.get(role) for role in (*KEY_ROLES, "bucket")) and row.cells[0]:
        raise GameError(f"{row} names no information set")
    return Entry(row.where, **cells)


def _two_columns(rows: list[Row], names: SetNames, warnings: list[str]) -> list[Entry]:
    """Without a full header the set comes first, unless one known heading says otherwise."""
    roles, heading = ["key", "bucket"], ""
    start = next((at for at, row in enumerate(rows) if _starts_table(row, names)), len(rows))
    if start == len(rows):
        cause = names.unknown_table_message(rows[-1].filled[0] if rows else "")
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
            warnings.append(f"{above[-1]} names no set, and was taken for a heading{more}")

    if roles[0] != "bucket":
        rows = without_comments(rows, names, warnings)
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
