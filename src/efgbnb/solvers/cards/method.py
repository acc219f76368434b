"""Solves a card game by passes, and then by the search of its tree if that is small."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import TypeAlias

from efgbnb._log import INFO, log
from efgbnb.cards.cost import memory_within
from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError, warn
from efgbnb.formats.card_checkpoint import is_unused
from efgbnb.io.archive import holds_arrays
from efgbnb.settings import Settings
from efgbnb.solvers.cards.checkpointing import CardCheckpointer
from efgbnb.solvers.cards.old_checkpoints import start_from_old
from efgbnb.solvers.cards.run import CardRun, Sharing
from efgbnb.solvers.initial import Initial, initial_behaviour
from efgbnb.solvers.run import Run
from efgbnb.solvers.saving import Keeping
from efgbnb.solvers.search.method import tuned_search
from efgbnb.solvers.supervision import ProgressCallback
from efgbnb.strategy.card_fitting import card_strategy, from_tree
from efgbnb.strategy.old_betting import OLD_BETTING
from efgbnb.strategy.result import Result

MOST_SEARCHED_NODES = 2_000_000
# To write a tree out and index it, which cannot be cut short.
_SECONDS_PER_NODE, _BYTES_PER_NODE = 2.5e-6, 400
# To load the search and its kernels.
_SECONDS_TO_BEGIN = 0.3

Share: TypeAlias = Callable[[CardRun], AbstractContextManager[Sharing | None]]


def solve_cards(
    game: CardGame,
    player: int,
    settings: Settings,
    search: Callable[[Run], Result] = tuned_search,
    *,
    initial: Initial | None = None,
    progress: ProgressCallback | None = None,
    keeping: Keeping | None = None,
    share: Share | None = None,
) -> Result:
    """`search` is for the tree, and has its own checkpoints. The paper's methods need the tree."""
    game._maximiser(player)
    if game._setting.rules.old_betting:
        warn(f"this game has {OLD_BETTING}; for the true game, read its definition again")
    try:
        starts = [] if initial is None else [card_strategy(game, player, initial)]
    except GameError as error:
        raise GameError(f"initial: {error}") from None
    if keeping is not None and (old := start_from_old(game, player, keeping.path)) is not None:
        starts.insert(0, card_strategy(game, player, old))
        del old
    nodes = game.num_nodes
    small = nodes <= MOST_SEARCHED_NODES
    in_tree = small and keeping and not is_unused(keeping.path) and not holds_arrays(keeping.path)
    if settings.method != "auto" or in_tree:
        tree = Run(game, player, settings)
        for start in starts:
            tree.offer(initial_behaviour(game, player, start))
        return _with_cards(game, search(tree))

    held = 0 if initial is None else starts[-1]._weights.nbytes
    run = CardRun(game, player, settings, held)
    run.starts = starts
    small &= nodes * _BYTES_PER_NODE < memory_within(settings.memory_limit)
    seconds = _SECONDS_TO_BEGIN + nodes * _SECONDS_PER_NODE
    small &= seconds < run.stop.remaining / 3
    with share(run) if share and not small else nullcontext() as run.sharing:
        result = _by_passes(run, small, progress, keeping)
    if not small or result.status != "numerical_limit":
        return result
    try:
        if seconds <= run.stop.remaining and _has_tree(game):
            return _searched(game, result, run, search)
    except KeyboardInterrupt:
        return replace(result, status="interrupted")
    return _by_passes(run, False, progress, None)


def _has_tree(game: CardGame) -> bool:
    """Not so if it has no room, or if a deal's chance is too small for a double."""
    try:
        return game._tree is not None
    except (GameError, MemoryError) as error:
        log(INFO, "going on without the tree: %r", error)
        return False


def _by_passes(
    run: CardRun, brief: bool, progress: ProgressCallback | None, keeping: Keeping | None
) -> Result:
    saver = None if keeping is None else CardCheckpointer(run, keeping)

    def work() -> None:
        run.set_up(brief)
        if saver is None:
            run.work()
        else:
            saver.begin()
            try:
                run.work(saver.save_if_due)
            finally:
                saver.save_at_end()
        run.drop_tables()

    return run.supervise([work], progress)


def _searched(
    game: CardGame, before: Result, passes: CardRun, search: Callable[[Run], Result]
) -> Result:
    """The tree's chances are exact, so bounds on one game hold for the other."""
    log(INFO, "going on with the tree of %d nodes", game.num_nodes)
    behaviour = initial_behaviour(game, before.player, before)
    left = None if passes.stop.remaining == math.inf else max(passes.stop.remaining, 0)
    run = Run(game, before.player, replace(before.settings, time_limit=left))
    run.ledger.offer(behaviour)
    form, upper = run.form, before.upper_bound
    slack = 4 * sys.float_info.epsilon * (abs(upper) + abs(form.offset))
    run.ledger.prove((upper - form.offset + slack) / form.unit)
    seconds = passes.progress().seconds - run.stop.elapsed
    run.follow([*before.history[:-1], replace(before.history[-1], seconds=seconds)])
    result = _with_cards(game, search(run))
    # Scaling the passes' bound for the tree has rounded it upward.
    upper = max(min(result.upper_bound, upper), result.lower_bound)
    history = (*result.history[:-1], replace(result.history[-1], upper_bound=upper))
    return replace(result, upper_bound=upper, history=history, settings=before.settings)


def _with_cards(game: CardGame, result: Result) -> Result:
    return replace(result, strategy=from_tree(game, result.player, result.strategy._behaviour))
