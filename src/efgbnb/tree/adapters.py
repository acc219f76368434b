"""What the adapters to other libraries share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain

from efgbnb.common import checks
from efgbnb.errors import GameError, require, type_name
from efgbnb.model.result import Result, without_result
from efgbnb.model.solution import Solution
from efgbnb.model.strategy import Strategy
from efgbnb.tree.behaviour import Behaviour, check_same_game, checked_behaviour
from efgbnb.tree.game import TreeGame


def too_large(size: str, max_nodes: int) -> GameError:
    return GameError(
        f"the game has {size} nodes, but max_nodes is {max_nodes:,}; choose a smaller game or "
        "raise max_nodes"
    )


@contextmanager
def node_counter(shown: bool, extra: str, total: int | None) -> Iterator[Callable[[], object]]:
    """A function to call for each node. It moves a bar on standard error, if that is `shown`."""
    if not checks.switch("progress_bar", shown):
        yield lambda: None
        return
    tqdm = require("tqdm", extra).tqdm
    with tqdm(desc="Reading the game", total=total, unit=" nodes", unit_scale=True) as bar:
        yield bar.update


def strategy_of_player(given: Iterable[Result | Strategy | Solution]) -> dict[int, Strategy]:
    strategies: dict[int, Strategy] = {}
    parts = (some.results if isinstance(some, Solution) else [some] for some in given)
    for item in chain.from_iterable(parts):
        strategy = without_result(item)
        if not isinstance(strategy, Strategy):
            raise TypeError(f"expected a Strategy or a Result, not {type_name(item)}")
        if strategy.player in strategies:
            raise GameError(f"there are two strategies for player {strategy.player}")
        strategies[strategy.player] = strategy
    if not strategies:
        raise TypeError("expected at least one Strategy or Result to export")
    return strategies


def exported_behaviour(game: TreeGame, strategy: Strategy) -> Behaviour:
    """Raises GameError unless the strategy is for this imported game."""
    check_same_game(game, game._player(strategy.player), strategy)
    return checked_behaviour(game, strategy.player, strategy)
