"""Solves a card game by passes, and then by the search of its tree if that is small."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import replace

from efgbnb import _core
from efgbnb._log import INFO, log
from efgbnb.cards.cost import in_bytes, memory_within, require_room
from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError
from efgbnb.settings import Settings
from efgbnb.solvers.initial import Initial, initial_behaviour
from efgbnb.solvers.run import Run
from efgbnb.solvers.supervision import ProgressCallback, Supervisor
from efgbnb.strategy.card_fitting import card_strategy, from_tree
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.result import Result

_MOST_SEARCHED_NODES = 2_000_000
# To write a tree out and index it, which cannot be cut short.
_SECONDS_PER_NODE, _BYTES_PER_NODE = 2.5e-6, 400


class CardRun(Supervisor):
    """Its bounds are chips. The set-up is part of the work, so limits and Ctrl-C apply to it."""

    def __init__(self, game: CardGame, player: int, settings: Settings) -> None:
        self.layout = game._maximiser(player)
        super().__init__(int(player), settings)
        cost = self.layout.cost(settings.threads)
        require_room(game._setting, "a solve", cost.least, settings.memory_limit)
        self.stores_opponent = cost.full <= memory_within(settings.memory_limit)
        if not self.stores_opponent:
            log(INFO, "no room for %s; the upper bound will be weak", in_bytes(cost.full))
        stake, gaps = game._largest_payoff, (settings.epsilon, settings.relative_gap)
        self.ledger = _core.Bounds(-stake, stake, self.stop, *gaps)
        self._proofs: _core.Proofs | None = None
        self._start: CardStrategy | None = None
        self._begin()

    def payoff_bounds(self) -> tuple[float, float]:
        return self.ledger.lower, self.ledger.upper

    def strategy(self) -> CardStrategy:
        weights = None if self._proofs is None else self._proofs.weights()
        return (
            self._start
            if weights is None and self._start is not None
            else CardStrategy(self.layout, weights)
        )

    def work(self, start: CardStrategy | None, brief: bool) -> None:
        self._start = start
        try:
            form = self.layout.setting.form(self.stop)
            passes = _core.Passes(form, self.settings.threads, self.stop)
            self._proofs = _core.Proofs(passes, self.layout.seating(form), self.ledger)
            if start is not None:
                self._proofs.offer(start._laid_out())
            self._proofs.solve(self.settings.seed, self.stores_opponent, brief)
        except _core.OutOfTimeError:
            pass


def solve_cards(
    game: CardGame,
    player: int,
    settings: Settings,
    search: Callable[[Run], Result],
    initial: Initial | None,
    progress: ProgressCallback | None,
) -> Result:
    """`search` is for the tree. The paper's methods work on nothing else."""
    game._maximiser(player)
    try:
        start = None if initial is None else card_strategy(game, player, initial)
    except GameError as error:
        raise GameError(f"initial: {error}") from None
    if settings.method != "auto":
        run = Run(game, player, settings)
        if start is not None:
            run.offer(initial_behaviour(game, player, start))
        return _with_cards(game, search(run))

    nodes, cards = game.num_nodes, CardRun(game, player, settings)
    small = nodes <= _MOST_SEARCHED_NODES
    small &= nodes * _BYTES_PER_NODE < memory_within(settings.memory_limit)
    small &= nodes * _SECONDS_PER_NODE < cards.stop.remaining / 3
    result = cards.supervise([lambda: cards.work(start, small)], progress)
    if not small or result.status != "numerical_limit":
        return result
    if nodes * _SECONDS_PER_NODE > cards.stop.remaining:
        return cards.supervise([lambda: cards.work(cards.strategy(), False)], progress)
    try:
        return _searched(game, result, cards.stop, search)
    except KeyboardInterrupt:
        return replace(result, status="interrupted")


def _searched(
    game: CardGame, before: Result, stop: _core.Stop, search: Callable[[Run], Result]
) -> Result:
    """The tree's chances are exact, so bounds on one game hold for the other."""
    log(INFO, "going on with the tree of %d nodes", game.num_nodes)
    behaviour = initial_behaviour(game, before.player, before)
    left = None if stop.remaining == math.inf else max(stop.remaining, 0)
    run = Run(game, before.player, replace(before.settings, time_limit=left))
    run.ledger.offer(behaviour)
    form, upper = run.form, before.upper_bound
    slack = 4 * sys.float_info.epsilon * (abs(upper) + abs(form.offset))
    run.ledger.prove((upper - form.offset + slack) / form.unit)
    run.follow(
        [*before.history[:-1], replace(before.history[-1], seconds=stop.elapsed - run.stop.elapsed)]
    )
    return replace(_with_cards(game, search(run)), settings=before.settings)


def _with_cards(game: CardGame, result: Result) -> Result:
    return replace(result, strategy=from_tree(game, result.player, result.strategy._behaviour))
