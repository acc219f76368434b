"""What runs on a Dask worker: one game, set up once, and searched a loan at a time.

Messages are pickled here, as Dask would do anyway, so that it does not look through them.
"""

from __future__ import annotations

import itertools
import pickle
import queue
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, NamedTuple

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb.errors import GameError
from efgbnb.game.game import Game
from efgbnb.settings import Settings
from efgbnb.solvers.run import Run
from efgbnb.solvers.search.parcel import Parcel
from efgbnb.solvers.search.tuned import make_program, make_search

# Seeds of different workers lie this far apart, which leaves one for each thread.
_SEED_STEP = 1 << 16


class Job(NamedTuple):
    game: Game
    player: int
    settings: Settings
    without: tuple[str, ...]
    layout: tuple[object, ...]


class Task(NamedTuple):
    parcel: Parcel
    quota: int
    seconds: float
    lower: float
    behaviour: Reals


class Answer(NamedTuple):
    parcel: Parcel
    nodes: int
    seconds: float
    upper: float
    """For the whole game, and proved without the search."""
    behaviour: Reals | None
    """If it is better than the task's."""


def layout_of(form: _core.SequenceForm) -> tuple[object, ...]:
    """What two processes must agree on to mean the same by a parcel."""
    sizes = (form.own.sequences, form.own.actions, form.opponent.sequences, form.opponent.points)
    return (form.offset, form.unit, *sizes)


class Station:
    def __init__(self, job: bytes, number: int, time_limit: float) -> None:
        game, player, settings, self._without, layout = pickle.loads(job)
        settings = replace(settings, threads=1, node_limit=None, time_limit=time_limit)
        settings = replace(settings, own_payoffs=True)  # the caller has checked the sums
        self._run = Run(game, player, settings)
        if layout_of(self._run.form) != layout:
            raise GameError("it indexes the game otherwise, so it has another version of efgbnb")
        self._seeds = itertools.count(settings.seed + number * _SEED_STEP)
        self._idle: queue.SimpleQueue[_core.Borrower] = queue.SimpleQueue()
        self._idle.put(self._new_borrower())

    def work(self, task: Task) -> tuple[dict[str, Any], int]:
        """On a new thread, since other jobs use Dask's for HiGHS too: see LinearProgram."""
        try:
            borrower = self._idle.get_nowait()
        except queue.Empty:
            borrower = self._new_borrower()
        with ThreadPoolExecutor(1, "efgbnb") as thread:
            left = thread.submit(borrower.work, task.parcel, task.quota, task.seconds).result()
        self._idle.put(borrower)
        return left

    def _new_borrower(self) -> _core.Borrower:
        run = self._run
        search = make_search(run, self._without, borrower_seed=next(self._seeds) % 2**64)
        return _core.Borrower(search, make_program(run))


def serve(station: Station, message: bytes) -> bytes:
    """From a Task to its Answer."""
    task: Task = pickle.loads(message)
    ledger, start = station._run.ledger, time.perf_counter()
    if task.lower > ledger.lower:
        ledger.offer(task.behaviour)
    fields, nodes = station.work(task)
    better = ledger.behaviour() if ledger.lower > task.lower else None
    seconds = time.perf_counter() - start
    return pickle.dumps(Answer(Parcel(**fields), nodes, seconds, ledger.upper, better))
