"""What runs on a Dask worker for a card game: it walks its boards of each pass."""

from __future__ import annotations

import pickle
import threading
from typing import NamedTuple

import numpy as np
from distributed import get_worker
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.layout import Layout


class Errand(NamedTuple):
    """Its parts are done in this order. Tables are those of regret matching, on these boards."""

    boards: tuple[int, int]
    tables: dict[int, NDArray[np.float32]] | None
    """To begin with; those that are missing are zeros."""
    message: bytes | None
    """A pass, as cpp/passes/remote.h describes."""
    wanted: tuple[int, ...]
    goes_on: bool
    """Whether the sender counts on the tables that earlier errands have left."""


class BoardStation:
    def __init__(self, job: bytes, number: int, time_limit: float) -> None:
        layout: Layout = pickle.loads(job)
        form = layout.setting.form(_core.Stop(time_limit))
        passes = _core.Passes(form, get_worker().state.nthreads, _core.Stop())
        self._helper = _core.BoardHelper(passes, layout.seating(form))
        # A task that its sender has given up may still be running.
        self._lock = threading.Lock()
        self._is_new = True


def serve(station: BoardStation, task: bytes) -> bytes:
    """From an Errand to the answer to its pass, and the tables that it wants."""
    boards, tables, message, wanted, goes_on = pickle.loads(task)
    with station._lock:
        if goes_on and station._is_new:
            raise RuntimeError("Dask has made its station anew, without the tables")
        station._is_new &= tables is None
        helper = station._helper
        for table, items in (tables or {}).items():
            helper.regrets().write(table, boards, items)
        answer = None if message is None else helper.serve(message, boards)
        return pickle.dumps(
            (answer, {table: helper.regrets().read(table, boards) for table in wanted})
        )
