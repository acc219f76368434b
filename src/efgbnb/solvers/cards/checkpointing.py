"""Keeps the solve of a card game in a file, and resumes it from there."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from efgbnb._log import INFO, log
from efgbnb.cards.locks import LockedSetting
from efgbnb.errors import GameError
from efgbnb.formats.card_checkpoint import (
    SOLVE,
    CardCheckpoint,
    card_checkpoint_in,
    is_unused,
    stored_array,
    write_card_checkpoint,
)
from efgbnb.io.atomic import FilePath
from efgbnb.io.json_file import field
from efgbnb.solvers.cards.run import TABLES, CardRun
from efgbnb.solvers.saving import Keeping, Saver
from efgbnb.strategy.card_fitting import card_strategy
from efgbnb.strategy.cards import CardStrategy


class CardCheckpointer(Saver):
    """The stored strategy is evaluated again, and the tables only speed the solve up. So the upper
    bound is all that is taken on trust."""

    def __init__(self, run: CardRun, keeping: Keeping) -> None:
        super().__init__(keeping, run.stop, self._write)
        self._run = run
        setting = run.layout.setting
        self._locks = setting.digest() if isinstance(setting, LockedSetting) else None
        self._stored: CardCheckpoint | None = None
        # Tables that this solve has no room for stay in the file, for one that has.
        self._spare: tuple[dict[str, Any], dict[str, Any]] = {}, {}
        if is_unused(keeping.path):
            return
        with card_checkpoint_in(keeping.path, SOLVE) as stored:
            result = stored.result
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
            if (locks := stored.state.get("locks")) != self._locks:
                how = "without" if locks is None else "under other" if self._locks else "under"
                raise GameError(f"the checkpoint was made {how} locks, which changes the game")
            run.starts.append(card_strategy(run.game, run.player, result.strategy))
            self._stored = stored

    def begin(self) -> None:
        """After the set-up: resumes, or else writes the file at once, to learn now if it can."""
        if (stored := self._stored) is None:
            return self._write(self._path, with_tables=False)
        try:
            self._resume(stored)
        except GameError as error:
            raise GameError(f"{self._name}: {error}") from None
        log(INFO, "resumed from %s after %.1f s", self._name, stored.result.seconds)

    def _resume(self, stored: CardCheckpoint) -> None:
        run, (result, state, arrays) = self._run, stored
        if result.upper_bound < run.ledger.lower:
            raise GameError(
                "the checkpoint is damaged: its upper bound is below what a strategy guarantees"
            )
        run.ledger.prove(result.upper_bound)
        run.follow(result.history or run.history())
        if run.solver is None:
            return
        if (regrets := run.solver.regrets()) is not None and "iterations" in state:
            regrets.iterations = min(max(field(state, "iterations", int, "state"), 0), 2**30)
            for table in TABLES:
                regrets.load(table, stored_array(arrays, f"table{table}", "f", 1))
                del arrays[f"table{table}"]
        elif "iterations" in state:
            tables = {name: array for name, array in arrays.items() if name.startswith("table")}
            self._spare = {"iterations": state["iterations"]}, tables
        if "run" in state:
            place = (
                min(max(field(state, "run", int, "state"), 0), 2**30),
                field(state, "progress", float, "state"),
            )
            run.solver.resume(*place, stored_array(arrays, "annealed", "f", 1))
        self._stored = None

    def _write(self, path: FilePath, with_tables: bool = True) -> None:
        if self._stored is not None:
            return  # the stop came before the set-up was over, so the file knows more
        run, state, arrays = self._run, dict(self._spare[0]), dict(self._spare[1])
        if run.solver is not None and with_tables:
            if (regrets := run.solver.regrets()) is not None:
                if run.sharing is not None:
                    run.sharing.collect(TABLES)
                state["iterations"] = regrets.iterations
                arrays = {f"table{table}": partial(regrets.store, table) for table in TABLES}
            if (place := run.solver.place()) is not None:
                state["run"], state["progress"], arrays["annealed"] = place
        if self._locks is not None:
            state["locks"] = self._locks
        locked = tuple(run.layout.setting.locks)
        result = replace(run.result([]), status="interrupted", locked=locked)
        write_card_checkpoint(path, SOLVE, CardCheckpoint(result, state, arrays))
        log(INFO, "checkpoint %s written", self._name)
