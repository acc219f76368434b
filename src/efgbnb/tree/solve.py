"""The solve of an explicit game. The search runs in the core, which calls back only for its LP."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable, Collection, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from efgbnb import _core
from efgbnb.common.arrays import Reals
from efgbnb.common.log import INFO, log
from efgbnb.errors import prefixed
from efgbnb.io.atomic import FilePath
from efgbnb.model.backend import SolveRequest
from efgbnb.model.game import Game
from efgbnb.model.job import Pause, Postprocessor, SolveJob, Worker
from efgbnb.model.result import Progress, Result, Status, with_final
from efgbnb.model.settings import Settings
from efgbnb.model.strategy import Strategy
from efgbnb.runtime.postprocessing import allowed_loss, reserving
from efgbnb.tree.files.checkpoint import Checkpoint, damaged, read_checkpoint, write_checkpoint
from efgbnb.tree.fingerprint import checkpoint_digest
from efgbnb.tree.game import TreeGame, explicit, sequence_form_of
from efgbnb.tree.rows import stack
from efgbnb.tree.sequence_lp import assemble
from efgbnb.tree.snapshot import NodeBatch, Translation
from efgbnb.tree.strategy import TreeStrategy, initial_behaviour

if TYPE_CHECKING:
    from efgbnb.tree.lp import LinearProgram

# The incumbent renormalises a strategy that it is offered. No probability moves by more than this.
_RENORMALISING = 1e-12
# Evaluating a strategy again may cost it a few roundings, but not this fraction of the gap.
_EVALUATION_NOISE = 1e-5
# A solve may overrun its limit by a tenth and a second. Building the sequence form gets part of
# that, which leaves the rest for the work that cannot be cut short.
_OVERRUN_FRACTION, _OVERRUN_SECONDS = 0.1, 0.3
# Postprocessing takes time by the tree's size, but its proof against general recall is a search.
_SECONDS_PER_NODE, _SEARCH_FRACTION, _MOST_SEARCH_SECONDS = 1.5e-6, 0.02, 10.0


def tree_job(request: SolveRequest[TreeGame], settings: Settings) -> SolveJob:
    game, player, initial, checkpoint, baseline, *_ = request
    settings = reserving(settings, partial(postprocessing_seconds, game.num_nodes))
    deadline = _core.Stop()
    # An earlier strategy or search must not be answered with less than it already has.
    if settings.time_limit is not None and initial is None and checkpoint is None:
        deadline = _core.Stop((1 + _OVERRUN_FRACTION) * settings.time_limit + _OVERRUN_SECONDS)
    try:
        job = TreeJob(game, player, settings, deadline, baseline=baseline)
    except _core.OutOfTimeError:
        log(INFO, "time_limit before the sequence form was built")
        return _UniformJob(game, player, settings, deadline)
    job.start = None if initial is None else initial_behaviour(game, player, initial)
    return job


def postprocessing_seconds(nodes: int, time_limit: float) -> float:
    return min(_SEARCH_FRACTION * time_limit, _MOST_SEARCH_SECONDS) + _SECONDS_PER_NODE * nodes


class TreeJob(SolveJob):
    """Spatial branch and bound on the sequence form. The incumbent's bounds are scaled values."""

    saves_while_working = True
    _has_begun: bool
    _search: _core.Search | None
    _restored_nodes: NodeBatch | None

    def __init__(
        self,
        game: Game,
        player: int,
        settings: Settings,
        deadline: _core.Stop | None = None,
        *,
        baseline: Callable[[TreeJob], Status | None] | None = None,
        without: Collection[str] = (),
    ) -> None:
        """`without` names fields of `_core.SearchOptions` to switch off, in tests and ablations."""
        super().__init__(int(player), settings)
        refines = settings.refine_opponent
        self.form = sequence_form_of(game, player, refines, settings.own_payoffs, deadline)
        if settings.method == "auto":
            self.form.merge_opponent_subtrees()
        gaps = settings.epsilon, settings.relative_gap
        self.incumbent = _core.Incumbent(self.form, self.stop, *gaps)
        self.bounds, self.unit = self.incumbent, self.form.unit
        self.given_game, self.game = game, explicit(game)
        self.without, self.baseline = tuple(without), baseline
        self.start: Reals | None = None
        """A behaviour to begin with. The result guarantees at least as much."""
        self.coordinator: Worker | None = None
        """One more worker, which leases open nodes to a cluster."""
        self.audit: object = None
        """For tests: hears of every deduction, as cpp/bindings/python_audit.h describes."""
        self._start_value, self._start_was_cut_short = -math.inf, False
        self._restored: Checkpoint | None = None
        self._forget_search()

    def set_up(self, checkpoint: FilePath | None) -> bool:
        if self.start is not None:
            self.incumbent.offer(self.start)
            self._start_value = self.incumbent.lower
            # Against general recall the evaluation is a search. If that was cut short, a worse
            # strategy whose bound is easier to prove may become the incumbent.
            self._start_was_cut_short = not self.form.refinement_is_exact and self.stop.due
        if checkpoint is None or (stored := read_checkpoint(checkpoint)) is None:
            return False
        with prefixed(os.fspath(checkpoint)):
            self._restore(stored)
        return True

    def workers(self, pause: Pause) -> list[Worker]:
        if self.baseline is not None:
            return [partial(self.baseline, self)]
        own: list[Worker] = [partial(self.work, index) for index in range(self.settings.threads)]
        return own if self.coordinator is None else [*own, self.coordinator]

    def work(self, index: int) -> Status | None:
        search = self.search()
        return None if search is None else search.work(index, self.new_lp())

    def search(self) -> _core.Search | None:
        """The first caller makes it. None if the solve is over before it needs one."""
        with self._lock:
            if not self._has_begun and not self.incumbent.closed and not self.stop.due:
                self._has_begun = True
                search = self.new_search()
                if self._restored_nodes is not None:
                    _core.resume(search, self._restored_nodes)
                self._search = search
        return self._search

    def new_search(self, lease_seed: int | None = None) -> _core.Search:
        """With a `lease_seed` the search has no root, and works on nodes that are leased to it."""
        settings, options = self.settings, _core.SearchOptions()
        options.workers, options.seed = settings.threads, settings.seed
        if lease_seed is not None:
            options.leased_only, options.seed = True, lease_seed
        if settings.node_limit is not None:
            options.node_limit = settings.node_limit
        if settings.memory_limit is not None:
            options.memory_limit = settings.memory_limit * 1e6
        for technique in self.without:
            setattr(options, technique, False)
        program = assemble(self.form, self.stop)
        rows = stack([program.flow, program.simplex, program.response])
        columns = program.lower, program.upper
        return _core.Search(self.incumbent, rows, *columns, self.lp_tolerance, options, self.audit)

    def new_lp(self) -> LinearProgram:
        from efgbnb.tree.lp import LinearProgram  # a large card game's solve never loads HiGHS

        return LinearProgram(
            self.stop, self.lp_tolerance, unguarded_first=not self.form.is_badly_scaled
        )

    @property
    def lp_tolerance(self) -> float:
        """A feasibility tolerance that is negligible beside the gap asked for."""
        gap = 0 if self.form.is_badly_scaled else self.incumbent.cutoff - self.incumbent.lower
        return min(1e-7, max(1e-10, 1e-4 * gap))

    def auxiliary(self, incumbent: _core.Incumbent, **settings: Any) -> TreeJob:  # noqa: ANN401
        """A search that serves this job: the same game and stop, with other settings."""
        other = copy(self)
        other.bounds = other.incumbent = incumbent
        other.settings = replace(self.settings, **settings)
        other._forget_search()
        return other

    def payoff_bounds(self) -> tuple[float, float]:
        return self.form.payoff_below(self.bounds.lower), self.form.payoff_above(self.bounds.upper)

    def strategy(self) -> Strategy:
        return self._strategy_of(self.incumbent.behaviour())

    def outcome(self, causes: Sequence[Status]) -> Result:
        """A start that was not fully evaluated is kept, unless the incumbent is proved as good."""
        result, form = self.result(causes), self.form
        self._forget_search()
        if self.start is None or not self._start_may_be_better(result):
            return result
        if np.allclose(self.incumbent.behaviour(), self.start, rtol=0, atol=_RENORMALISING):
            return result
        least, most, _ = form.best_response(form.own.realization_plan(self.start), self.stop)
        if most <= self.incumbent.lower:
            return result
        lower = min(result.lower_bound, form.payoff_below(max(least, form.lowest)))
        return with_final(
            replace(result, strategy=self._strategy_of(self.start)), lower_bound=lower
        )

    def postprocessor(self, result: Result) -> Postprocessor | None:
        if self._start_may_be_better(result):
            return None
        form, behaviour, lower = self.form, self.incumbent.behaviour(), self.incumbent.lower
        loss = allowed_loss(result, (lower - self._start_value) * form.unit, form.unit) / form.unit

        def improve(stop: _core.Stop) -> tuple[Strategy, float] | None:
            found = _core.postprocess_tree(form, behaviour, lower, lower - loss, result.nodes, stop)
            return found and (self._strategy_of(found[0]), form.payoff_below(found[1]))

        seconds = _SECONDS_PER_NODE * len(form.payoff_of_entry)
        return Postprocessor(improve, seconds if form.refinement_is_exact else math.inf)

    def save(self, path: FilePath) -> None:
        # Workers run meanwhile, so the strategy is read last. It is then at least as good as any
        # incumbent that pruned a node, and as the history's lower bound.
        nodes = self.open_nodes()
        history = self.history()
        members = self._translation.store(nodes, self.incumbent.behaviour(), self.incumbent.upper)
        restored = self._restored
        if restored is not None and self._falls_short(history[-1], restored):
            # The stop may have come before the stored strategy was evaluated to the end.
            members["strategy"] = restored.strategy
            *earlier, last = restored.history
            now = replace(last, seconds=history[-1].seconds, nodes=history[-1].nodes)
            history = (*earlier, now)
        checkpoint = Checkpoint(
            game=self._digest,
            player=self.player,
            refine_opponent=self.settings.refine_opponent,
            epsilon=self.settings.epsilon,
            relative_gap=self.settings.relative_gap,
            history=history,
            **members,
        )
        write_checkpoint(checkpoint, path)

    def open_nodes(self) -> NodeBatch:
        """All that is left to search, at any moment and from any thread."""
        if self._search is not None:
            return NodeBatch(**_core.snapshot(self._search))
        return self._restored_nodes or NodeBatch.root(self.incumbent.upper)

    def _restore(self, stored: Checkpoint) -> None:
        incumbent, translation, settings = self.incumbent, self._translation, self.settings
        stored.check_origin(self._digest, self.player, settings.refine_opponent)
        if not translation.fits(stored):
            raise damaged("its numbers of actions and sequences are not the game's")
        nodes = translation.batch(stored)
        # The stored bound may be one against the opponent's refinement, or from a response that was
        # cut short. An exact one could then take all the time there is.
        claimed = (stored.history[-1].lower_bound - self.form.offset) / self.form.unit
        incumbent.confirm(translation.behaviour(stored), claimed - self._noise() / 2)
        upper = min(translation.upper(stored), nodes.bound_of_node.max(initial=nodes.discarded))
        if upper < incumbent.lower:
            raise damaged("its upper bound is below what a strategy guarantees")
        incumbent.prove_upper(upper)
        # Regions were discarded for being within the stored gap of the stored lower bound.
        is_stricter = (
            settings.epsilon < stored.epsilon
            or settings.relative_gap < stored.relative_gap
            or self._falls_short(self.progress(), stored)
        )
        self._restored_nodes = replace(nodes, provisional=nodes.provisional or is_stricter)
        self.continue_history(stored.history)
        self._restored = stored

    def _falls_short(self, now: Progress, stored: Checkpoint) -> bool:
        return now.lower_bound < stored.history[-1].lower_bound - self._noise() * self.form.unit

    def _noise(self) -> float:
        return _EVALUATION_NOISE * (self.incumbent.cutoff - self.incumbent.lower)

    def _start_may_be_better(self, result: Result) -> bool:
        return self._start_was_cut_short and result.status != "optimal"

    def _strategy_of(self, behaviour: Reals) -> Strategy:
        return TreeStrategy(self.player, self.game._table(self.player), behaviour)

    def _forget_search(self) -> None:
        self._lock, self._has_begun = threading.Lock(), False
        self._search = self._restored_nodes = None

    @cached_property
    def _translation(self) -> Translation:
        return Translation(self.form)

    @cached_property
    def _digest(self) -> str:
        return checkpoint_digest(self.game, self.player)


class _UniformJob(SolveJob):
    """Uniform play between the extreme payoffs, if the sequence form was not built in time."""

    def __init__(self, game: TreeGame, player: int, settings: Settings, stop: _core.Stop) -> None:
        super().__init__(player, settings)
        self.stop, self._table = stop, game._table(player)
        self.bounds = _core.Bounds(*_core.payoff_range(game._tree, player), stop, 0, 0)

    def workers(self, pause: Pause) -> list[Worker]:
        return []

    def strategy(self) -> Strategy:
        widths = self._table.widths
        return TreeStrategy(self.player, self._table, np.repeat(1 / widths, widths))
