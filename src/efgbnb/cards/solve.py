"""The solve of a card game: by passes, and then by the search of its tree if that is small."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Protocol

import numpy as np

from efgbnb import _core
from efgbnb.cards.cost import Cost, memory_within, require_room
from efgbnb.cards.files.results import (
    COMPACT,
    SOLVE,
    TABLE_NAMES,
    TABLES,
    card_checkpoint_in,
    load_table,
    stored_array,
    stored_count,
    table_pieces,
    write_card_checkpoint,
)
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout, LockedSpec
from efgbnb.cards.old_checkpoints import start_from_old
from efgbnb.cards.play import card_strategy, from_tree
from efgbnb.cards.postprocessing import card_postprocessor, seconds_for_postprocessing
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.arrays import Reals
from efgbnb.common.figures import in_bytes
from efgbnb.common.log import INFO, log
from efgbnb.errors import GameError, prefixed
from efgbnb.io.archive import array_in_pieces, holds_arrays
from efgbnb.io.atomic import FilePath, is_unused
from efgbnb.io.json_file import field
from efgbnb.model.backend import SolveRequest
from efgbnb.model.job import Pause, Postprocessor, SolveJob, Worker
from efgbnb.model.result import Progress, Result, Status, with_final
from efgbnb.model.settings import Settings
from efgbnb.model.strategy import Strategy
from efgbnb.runtime.postprocessing import reserving
from efgbnb.tree.game import explicit
from efgbnb.tree.solve import TreeJob
from efgbnb.tree.strategy import initial_behaviour

MOST_SEARCHED_NODES = 2_000_000
# Writing the tree out and indexing it cannot be interrupted, so its cost is estimated first.
_SECONDS_PER_NODE, _BYTES_PER_NODE, _SECONDS_TO_BEGIN = 2.5e-6, 400, 0.3
# To prove what a start without buckets guarantees, for each action and by the size of its weights.
# Doubles are copied several times, and are made into plans.
_BYTES_TO_OFFER = {2: 0, 4: 6, 8: 56}
# The keys of a checkpoint's state that describe its tables.
_ABOUT_TABLES = ("iterations", "half", COMPACT)


def is_small(game: CardGame) -> bool:
    """Whether its solve may end in the search of its tree."""
    return game.num_nodes <= MOST_SEARCHED_NODES


def job_by_passes(
    request: SolveRequest[CardGame], settings: Settings, start: CardStrategy | None
) -> SolveJob:
    """`start` is the request's, with the game's own buckets."""
    game, player, _, checkpoint, baseline, *_ = request
    nodes_searched = game.num_nodes if is_small(game) else 0
    seconds = partial(seconds_for_postprocessing, game, nodes_searched, settings.threads)
    settings = reserving(settings, seconds)
    starts = [] if start is None else [start]
    path = checkpoint and checkpoint.path
    if path and (old := start_from_old(game, player, path)) is not None:
        starts.insert(0, card_strategy(game, player, old))
    if baseline is not None or (is_small(game) and path and _is_tree_checkpoint(path)):
        return WrittenOutJob(game, player, settings, starts, start is not None, baseline)
    return CardJob(game, player, settings, starts, start)


class RemotePasses(Protocol):
    """Spreads each pass over other processes. `DistributedPasses` has the core's methods too."""

    def begin(self, form: _core.CardForm, regrets: _core.RegretTables | None) -> None: ...

    def collect(self, tables: Sequence[int]) -> None: ...


