"""A player's play in a JSON file: a result, a list of entries, or a mapping of the user's own."""

from __future__ import annotations

import os

from efgbnb.errors import GameError
from efgbnb.formats.json_file import excerpt, json_content
from efgbnb.formats.result_file import SavedStrategy, _entries, _result_entries
from efgbnb.limits import Limits


def read_play(path: str | os.PathLike[str], *, limits: Limits | None = None) -> SavedStrategy:
    """The file may cover any of the sets. Its `probabilities` are not yet checked."""
    with json_content(path, limits=limits) as data:
        if isinstance(data, list):
            return _entries(None, data)
        if not isinstance(data, dict):
            raise GameError(f"expected a result, a list or a mapping, not {excerpt(data)}")
        if str(data.get("format")).startswith("efgbnb-"):
            return _result_entries(data)
        return SavedStrategy(None, [], data)
