"""Finds the entries in JSON: records, buckets by set, or lists of sets by bucket."""

from __future__ import annotations

import json
import math
from typing import Any

from efgbnb.errors import GameError
from efgbnb.formats.mapping.entries import Entry
from efgbnb.formats.mapping.names import KEY_ROLES, role_of
from efgbnb.io.json_file import check_version, excerpt, field
from efgbnb.io.table import tidy

FORMAT, VERSION = "efgbnb-mapping", 1

_FORMS = (
    'a mapping is like {"1": "low", "2": "low"}, {"low": [1, 2]} '
    'or [{"infoset": 1, "bucket": "low"}]'
)


def json_entries(data: object) -> list[Entry]:
    if isinstance(data, list):
        return [_record(record, f"item {place}") for place, record in enumerate(data, 1)]
    if not isinstance(data, dict):
        raise GameError(f"the file holds only {excerpt(data)}; {_FORMS}")
    if str(data.get("format")).startswith("efgbnb-"):
        return _template(data)
    if any(isinstance(value, list) for value in data.values()):
        return [entry for bucket, members in data.items() for entry in _group(bucket, members)]
    places = (f"key {excerpt(key)}" for key in data)
    return [
        Entry(where, key=tidy(key), bucket=_text(bucket, where))
        for where, (key, bucket) in zip(places, data.items(), strict=True)
    ]


def _template(data: dict[str, Any]) -> list[Entry]:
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
