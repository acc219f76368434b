"""Reads a mapping file, whichever form it has."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from efgbnb.errors import GameError, warn
from efgbnb.formats.mapping.entries import bucket_by_number
from efgbnb.formats.mapping.from_json import json_entries
from efgbnb.formats.mapping.from_table import table_entries
from efgbnb.formats.mapping.names import PartNames, SetNames
from efgbnb.game.game import Game
from efgbnb.game.label_parts import Pattern
from efgbnb.io.encoding import file_error, read_utf8
from efgbnb.io.json_file import parse_json

if TYPE_CHECKING:
    from efgbnb.limits import Limits

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[{\[\]])')


def read_mapping(
    path: str | os.PathLike[str], game: Game, player: int, limits: Limits | None = None
) -> dict[int, str]:
    """The bucket of each information set that has one, under the set's number.

    Raises GameError, with the file and the place, unless the file has one clear meaning. Whatever
    was skipped or could have been meant otherwise comes with a GameWarning.
    """
    buckets = _read(path, SetNames(game.infosets(player), player), limits)
    if len(set(buckets.values())) == len(buckets):
        warn(f"{os.fspath(path)}: no two information sets share a bucket, so nothing is merged")
    return buckets


def read_part_mapping(
    path: str | os.PathLike[str], game: Game, player: int, pattern: Pattern, limits: Limits
) -> dict[str, str]:
    """Likewise for a file whose keys are what the pattern finds in the labels."""
    names = PartNames(game.infosets(player), player, pattern)
    return {names.parts[place]: bucket for place, bucket in _read(path, names, limits).items()}


def _read(path: str | os.PathLike[str], names: SetNames, limits: Limits | None) -> dict[int, str]:
    name = os.fspath(path)
    guesses: list[str] = []
    doubts: list[str] = []
    try:
        if name.lower().endswith(_WORKBOOKS):
            raise GameError("this is a workbook; save its sheet as CSV")
        data, guesses = read_utf8(path, limits)
        text = data.decode().lstrip("\ufeff").rstrip("\x1a\0")
        if not text.strip():
            raise GameError("the file is empty")
        if text.lstrip().startswith("EFG 2"):
            raise GameError("this is a game, not a mapping")
        if is_json_name(name) or _JSON_START.match(text):
            entries = json_entries(parse_json(text))
        else:
            entries = table_entries(text, names, doubts)
        buckets = bucket_by_number(entries, names, doubts)
    except GameError as error:
        raise file_error(name, error, guesses) from error.__cause__
    for doubt in guesses + doubts:
        warn(f"{name}: {doubt}")
    return buckets


def is_json_name(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith(".json")
