"""Keeps the learning of buckets in a file, and resumes it from there."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from efgbnb._log import INFO, log
from efgbnb.cards.layout import Layout
from efgbnb.errors import GameError
from efgbnb.formats.card_checkpoint import (
    LEARNING,
    CardCheckpoint,
    card_checkpoint_in,
    is_unused,
    stored_array,
    write_card_checkpoint,
)
from efgbnb.formats.cards.strategy_file import Arrays, strategy_in
from efgbnb.io.atomic import FilePath
from efgbnb.io.json_file import field
from efgbnb.learning.regrouping import Mixture, fits
from efgbnb.learning.run import Learning, Soft
from efgbnb.solvers.cards.old_checkpoints import move_aside
from efgbnb.solvers.saving import Keeping, Saver
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.old_betting import carried_over, is_old_twin
from efgbnb.strategy.result import Progress


class LearningCheckpointer(Saver):
    """No bound is taken on trust: the stored strategies are evaluated again."""

    def __init__(self, run: Learning, keeping: Keeping) -> None:
        super().__init__(keeping, run.stop)
        self._run = run
        self.strategies: tuple[CardStrategy, ...] = ()
        self._history: tuple[Progress, ...] = ()
        if not is_unused(keeping.path):
            with card_checkpoint_in(keeping.path, LEARNING) as stored:
                is_old = self._load(stored)
            if is_old:
                move_aside(keeping.path)

    def begin(self) -> None:
        """Once the run has its start: counts on, or else writes the file, to see if it can."""
        if not self.strategies:
            return self._write(self._path)
        self._run.follow(self._history or self._run.history())
        log(INFO, "resumed from %s in run %d", self._name, self._run.runs + 1)

    def _load(self, stored: CardCheckpoint) -> bool:
        """Returns whether it was made under the old betting. Only its strategies count then."""
        run, (result, state, arrays) = self._run, stored
        assert isinstance(result.strategy, CardStrategy)
        setting, layout = run.game._setting, result.strategy._layout
        is_old = is_old_twin(layout.setting, setting)
        if not is_old and not setting.is_like(layout.setting):
            raise GameError("the checkpoint is for another game")
        for name, ours in (("players", list(run.players)), ("counts", run.counts)):
            if (theirs := field(state, name, list, "state")) != ours:
                raise GameError(f"the checkpoint is for the {name} {theirs}, not {ours}")
        found = [result.strategy]
        if len(run.players) == 2:
            second = arrays | {"weights": stored_array(arrays, "weights2", "f", 1)}
            found.append(strategy_in(result.to_dict(), second, 2))
        if result.player != run.players[0] or not fits(layout.counts, run.counts):
            raise GameError("the checkpoint is damaged: its strategy is not what it says")
        if is_old:
            self.strategies = tuple(carried_over(strategy, setting) for strategy in found)
            return True
        self.strategies = tuple(
            CardStrategy(Layout(setting, s.player, layout.buckets), s._weights) for s in found
        )
        self._history, run.runs = (
            result.history,
            min(max(field(state, "runs", int, "state"), 0), 2**30),
        )
        if "progress" in state:
            run.resumed = Soft(
                min(max(field(state, "progress", float, "state"), 0), 1),
                [_mixture(arrays, r, count) for r, count in enumerate(run.counts, 1)],
                [stored_array(arrays, f"soft{player}", "f", 1) for player in run.players],
            )
        return False

    def _write(self, path: FilePath) -> None:
        run, soft = self._run, self._run.soft()
        assert run.best is not None
        if self.strategies and not run.has_proof:
            return  # the stop came before anything was proved again, so the file knows more
        state: dict[str, Any] = {"players": run.players, "counts": run.counts, "runs": run.runs}
        arrays: Arrays = {f"weights{s.player}": s._weights for s in run.best.strategies[1:]}
        if soft is not None:
            state["progress"] = soft.progress
            arrays |= {
                f"soft{p}": some for p, some in zip(run.players, soft.behaviours, strict=True)
            }
            for round_, mixture in enumerate(soft.mixtures, 1):
                if mixture is not None:
                    arrays[f"size{round_}"] = np.array(mixture.buckets)
                    arrays[f"slots{round_}"], arrays[f"shares{round_}"] = (
                        mixture.bucket,
                        mixture.share,
                    )
        result = replace(run.result_of(0), status="interrupted")
        write_card_checkpoint(path, LEARNING, result, state, arrays)
        log(INFO, "checkpoint %s written", self._name)


def _mixture(arrays: Arrays, round_: int, count: int | None) -> Mixture | None:
    if count is None:
        return None
    size = int(stored_array(arrays, f"size{round_}", "i", 0))
    if not 0 < size <= count:
        raise GameError("the checkpoint is damaged: it has more buckets than it says")
    return Mixture(
        size,
        stored_array(arrays, f"slots{round_}", "i", 2),
        stored_array(arrays, f"shares{round_}", "f", 2),
    )
