"""The checkpoints of card games: a result as it is saved, and further arrays to go on from."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb.errors import GameError
from efgbnb.formats.cards.strategy_file import Arrays, header_in, strategy_in, to_arrays
from efgbnb.formats.result_file import player_in, result_in
from efgbnb.io.archive import Pieces, arrays_in, holds_arrays, write_arrays
from efgbnb.io.atomic import FilePath
from efgbnb.io.json_file import field
from efgbnb.limits import Limits
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.result import Result

SOLVE, LEARNING = "efgbnb-card-checkpoint", "efgbnb-learning-checkpoint"
TABLE_NAMES = ("table0", "table1", "table2", "table3")
"""The tables of regret matching. They are most of the file, so they are read only in pieces."""

_WORK = {SOLVE: "solving a card game", LEARNING: "learning buckets"}


class CardCheckpoint(NamedTuple):
    result: Result
    state: dict[str, Any]
    arrays: Arrays


def write_card_checkpoint(
    path: FilePath,
    kind: str,
    result: Result,
    state: dict[str, Any],
    arrays: Mapping[str, NDArray[Any] | Pieces],
) -> None:
    """It has the format version of its result. `arrays` may have the strategy's weights."""
    assert isinstance(result.strategy, CardStrategy)
    header = result.to_dict() | {"format": kind, "state": state}
    write_arrays(path, {**to_arrays(header, result.strategy, arrays.get("weights")), **arrays})


def is_unused(path: FilePath) -> bool:
    return not os.path.exists(path) or not os.path.getsize(path)


@contextmanager
def card_checkpoint_in(path: FilePath, kind: str) -> Iterator[CardCheckpoint]:
    """Any GameError names the file. It is as large as its game needs, so no limit applies."""
    refusal = f"this is not a checkpoint of {_WORK[kind]}"
    if not holds_arrays(path):
        raise GameError(f"{os.fspath(path)}: {refusal}")
    with arrays_in(path, Limits(max_game_size=1e9), TABLE_NAMES) as arrays:
        header = header_in(arrays, kind, refusal)
        result = result_in(header, strategy_in(header, arrays, player_in(header)))
        yield CardCheckpoint(result, field(header, "state", dict), arrays)


def stored_array(arrays: Arrays, name: str, kind: str, dimensions: int) -> NDArray[Any]:
    """`kind` is NumPy's letter for floats or integers."""
    array = arrays.get(name)
    if (
        array is None
        or (array.dtype.kind, array.ndim) != (kind, dimensions)
        or not np.isfinite(array).all()
    ):
        raise unsound(name)
    return array


def unsound(name: str) -> GameError:
    return GameError(f"the checkpoint is damaged: its array {name} is missing or unsound")
