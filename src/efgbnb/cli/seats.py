"""Both seats' results, in one file or in the two that `efgbnb learn` writes."""

from __future__ import annotations

import os
from typing import Any

from efgbnb.api import read_result
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError
from efgbnb.io.atomic import tagged
from efgbnb.model.result import Result
from efgbnb.model.settings import seat_tag
from efgbnb.model.solution import Solution, solution_of


def files_of_seats(path: str) -> list[str]:
    """The two files that a name stands for, if there is no file of that name itself."""
    paths = [tagged(path, seat_tag(player)) for player in (1, 2)]
    return paths if not os.path.exists(path) and all(map(os.path.exists, paths)) else []


def read_seats(path: str, limits: Limits) -> Solution | Result:
    if not (paths := files_of_seats(path)):
        found: Solution | Result = read_result(path, limits=limits)
        return found
    one, two = (read_result(some, limits=limits) for some in paths)
    layouts: list[Any] = [
        getattr(getattr(r, "strategy", None), "_layout", None) for r in (one, two)
    ]
    if not all(layouts) or (one.player, two.player) != (1, 2) or one.locked or two.locked:
        raise GameError(f"{paths[0]} and {paths[1]} are not a card game's seats, without locks")
    if not layouts[0].spec.is_like(layouts[1].spec):
        raise GameError(f"{paths[0]} and {paths[1]} are of different games")
    return solution_of(one, two)
