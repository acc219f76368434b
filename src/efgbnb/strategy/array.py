"""A player's probabilities as one array: a row for each information set, by increasing number."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb._arrays import Reals
from efgbnb.errors import GameError
from efgbnb.game.columns import as_array, entry
from efgbnb.game.infosets import InfosetTable


def places(table: InfosetTable, columns: int | None) -> NDArray[np.int64]:
    """By action in the core's order, where it lies in rows padded to `columns`, or not padded."""
    widths, order = table.widths, table.by_number
    lengths = widths[order] if columns is None else np.full(len(order), columns)
    start = np.empty(len(order), dtype=np.int64)
    start[order] = np.cumsum(lengths) - lengths
    return np.arange(table.first_action[-1]) + np.repeat(start - table.starts, widths)


def to_array(table: InfosetTable, behaviour: Reals, flat: bool) -> Reals:
    columns = int(table.widths.max(initial=0))
    array = np.zeros(len(behaviour) if flat else (len(table), columns))
    array.reshape(-1)[places(table, None if flat else columns)] = behaviour
    return array


def from_array(
    table: InfosetTable, player: int, given: NDArray[Any]
) -> tuple[Reals, NDArray[np.int64]]:
    """By action in the core's order, the entries and their flat indices in `given`."""
    array = as_array("strategy", given)
    if array.dtype.kind not in "iuf":
        raise GameError(
            f"a strategy array must hold floats or integers, not {array.dtype}; for exact "
            "probabilities use a mapping"
        )
    actions, widest = table.first_action[-1], int(table.widths.max(initial=0))
    padded = array.ndim == 2 and len(array) == len(table) and array.shape[1] >= widest
    if not padded and array.shape != (actions,):
        raise GameError(
            f"the strategy has the shape {array.shape}, but player {player}'s information sets "
            f"and actions need ({len(table)}, {widest}), or ({actions},) if it is flat"
        )
    where = places(table, array.shape[1] if padded else None)
    stray = (array != 0).flatten()
    stray[where] = False
    if stray.any():
        place = int(np.argmax(stray))
        infoset = table[int(table.by_number[place // array.shape[1]])]
        raise GameError(
            f"{entry('strategy', array, place)} is {array.flat[place]}, not 0, but {infoset} has "
            f"only {len(infoset.actions)} action(s)"
        )
    with np.errstate(over="ignore", under="ignore"):
        return array.reshape(-1)[where].astype(np.float64), where
