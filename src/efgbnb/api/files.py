"""Results as files."""

from __future__ import annotations

import os
from typing import Any

from efgbnb.api.arguments import backend_of, backend_of_file
from efgbnb.common.limits import Limits
from efgbnb.errors import prefixed, type_name
from efgbnb.model.game import Game, require_game
from efgbnb.model.result import Result, check_result
from efgbnb.model.solution import Solution


def write_result(result: Result | Solution, path: str | os.PathLike[str]) -> None:
    """Save `result.to_dict()` as JSON, compressed if the file's name ends in .gz.

    The result of a card game is saved with its game and its strategy, as an .npz file. A Solution
    makes one such file with both strategies.

    Raises GameError if the file cannot be written; an earlier file then stays whole.
    """
    if not isinstance(result, Result | Solution):
        raise TypeError(f"expected a Result, not {type_name(result)}")
    first = result.results[0] if isinstance(result, Solution) else result
    backend_of(first.strategy).write_result(result, path)


def read_result(
    path: str | os.PathLike[str], *, game: Game | None = None, limits: Limits | None = None
) -> Result | Any:  # noqa: ANN401
    """Load what `write_result` or `efgbnb solve` saved; with a `game`, only if it is that game's.

    That is a Result, or a Solution if the file has both seats.

    Raises GameError for a file that is damaged, is not a result, is in a newer format, or is
    larger than `limits.max_data_size`; for a card game, than `limits.max_game_size`.
    """
    if game is not None:
        require_game(game)

    def check(result: Result) -> None:
        if game is None:
            return
        with prefixed(os.fspath(path)):
            check_result(game, result, "read it without the game, and pass the result's .strategy")
            backend_of(game).check_fit(game, result)

    return backend_of_file(path).read_result(path, limits, check)
