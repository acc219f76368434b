"""The checkpoint of a card game's evaluation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.files.results import checkpoint_in, stored_array, with_header
from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError
from efgbnb.io.archive import write_arrays
from efgbnb.io.atomic import FilePath
from efgbnb.io.json_file import field

_FORMAT, _VERSION = "efgbnb-evaluation-checkpoint", 1


class Proof(NamedTuple):
    """Both arrays are empty, and the precision is None, if the evaluation had not begun."""

    digest: str
    is_single: bool | None
    seconds: float
    lower_bound: float
    upper_bound: float
    is_done: NDArray[np.bool_]
    """By flop."""
    values: Reals
    """The sum over those that are done."""


def write_proof(path: FilePath, proof: Proof) -> None:
    header = {
        "format": _FORMAT,
        "version": _VERSION,
        "digest": proof.digest,
        "single_precision": proof.is_single,
        "seconds": proof.seconds,
        "lower_bound": proof.lower_bound,
        "upper_bound": proof.upper_bound,
    }
    write_arrays(path, with_header(header, {"done": proof.is_done, "values": proof.values}))


def read_proof(path: FilePath, digest: str) -> Proof:
    """Raises GameError, naming the file, unless it has this digest."""
    with checkpoint_in(path, _FORMAT, "evaluating a card game", _VERSION) as (header, arrays):
        if field(header, "digest", str) != digest:
            raise GameError(
                "the checkpoint is of another strategy, or of other buckets or rules; name another "
                "file, or delete this one to start again"
            )
        is_done = stored_array(arrays, "done", "b", 1)
        values = stored_array(arrays, "values", "f", 1).astype(np.float64)
        is_single = field(header, "single_precision", bool) if len(is_done) else None
        seconds, lower, upper = (
            field(header, name, float) for name in ("seconds", "lower_bound", "upper_bound")
        )
        if seconds < 0 or lower > upper:
            raise GameError("the checkpoint is damaged: its seconds or its bounds are unsound")
        return Proof(digest, is_single, seconds, lower, upper, is_done, values)
