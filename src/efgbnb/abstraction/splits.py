"""Where an abstraction would gain most by telling things apart again."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from efgbnb import _checks, _core
from efgbnb._arrays import Reals
from efgbnb.abstraction.abstraction import Abstraction
from efgbnb.abstraction.cards import CardAbstraction
from efgbnb.abstraction.partition import merged_tree
from efgbnb.cards.cost import require_room
from efgbnb.game.form import sequence_form
from efgbnb.game.game import Game
from efgbnb.strategy.behaviour import Probabilities
from efgbnb.strategy.card_fitting import card_strategy
from efgbnb.strategy.cards import ByBetting, CardStrategy
from efgbnb.strategy.fitting import fitted_strategy
from efgbnb.strategy.identity import check_result
from efgbnb.strategy.result import Result
from efgbnb.strategy.whole import to_the_end


@dataclass(frozen=True, kw_only=True)
class Split:
    """A merged information set, or a card game's bucket in all the bettings of its round."""

    label: str
    infosets: tuple[int, ...] = field(repr=False)
    """Its numbers in the abstract game."""
    members: int
    """How many of the original game's sets, or of the round's hands, it holds."""
    estimate: float
    """What they would gain apart, if the opponent did not adapt. It ranks, and proves nothing."""
    _finer: Callable[[], Abstraction] = field(repr=False, compare=False)

    def abstraction(self) -> Abstraction:
        """The same abstraction with these members apart. Solving it proves what they gain."""
        return self._finer()


def rank_splits(
    abstraction: Abstraction,
    strategy: Result | Probabilities | ByBetting,
    *,
    own_payoffs: bool = False,
) -> tuple[Split, ...]:
    """All that the abstraction merges, with the greatest estimated gain from splitting first.

    Args:
        abstraction: What `abstract` returned.
        strategy: A good strategy of `abstraction.game`, such as the Result of solving it.
        own_payoffs: Take a game that is not constant-sum, as `solve` does.

    Raises:
        GameError: The game is out of scope, or the strategy is not for the abstract game.
    """
    if not isinstance(abstraction, Abstraction):
        raise TypeError(f"expected what efgbnb.abstract returns, not {type(abstraction).__name__}")
    own_payoffs = _checks.switch("own_payoffs", own_payoffs)
    check_result(abstraction.game, strategy)
    if isinstance(abstraction, CardAbstraction):
        given = card_strategy(abstraction._game, abstraction.player, strategy, "abstract")
        splits = _of_buckets(abstraction, given)
    else:
        splits = _of_sets(abstraction, strategy, own_payoffs)  # type: ignore[arg-type]
    return tuple(sorted(splits, key=lambda split: -split.estimate))


def _of_sets(
    abstraction: Abstraction, strategy: Result | Probabilities, own_payoffs: bool
) -> list[Split]:
    game, player, stop = abstraction.game, abstraction.player, _core.Stop()
    behaviour = fitted_strategy(game, player, strategy, "abstract")._behaviour
    coarse = sequence_form(game, player, True, own_payoffs)
    fine = sequence_form(abstraction.original, player, True, True)
    table, group, merged = (
        game._table(player),
        abstraction._group_of_infoset,
        abstraction._merged_action,
    )
    if len(group) == len(table):
        return []
    advantages = to_the_end(
        partial(_core.advantages_apart, coarse, fine, merged, behaviour, stop), stop
    )
    apart = np.maximum.reduceat(advantages, abstraction.original._table(player).starts)
    together = np.maximum.reduceat(np.bincount(merged, advantages), table.starts)
    gains, members = np.bincount(group, apart) - together, np.bincount(group)
    return [
        Split(
            label=table.labels[index],
            infosets=(table.numbers[index],),
            members=int(members[index]),
            estimate=max(float(gains[index]), 0.0),
            _finer=partial(_without_set, abstraction, index),
        )
        for index in np.flatnonzero(members > 1).tolist()
    ]


def _without_set(abstraction: Abstraction, split: int) -> Abstraction:
    original, player, group = (
        abstraction.original,
        abstraction.player,
        abstraction._group_of_infoset,
    )
    leaders = np.unique(group, return_index=True)[1][group]
    leaders = np.where(group == split, np.arange(len(group)), leaders)
    names = abstraction.game._table(player).labels
    labels = {int(leader): names[group[leader]] for leader in leaders[group != split]}
    tree = merged_tree(original._tree, player, leaders.tolist(), labels)
    groups = np.unique(leaders, return_inverse=True)[1]
    return Abstraction(original, Game(tree, original._source), player, tuple(groups.tolist()))


def _of_buckets(abstraction: CardAbstraction, strategy: CardStrategy) -> list[Split]:
    layout, stop = abstraction._layout, _core.Stop()
    require_room(layout.setting, "ranking the buckets", layout.cost().least)

    def work() -> Reals:
        form = layout.setting.form(stop)
        passes = _core.Passes(form, 1, stop)
        return _core.gains_apart(passes, layout.seating(form), strategy._weights)

    if layout.by_hand:
        return []
    gains, rounds, splits = to_the_end(work, stop), layout.setting.betting.round, []
    for round_, buckets in enumerate(layout.buckets):
        sets = [(node, held) for node, held in layout.sets() if rounds[node] == round_]
        if buckets is None or not sets:
            continue
        total = sum(layout.rows(gains, node)[:, 0] for node, _ in sets)
        first, members = layout.first_set[[node for node, _ in sets]] + 1, np.bincount(buckets)
        splits += [
            Split(
                label=f"round {round_ + 1}, bucket {bucket}",
                infosets=tuple((first + bucket).tolist()),
                members=int(members[bucket]),
                estimate=max(float(np.asarray(total)[bucket]), 0.0),
                _finer=partial(_without_bucket, abstraction, round_, bucket),
            )
            for bucket in sets[0][1].tolist()
            if members[bucket] > 1
        ]
    return splits


def _without_bucket(abstraction: CardAbstraction, round_: int, bucket: int) -> Abstraction:
    """Its first hand keeps the number, and the others get new ones."""
    rounds = list(abstraction._layout.buckets)
    rounds[round_] = finer = np.array(rounds[round_])
    hands = np.flatnonzero(finer == bucket)[1:]
    finer[hands] = finer.max() + 1 + np.arange(len(hands))
    return CardAbstraction(abstraction._original, rounds, abstraction.player)
