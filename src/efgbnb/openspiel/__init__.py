"""Games and policies from and to OpenSpiel. Needs `pip install "efgbnb[openspiel]"`.

Each function takes an OpenSpiel game, or its name with any parameters, and walks its whole tree;
only the export of a card game's strategies needs no walk.
OpenSpiel's player 0 is player 1 here.
"""

from __future__ import annotations

from collections.abc import Iterable

from efgbnb.cards.game import CardGame
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.limits import Limits
from efgbnb.model.game import Game
from efgbnb.model.result import Result, check_result
from efgbnb.model.solution import Solution
from efgbnb.model.strategy import Strategy
from efgbnb.openspiel.policy import Policy, policy_rows, require_policy, tabular_policy
from efgbnb.openspiel.tree import SpielGame, SpielTree
from efgbnb.tree.adapters import strategy_of_player
from efgbnb.tree.strategy import fitted_strategy

__all__ = ["export_policy", "import_game", "import_policy"]


def import_game(
    game: SpielGame | str,
    *,
    max_nodes: int = Limits.max_nodes,
    progress_bar: bool = False,
) -> Game:
    """The game, with an information set for each information state string, which is its label.

    Simultaneous moves are made turn-based, and a leaf pays the returns of its play.

    Args:
        game: An OpenSpiel game, or a name such as "liars_dice_ir(dice_sides=3)".
        max_nodes: A larger game is refused; at once, if a random sample shows it far larger.
        progress_bar: Count the nodes on standard error.

    Raises:
        GameError: The game is too large or mean-field, samples its chance moves, has no
            information state strings, or has one with different sets of legal actions.
    """
    return SpielTree(game, max_nodes, progress_bar, keep_states=False).game


def export_policy(
    game: SpielGame | CardGame | str,
    *strategies: Result | Strategy | Solution,
    max_nodes: int = Limits.max_nodes,
    progress_bar: bool = False,
) -> Policy:
    """A TabularPolicy that plays these strategies of `import_game(game)`.

    A player without a strategy plays uniformly. If the game has simultaneous moves, the policy is
    for its turn-based form, which is the policy's `game`.

    A Solution, or strategies of a game from `efgbnb.poker` with any buckets, give a policy for
    universal_poker that looks each play up when asked, at any size. `game` is then that card game,
    or a universal_poker game with its rules, perhaps with the seats swapped. Uniform play keeps to
    the card game's own bets, and asking for a play after any other bet is a GameError.

    Raises:
        GameError: A strategy is for another game, such as an abstraction that it has not been
            lifted from; or it is for a subgame, or for a limit game whose stack can run out.
    """
    by_player = strategy_of_player(strategies)
    if (cards := _card_game(game, by_player.values())) is not None:
        from efgbnb.openspiel.universal_poker import card_policy

        return card_policy(cards, None if game is cards else game, by_player)
    tree = SpielTree(game, max_nodes, progress_bar, keep_states=True)
    for given in strategies:
        check_result(tree.game, given)
    return tabular_policy(tree, by_player)


def import_policy(
    game: SpielGame | str,
    policy: Policy,
    player: int = 1,
    *,
    max_nodes: int = Limits.max_nodes,
    progress_bar: bool = False,
) -> Strategy:
    """One player's part of a policy, as a strategy of `import_game(game)`.

    Args:
        game: An OpenSpiel game, or its name.
        policy: A policy from OpenSpiel's Python or C++ side, or a mapping such as
            `TabularPolicy.to_dict` gives, also after a trip through JSON. A mapping may leave out
            the information states that it never reaches. If the game has simultaneous moves, it
            must be a policy for the turn-based form.
        player: Counted from 1.

    Raises:
        GameError: The policy lacks an information state that it reaches, plays an illegal action,
            or has probabilities that do not sum to 1.
    """
    require_policy(policy)
    tree = SpielTree(game, max_nodes, progress_bar, keep_states=True)
    player = tree.game._player(player)
    rows = policy_rows(tree, policy, player)
    return fitted_strategy(tree.game, player, rows)


def _card_game(game: object, strategies: Iterable[Strategy]) -> CardGame | None:
    """The one that was given, or else that of a strategy, without its buckets."""
    if isinstance(game, CardGame):
        return game
    return next((CardGame(s.game._spec) for s in strategies if isinstance(s, CardStrategy)), None)
