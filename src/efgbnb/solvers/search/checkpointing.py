"""Keeps a tuned search in a file, and resumes it from there."""

from __future__ import annotations

from dataclasses import replace

from efgbnb._log import INFO, log
from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError
from efgbnb.formats.checkpoint_file import Checkpoint, damaged, read_checkpoint, write_checkpoint
from efgbnb.game.fingerprint import fingerprint
from efgbnb.io.archive import holds_arrays
from efgbnb.io.atomic import FilePath
from efgbnb.solvers.run import Run
from efgbnb.solvers.saving import Keeping, Saver
from efgbnb.solvers.search.translation import Translation
from efgbnb.solvers.search.tuned import TunedSearch
from efgbnb.strategy.result import Progress

# Evaluating a strategy again may cost it a few roundings, but not this share of the gap.
_EVALUATION_NOISE = 1e-5


class Checkpointer(Saver):
    """Resumes `search` from the file, or else writes the file at once, to learn now if it can."""

    def __init__(self, run: Run, search: TunedSearch, path: FilePath, interval: float) -> None:
        super().__init__(Keeping(path, interval), run.stop)
        self._run, self._search = run, search
        self._translation = Translation(run.form)
        self._game = fingerprint(run.game, run.player)
        self._loaded: Checkpoint | None = None
        # A small card game's tree takes over from the passes, and their file with it.
        follows_passes = isinstance(run.game, CardGame) and holds_arrays(path)
        if follows_passes or (checkpoint := read_checkpoint(path)) is None:
            self._write(path)
        else:
            try:
                self._resume(checkpoint)
            except GameError as error:
                raise GameError(f"{self._name}: {error}") from None
        self._due = run.stop.elapsed + interval

    def _write(self, path: FilePath) -> None:
        run = self._run
        # In this order, the strategy is at least as good as any that a region was discarded for,
        # and at least as good as the lower bound says.
        parcel = self._search.snapshot()
        history = run.history()
        members = self._translation.store(parcel, run.ledger.behaviour(), run.ledger.upper)
        loaded = self._loaded
        if loaded is not None and self._falls_short(history[-1], loaded):
            # The stop may have come before the stored strategy was evaluated to the end.
            members["strategy"] = loaded.strategy
            now = replace(loaded.history[-1], seconds=history[-1].seconds, nodes=history[-1].nodes)
            history = (*loaded.history[:-1], now)
        checkpoint = Checkpoint(
            game=self._game,
            player=run.player,
            refine_opponent=run.settings.refine_opponent,
            epsilon=run.settings.epsilon,
            relative_gap=run.settings.relative_gap,
            history=history,
            **members,
        )
        write_checkpoint(checkpoint, path)
        log(INFO, "checkpoint %s written: %d open regions", self._name, len(checkpoint.regions))

    def _resume(self, checkpoint: Checkpoint) -> None:
        run, ledger, translation = self._run, self._run.ledger, self._translation
        self._check_origin(checkpoint)
        parcel = translation.parcel(checkpoint)
        # The stored bound may be one against the opponent's refinement, or from a response that was
        # cut short. An exact one could then take all the time there is.
        claimed = (checkpoint.history[-1].lower_bound - run.form.offset) / run.form.unit
        run.offer(translation.behaviour(checkpoint), claimed - self._noise() / 2)
        searched = parcel.bound_of_node.max(initial=parcel.discarded)
        upper = min(translation.upper(checkpoint), searched)
        if upper < ledger.lower:
            raise damaged("its upper bound is below what a strategy guarantees")
        ledger.prove(upper)

        # Regions were discarded for being within the stored gap of the stored lower bound.
        stricter = (
            run.settings.epsilon < checkpoint.epsilon
            or run.settings.relative_gap < checkpoint.relative_gap
            or self._falls_short(run.progress(), checkpoint)
        )
        self._search.resume(replace(parcel, provisional=parcel.provisional or stricter))
        run.follow(checkpoint.history)
        self._loaded = checkpoint
        last, regions = checkpoint.history[-1], len(checkpoint.regions)
        message = "resumed from %s after %.1f s and %d nodes: %d open regions"
        log(INFO, message, self._name, last.seconds, last.nodes, regions)

    def _falls_short(self, now: Progress, checkpoint: Checkpoint) -> bool:
        noise = self._noise() * self._run.form.unit
        return now.lower_bound < checkpoint.history[-1].lower_bound - noise

    def _noise(self) -> float:
        ledger = self._run.ledger
        return _EVALUATION_NOISE * (ledger.cutoff - ledger.lower)

    def _check_origin(self, checkpoint: Checkpoint) -> None:
        player, refined = checkpoint.player, checkpoint.refine_opponent
        if player != self._run.player:
            raise GameError(f"the checkpoint is for player {player}, not player {self._run.player}")
        if checkpoint.game != self._game:
            raise GameError("the checkpoint is for another game, or was made under other locks")
        if refined != self._run.settings.refine_opponent:
            raise GameError(
                f"the checkpoint was made {'with' if refined else 'without'} refine_opponent "
                "(--refine-opponent), which changes the game"
            )
        if not self._translation.fits(checkpoint):
            raise damaged("its numbers of actions and sequences are not the game's")
