"""Reads a mapping file, whichever form it has."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING, Any

from efgbnb.errors import GameError, warn
from efgbnb.formats.mapping.entries import bucket_by_number
from efgbnb.formats.mapping.from_json import json_entries
from efgbnb.formats.mapping.from_table import table_entries
from efgbnb.formats.mapping.names import PartNames, SetNames
from efgbnb.game.game import Game
from efgbnb.game.label_parts import Pattern
from efgbnb.io.json_file import parse_json
from efgbnb.io.table import content_of, table_in

if TYPE_CHECKING:
    from efgbnb.limits import Limits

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


def frame_mapping(
    frame: object, game: Game, player: int, pattern: Pattern | None
) -> dict[Any, str]:
    """Likewise for a data frame, or for a pandas Series of buckets."""
    if pattern is None:
        return _read(frame, SetNames(game.infosets(player), player), None)
    return read_part_mapping(frame, game, player, pattern, None)


def read_part_mapping(
    source: object, game: Game, player: int, pattern: Pattern, limits: Limits | None
) -> dict[str, str]:
    """Likewise for a file whose keys are what the pattern finds in the labels."""
    names = PartNames(game.infosets(player), player, pattern)
    return {names.parts[place]: bucket for place, bucket in _read(source, names, limits).items()}


def _read(source: object, names: SetNames, limits: Limits | None) -> dict[int, str]:
    with content_of(source, limits) as (content, doubts):
        is_text = isinstance(content, str)
        if is_text and not content.strip():
            raise GameError("the file is empty")
        if is_text and content.lstrip().startswith("EFG 2"):
            raise GameError("this is a game, not a mapping")
        if is_text and (is_json_name(str(source)) or _JSON_START.match(content)):
            entries = json_entries(parse_json(content))
        else:
            entries = table_entries(table_in(content, names), names, doubts)
        return bucket_by_number(entries, names, doubts)


def is_json_name(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith(".json")
