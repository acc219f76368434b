"""A game with some of one player's information sets merged, and the ways to and from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from efgbnb.abstraction.exploitability import Exploitability, exploitability_of
from efgbnb.api import backend_of, players_of
from efgbnb.common import checks
from efgbnb.errors import type_name
from efgbnb.model.backend import AbstractionOptions, AnyStrategy, Partition
from efgbnb.model.game import Game, require_game
from efgbnb.model.result import Result, check_result
from efgbnb.model.solution import Players
from efgbnb.model.strategy import Strategy

if TYPE_CHECKING:
    from efgbnb.cards.abstraction import CardBuckets
    from efgbnb.cards.orders import Order
    from efgbnb.tree.buckets import Merge, Pattern


def abstract(
    game: Game,
    merge: Merge | CardBuckets,
    player: Players = 1,
    *,
    by_position: bool = False,
    by_part: str | Pattern | None = None,
    order: Order | None = None,
    commonest: bool = False,
) -> Abstraction:
    """Merge information sets of `player`. The other players keep theirs.

    Args:
        game: Any game.
        merge: Gives each information set a bucket, which is any hashable value; sets with equal
            buckets become one. Either a function of an Infoset, or a mapping whose keys are
            numbers, labels or Infosets. A set that is left out, or gets None, stays alone.
            A data frame or a pandas Series is read as a mapping file is.
            For a card game it is a file or a data frame of buckets, or a list by round. Each entry
            is an array over `game.hands(round)`, a function of that array, a file, buckets by hand,
            a BucketMap, a number of equity buckets, or None to keep the round's hands apart. In a
            large round a function is called on batches of hands; a pair (function, 200) says how
            many buckets it has, where a sample of hands might miss the last.
        player: Whose sets are merged. In a card game, "both" gives either seat the buckets when
            it is solved for, against an opponent who has none.
        by_position: Pair the actions of merged sets by position, whatever their labels. Otherwise
            the sets need the same action labels in the same order.
        by_part: A regular expression, such as r"^\\w+" for the first word. The mapping's keys are
            then parts of labels: what it matches, or its first group. Sets become one if their
            labels are equal once each key is replaced by its bucket.
        order: Of a card game's arrays and files, as in `poker.read_buckets`.
        commonest: As there.

    Raises:
        GameError: A key does not name exactly one set, a bucket cannot be compared with others,
            or the actions in a bucket do not match.
    """
    require_game(game)
    players = players_of(game, player)
    player = "both" if len(players) == 2 else players[0]
    by_position = checks.switch("by_position", by_position)
    options = AbstractionOptions(by_position, by_part, order, checks.switch("commonest", commonest))
    return Abstraction(backend_of(game).abstract(game, merge, player, options))


class Abstraction:
    """What `abstract` returns. Solve `game` for `player`, then ask for the `exploitability`."""

    def __init__(self, partition: Partition) -> None:
        self._partition = partition

    @property
    def original(self) -> Game:
        return self._partition.original

    @property
    def game(self) -> Game:
        """The abstract game. The player's sets are numbered from 1 and labelled by bucket."""
        return self._partition.game

    @property
    def player(self) -> int | Any:  # noqa: ANN401
        """As `abstract` was given it."""
        return self._partition.player

    @property
    def merged_into(self) -> Mapping[int, int]:
        """For the number of each of the player's original sets, its number in `game`."""
        return MappingProxyType(self._new_number_of_old)

    def lift(self, strategy: AnyStrategy) -> Strategy:
        """The strategy of the original game that plays just as this one of `game` does."""
        return self._partition.lift(strategy)

    def project(self, strategy: AnyStrategy) -> Strategy:
        """A strategy of `game` that is close to this one of the original game.

        A merged set plays the mean of its members, each weighted by how likely the player's own
        moves are to lead there. So nothing is lost if the members agree, as they do in a strategy
        that was lifted from a coarser abstraction.
        """
        return self._partition.project(strategy)

    def exploitability(
        self, strategy: AnyStrategy, *, original_result: Result | None = None
    ) -> Exploitability:
        """How far a strategy of `game` falls short of the player's value in the original game.

        Args:
            strategy: A Result of solving `game`, or any strategy of it. Only a Result can prove
                that some of the loss is the abstraction's own.
            original_result: A Result of solving the original game, which any number of
                abstractions can share. Without it that game is solved here, with the tolerances
                and limits of `strategy` if that is a Result.

        Raises:
            GameError: A result is for another game or player, or only one of the two was solved
                with `refine_opponent`.
        """
        solved = strategy if isinstance(strategy, Result) else None
        lifted = self.lift(strategy)
        game = self.game._for_player(lifted.player)
        return exploitability_of(self.original, lifted, game, solved, original_result)

    def __repr__(self) -> str:
        whose = "both players" if self.player == "both" else f"player {self.player}"
        return f"<Abstraction of {whose}: {self._partition}>"

    @cached_property
    def _new_number_of_old(self) -> dict[int, int]:
        return self._partition.merged_into()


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
    _finer: Callable[[], Partition] = field(repr=False, compare=False)

    def abstraction(self) -> Abstraction:
        """The same abstraction with these members apart. Solving it proves what they gain."""
        return Abstraction(self._finer())


def rank_splits(
    abstraction: Abstraction, strategy: AnyStrategy, *, own_payoffs: bool = False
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
        raise TypeError(f"expected what efgbnb.abstract returns, not {type_name(abstraction)}")
    own_payoffs = checks.switch("own_payoffs", own_payoffs)
    check_result(abstraction.game, strategy)
    candidates = abstraction._partition.splits(strategy, own_payoffs)
    return tuple(
        Split(label=label, infosets=infosets, members=members, estimate=estimate, _finer=finer)
        for label, infosets, members, estimate, finer in sorted(
            candidates, key=lambda c: -c.estimate
        )
    )