class CardJob(SolveJob):
    """Discounted CFR, and annealing if the player forgets. Its bounds are chips.

    Of a checkpoint only the upper bound is taken on trust: the strategy is evaluated again, and the
    tables only speed the solve up.
    """

    def __init__(
        self,
        game: CardGame,
        player: int,
        settings: Settings,
        starts: Sequence[CardStrategy] = (),
        initial: CardStrategy | None = None,
    ) -> None:
        """`initial` is the user's among the `starts`. The result guarantees at least as much."""
        super().__init__(int(player), settings)
        self.game = game
        self.layout = game._maximiser(player)
        self._initial = initial
        self._starts = list(starts)
        cost, held = self._cost(), self._bytes_of_starts()
        require_room(game._spec, "a solve", cost.least_bytes + held, settings.memory_limit)
        room = memory_within(settings.memory_limit, settings.threads)
        has_room = cost.full_bytes + held <= room
        self._stores_opponent = self.layout.per_hand or has_room
        self._is_half = self.layout.per_hand and cost.least_bytes < cost.full_bytes
        self.needs_half = self._is_half and not has_room
        """Whether there is no room for the tables in single precision."""
        if not self._stores_opponent:
            _log_weak_bound(in_bytes(cost.full_bytes))
        self.unit = game._spec.payoff_bound
        gaps = settings.epsilon, settings.relative_gap
        self.bounds = _core.Bounds(-self.unit, self.unit, self.stop, *gaps)
        self.leads_to_tree = (
            is_small(game)
            and game.num_nodes * _BYTES_PER_NODE < memory_within(settings.memory_limit)
            and self._seconds_for_tree() < self.stop.remaining / 3
        )
        """Whether the search of the tree follows. If so, the passes give up sooner."""
        self.remote: RemotePasses | None = None
        self.solver: _core.CardSolver | None = None
        self.certifier: _core.Certifier | None = None
        self._has_worked = self._has_annealed = self._keeps_checkpoint = False
        self._kept_tables: dict[str, Any] = {}
        """The state of a checkpoint's tables that this solve has no room for. They stay in it."""

    def _cost(self) -> Cost:
        return self.layout.cost(self.settings.threads)

    def _bytes_of_starts(self) -> float:
        return bytes_of_start(self._initial)

    @property
    def bytes_needed(self) -> float:
        return self._cost().full_bytes if self._stores_opponent else self._cost().least_bytes

    def set_up(self, checkpoint: FilePath | None) -> bool:
        """Leaves no solver if the stop comes first."""
        if checkpoint is None or is_unused(checkpoint):
            self._is_half &= self.remote is None
            self._make_solver()
            return False
        stored = self._read(checkpoint)
        self._make_solver()
        with prefixed(os.fspath(checkpoint)):
            self._restore(checkpoint, *stored)
        return True

    def workers(self, pause: Pause) -> list[Worker]:
        return [partial(self._work, pause)]

    def _work(self, pause: Pause) -> None:
        self._has_worked = True
        if self.solver is None:
            return
        with suppress(_core.OutOfTimeError):
            if self.remote is not None:
                self.remote.begin(self.layout.spec.form(self.stop), self.solver.regrets())
            self.solver.run(pause, self.remote)

    def outcome(self, causes: Sequence[Status]) -> Result:
        self._has_annealed = self.solver is not None and self.solver.annealing_state() is not None
        regrets = None if self.solver is None else self.solver.regrets()
        self._is_half = regrets is not None and regrets.is_half
        del regrets
        self.solver = None  # its tables make room for the result's copy of the strategy
        return self.result(causes)

    def successor(self, result: Result) -> SolveJob | None:
        """The search of the tree; or this job again, in full, if the tree cannot be had."""
        if not self.leads_to_tree or result.status != "numerical_limit":
            return None
        self.leads_to_tree = False
        if self._seconds_for_tree() > self.stop.remaining:
            return self
        try:
            explicit(self.game)
        except (GameError, MemoryError) as error:  # no room, or a chance too small for a double
            log(INFO, "going on without the tree: %r", error, is_step=True)
            return self
        log(INFO, "going on with the tree of %d nodes", self.game.num_nodes, is_step=True)
        left = None if self.settings.time_limit is None else max(self.stop.remaining, 0)
        settings = replace(self.settings, time_limit=left)
        has_initial = self._initial is not None
        job = WrittenOutJob(self.game, self.player, settings, [result.strategy], has_initial)
        job.continue_from(result, self.progress().seconds)
        return job

    def postprocessor(self, result: Result) -> Postprocessor:
        self.certifier = None  # it holds another copy of the strategy
        return card_postprocessor(result, self._initial)

    def strategy(self) -> CardStrategy:
        weights = None if self.certifier is None else self.certifier.weights()
        if weights is None and self._starts:
            return self._starts[-1]
        # Before there is a certifier, the hands may not be listed.
        stored = self.layout if self.certifier is None else self.layout.compact
        return CardStrategy(self.layout, weights, stored)

    def cause_of_stall(self) -> str:
        if self._is_half:
            return "regret matching has stopped gaining in half precision, and has no room for more"
        if not self._has_annealed:
            return "regret matching has stopped gaining: its single precision cannot close the gap"
        upper = (
            "is that of a player who remembers its earlier buckets"
            if self._stores_opponent
            else "is weak, for lack of room for the opponent's tables"
        )
        return f"annealing has stopped gaining, and the upper bound {upper}"

    def save(self, path: FilePath) -> None:
        if self._keeps_checkpoint:
            return
        state, arrays = dict[str, Any](), dict[str, Any]()
        with ExitStack() as stack:
            if self._kept_tables and not is_unused(path):
                state |= self._kept_tables
                for name in TABLE_NAMES:
                    arrays[name] = stack.enter_context(array_in_pieces(path, name))
            if self.solver is not None and self._has_worked:
                if (regrets := self.solver.regrets()) is not None:
                    if self.remote is not None:
                        self.remote.collect(TABLES)
                    state["iterations"] = regrets.iterations
                    state |= {"half": True} if regrets.is_half else {}
                    state |= {COMPACT: True} if any(map(self._full_layout, TABLES)) else {}
                    dtype = np.float16 if regrets.is_half else np.float32
                    for table, name in enumerate(TABLE_NAMES):
                        store = partial(regrets.store, table)
                        arrays[name] = table_pieces(regrets.first_of_node(table), store, dtype)
                if (annealing := self.solver.annealing_state()) is not None:
                    state["run"], state["progress"], arrays["annealed"] = annealing
            if self._digest_of_locks is not None:
                state["locks"] = self._digest_of_locks
            strategy = None
            if self.certifier is not None and self.certifier.is_per_hand:  # as large as a table
                compact, store_best = self.layout.compact, self.certifier.store
                arrays["weights"] = table_pieces(
                    compact.first_action, store_best, store_best(0, 0).dtype
                )
                strategy = CardStrategy(self.layout, None, compact)
            locked = tuple(self.layout.spec.locks)
            result = replace(self.result((), strategy), status="interrupted", locked=locked)
            write_card_checkpoint(path, SOLVE, result, state, arrays)

    def _full_layout(self, table: int) -> Layout | None:
        """The table's layout with every hand, if it leaves some out."""
        layout = self.game._layouts[table // 2]
        return None if layout.compact is layout else layout

    def _make_certifier(self, passes: _core.Passes) -> _core.Certifier:
        self.certifier = _core.Certifier(passes, self.layout.compact.view(), self.bounds)
        for place in range(len(self._starts)):  # a loop variable would keep one alive
            self.certifier.offer(self._starts[place]._compacted())
        if self.bounds.lower > -self.unit:
            self._starts.clear()  # the certifier holds the best of them
        return self.certifier

    def _make_solver(self) -> None:
        with suppress(_core.OutOfTimeError):
            if self.certifier is None:
                passes = self.layout.spec.passes(self.stop, self.settings.threads)
                self.certifier = self._make_certifier(passes)
            try:
                self.solver = self._new_solver(self.certifier)
            except MemoryError:
                if self.layout.per_hand or not self._stores_opponent:
                    raise
                _log_weak_bound("the opponent's tables")
                self._stores_opponent = False
                self.solver = self._new_solver(self.certifier)

    def _new_solver(self, certifier: _core.Certifier) -> _core.CardSolver:
        options = self._stores_opponent, self.leads_to_tree, self._is_half, not self.needs_half
        return _core.CardSolver(certifier, self.settings.seed, *options)

    def _read(self, path: FilePath) -> tuple[Sequence[Progress], float, dict[str, Any], Any]:
        """Adds the stored strategy to the starts. Returns the rest, which `_restore` takes."""
        with card_checkpoint_in(path, SOLVE) as (result, strategy, state, arrays):
            if result.player != self.player:
                raise GameError(
                    f"the checkpoint is for player {result.player}, not player {self.player}"
                )
            if not self.layout.is_like(strategy._layout):
                is_same_game = self.layout.spec.is_like(strategy._layout.spec)
                raise GameError(
                    f"the checkpoint is for {'other buckets' if is_same_game else 'another game'}"
                )
            if (locks := state.get("locks")) != (ours := self._digest_of_locks):
                how = "without" if locks is None else "under other" if ours else "under"
                raise GameError(f"the checkpoint was made {how} locks, which changes the game")
            self._starts.append(card_strategy(self.game, self.player, strategy))
            annealed = stored_array(arrays, "annealed", "f", 1) if "run" in state else None
            if "iterations" in state:
                self._is_half = state.get("half") is True
                if self.needs_half and not self._is_half:
                    needed, limit = self._cost().full_bytes, self.settings.memory_limit
                    require_room(self.game._spec, "going on from this checkpoint", needed, limit)
            return result.history, result.upper_bound, state, annealed

    def _restore(
        self,
        path: FilePath,
        history: Sequence[Progress],
        upper: float,
        state: dict[str, Any],
        annealed: Reals | None,
    ) -> None:
        if upper < self.bounds.lower:
            raise GameError(
                "the checkpoint is damaged: its upper bound is below what a strategy guarantees"
            )
        self.bounds.prove_upper(upper)
        self.continue_history(history or self.history())
        if self.solver is None:  # stopped during the set-up, so saving would lose the tables
            self._keeps_checkpoint = True
            return
        if (regrets := self.solver.regrets()) is not None and "iterations" in state:
            regrets.iterations = stored_count(state, "iterations")
            for table in TABLES:
                load_table(
                    path, regrets, table, None if COMPACT in state else self._full_layout(table)
                )
        else:
            self._kept_tables = {key: state[key] for key in _ABOUT_TABLES if key in state}
        if regrets is not None and self.remote is not None:
            regrets.widen()
        if annealed is not None:
            progress = field(state, "progress", float, "state")
            self.solver.resume(stored_count(state, "run"), progress, annealed)

    def _seconds_for_tree(self) -> float:
        return _SECONDS_TO_BEGIN + self.game.num_nodes * _SECONDS_PER_NODE

    @cached_property
    def _digest_of_locks(self) -> str | None:
        return spec.digest() if isinstance(spec := self.layout.spec, LockedSpec) else None


class WrittenOutJob(TreeJob):
    """The search of a card game's tree. It is the same game, so the passes' bounds hold here."""

    def __init__(
        self,
        game: CardGame,
        player: int,
        settings: Settings,
        starts: Sequence[Strategy],
        keeps_guarantee: bool,
        baseline: Callable[[TreeJob], Status | None] | None = None,
    ) -> None:
        """With `keeps_guarantee`, postprocessing may not go below what the `starts` guarantee."""
        super().__init__(game, player, settings, baseline=baseline)
        self._cards, self._upper_of_passes = game, math.inf
        for start in starts:
            self.incumbent.offer(initial_behaviour(self.game, player, start))
        if keeps_guarantee:
            self._start_value = self.incumbent.lower

    def continue_from(self, passes: Result, seconds: float) -> None:
        """Takes over the upper bound and the history of the passes, which have run for so long."""
        form, upper = self.form, passes.upper_bound
        slack = 4 * sys.float_info.epsilon * (abs(upper) + abs(form.offset))
        self.incumbent.prove_upper((upper - form.offset + slack) / form.unit)
        self._upper_of_passes = upper
        self.continue_history(with_final(passes, seconds=seconds - self.stop.elapsed).history)

    def payoff_bounds(self) -> tuple[float, float]:
        """Scaling the passes' upper bound for the tree has rounded it upward."""
        lower, upper = super().payoff_bounds()
        return lower, max(min(upper, self._upper_of_passes), lower)

    def _strategy_of(self, behaviour: Reals) -> CardStrategy:
        return from_tree(self._cards, self.player, behaviour)


def bytes_of_start(start: CardStrategy | None) -> float:
    """What a solve needs for it, beyond the tables."""
    if start is None:
        return 0
    layout, weights = start._layout, start._weights
    if not layout.per_hand:
        return weights.nbytes
    held = (layout.spec.weights[layout.player - 1][layout.spec.is_off_board] > 0).mean()
    return float(weights.nbytes + held * layout.size * _BYTES_TO_OFFER[start._exact_type.itemsize])


def _is_tree_checkpoint(path: FilePath) -> bool:
    return not is_unused(path) and not holds_arrays(path)


def _log_weak_bound(tables: str) -> None:
    log(INFO, "no room for %s; the upper bound will be weak", tables, is_step=True)
