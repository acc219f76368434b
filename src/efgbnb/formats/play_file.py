"""A player's play in a JSON file: a result, a list of entries, or a mapping of the user's own."""

from __future__ import annotations

import os
from typing import Any

from efgbnb.errors import GameError
from efgbnb.formats.result_file import SavedStrategy, _result_entries
from efgbnb.io.json_file import excerpt, json_content
from efgbnb.limits import Limits
from efgbnb.strategy.partial import is_entries, is_result_data


def read_play(path: str | os.PathLike[str], *, limits: Limits | None = None) -> SavedStrategy:
    """The file may cover any of the sets. Its `probabilities` are for `partial_rows` to check."""
    with json_content(path, limits=limits) as data:
        if is_result_data(data):
            return _result_entries(data)
        if not isinstance(data, dict) and not is_entries(data):
            raise GameError(
                'expected a result, a mapping such as {"1": [0.5, 0.5]}, or a list of entries such '
                f'as {{"infoset": 1, "probabilities": [0.5, 0.5]}}, not {excerpt(data)}'
                + " of other things"
                * isinstance(data, list)
            )
        play: Any = data
        return SavedStrategy(None, [], play)
