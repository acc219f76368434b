"""Keeps the solve of a card game in a file, and resumes it from there."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb._log import INFO, log
from efgbnb.cards.locks import LockedSetting
from efgbnb.errors import GameError
from efgbnb.formats.card_checkpoint import (
    SOLVE,
    TABLE_NAMES,
    card_checkpoint_in,
    is_unused,
    stored_array,
    unsound,
    write_card_checkpoint,
)
from efgbnb.io.archive import Pieces, array_in_pieces
from efgbnb.io.atomic import FilePath
from efgbnb.io.json_file import field
from efgbnb.solvers.cards.run import TABLES, CardRun
from efgbnb.solvers.saving import Keeping, Saver
from efgbnb.strategy.card_fitting import card_strategy
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.result import Progress

# A piece of a table ends at the first betting node after this many items.
_ITEMS_AT_ONCE = 250_000


class _Stored(NamedTuple):
    """What is left to resume once the strategy has gone to the run."""

    upper_bound: float
    seconds: float
    history: tuple[Progress, ...]
    state: dict[str, Any]
    annealed: NDArray[Any] | None


class CardCheckpointer(Saver):
    """The stored strategy is evaluated again, and the tables only speed the solve up. So the upper
    bound is all that is taken on trust."""

    def __init__(self, run: CardRun, keeping: Keeping) -> None:
        super().__init__(keeping, run.stop)
        self._run = run
        setting = run.layout.setting
        self._locks = setting.digest() if isinstance(setting, LockedSetting) else None
        self._stored: _Stored | None = None
        self._spare_iterations: object = None
        """Set if the file has tables that this solve has no room for. They stay in it."""
        if is_unused(keeping.path):
            return
        with card_checkpoint_in(keeping.path, SOLVE) as (result, state, arrays):
            if result.player != run.player:
                raise GameError(
                    f"the checkpoint is for player {result.player}, not player {run.player}"
                )
            assert isinstance(result.strategy, CardStrategy)
            if not run.layout.is_like(result.strategy._layout):
                same_game = run.layout.setting.is_like(result.strategy._layout.setting)
                raise GameError(
                    f"the checkpoint is for {'other buckets' if same_game else 'another game'}"
                )
            if (locks := state.get("locks")) != self._locks:
                how = "without" if locks is None else "under other" if self._locks else "under"
                raise GameError(f"the checkpoint was made {how} locks, which changes the game")
            run.starts.append(card_strategy(run.game, run.player, result.strategy))
            annealed = stored_array(arrays, "annealed", "f", 1) if "run" in state else None
            self._stored = _Stored(
                result.upper_bound, result.seconds, result.history, state, annealed
            )

    def begin(self) -> None:
        """After the set-up: resumes, or else writes the file at once, to learn now if it can."""
        if (stored := self._stored) is None:
            return self._write(self._path, with_tables=False)
        try:
            self._resume(stored)
        except GameError as error:
            raise GameError(f"{self._name}: {error}") from error.__cause__
        log(INFO, "resumed from %s after %.1f s", self._name, stored.seconds)

    def _resume(self, stored: _Stored) -> None:
        run, state = self._run, stored.state
        if stored.upper_bound < run.ledger.lower:
            raise GameError(
                "the checkpoint is damaged: its upper bound is below what a strategy guarantees"
            )
        run.ledger.prove(stored.upper_bound)
        run.follow(stored.history or run.history())
        if run.solver is None:
            return
        if (regrets := run.solver.regrets()) is not None and "iterations" in state:
            regrets.iterations = min(max(field(state, "iterations", int, "state"), 0), 2**30)
            for table in TABLES:
                _load_table(self._path, regrets, table)
        else:
            self._spare_iterations = state.get("iterations")
        if stored.annealed is not None:
            number = min(max(field(state, "run", int, "state"), 0), 2**30)
            run.solver.resume(number, field(state, "progress", float, "state"), stored.annealed)
        self._stored = None

    def _write(self, path: FilePath, with_tables: bool = True) -> None:
        if self._stored is not None:
            return  # the stop came before the set-up was over, so the file knows more
        run, state, arrays = self._run, dict[str, Any](), dict[str, Any]()
        with ExitStack() as stack:
            if self._spare_iterations is not None and not is_unused(path):
                state["iterations"] = self._spare_iterations
                arrays = {
                    name: stack.enter_context(array_in_pieces(path, name)) for name in TABLE_NAMES
                }
            if run.solver is not None and with_tables:
                if (regrets := run.solver.regrets()) is not None:
                    if run.sharing is not None:
                        run.sharing.collect(TABLES)
                    state["iterations"] = regrets.iterations
                    for table, name in zip(TABLES, TABLE_NAMES, strict=True):
                        store = partial(regrets.store, table)
                        arrays[name] = _pieces(regrets.first_places(table), store)
                if (place := run.solver.place()) is not None:
                    state["run"], state["progress"], arrays["annealed"] = place
            if self._locks is not None:
                state["locks"] = self._locks
            locked, strategy = tuple(run.layout.setting.locks), None
            if run.proofs is not None and run.proofs.is_by_hand:  # as large as a table
                arrays["weights"] = _pieces(run.layout.first_place, run.proofs.store)
                strategy = CardStrategy(run.layout, None)
            result = replace(run.result([], strategy), status="interrupted", locked=locked)
            write_card_checkpoint(path, SOLVE, result, state, arrays)
        log(INFO, "checkpoint %s written", self._name)


def _node_ranges(first_place: NDArray[np.int64]) -> Iterator[tuple[int, int]]:
    """The first betting node of each piece of a table, and the one after its last."""
    marks = np.arange(_ITEMS_AT_ONCE, first_place[-1], _ITEMS_AT_ONCE)
    return pairwise(
        sorted({0, *np.searchsorted(first_place, marks).tolist(), len(first_place) - 1})
    )


def _pieces(first_place: NDArray[np.int64], store: Callable[[int, int], NDArray[Any]]) -> Pieces:
    pieces = (store(*nodes) for nodes in _node_ranges(first_place))
    return Pieces(np.dtype(np.float32), (int(first_place[-1]),), pieces)


def _load_table(path: FilePath, regrets: _core.Regrets, table: int) -> None:
    first_place, name = regrets.first_places(table), TABLE_NAMES[table]
    ranges = list(_node_ranges(first_place))
    sizes = [int(first_place[end] - first_place[first]) for first, end in ranges]
    with array_in_pieces(path, name, sizes) as (dtype, shape, pieces):
        if dtype.kind != "f" or shape != (first_place[-1],):
            raise unsound(name)
        for nodes, piece in zip(ranges, pieces, strict=True):
            if not np.isfinite(piece).all():
                raise unsound(name)
            regrets.load(table, *nodes, piece.astype(np.float32, copy=False))
