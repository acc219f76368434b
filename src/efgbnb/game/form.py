"""From a game to the sequence form, for the games that have a maxmin problem we can solve."""

from efgbnb import _core
from efgbnb.errors import GameError, warn
from efgbnb.game.game import Game, require_game


def require_two_sides(game: Game) -> None:
    require_game(game)
    if len(game.players) > 2:
        raise game._error(
            f"the game has {len(game.players)} players, but at most 2 are supported. To set one "
            "or more of them against all the rest, use merge_team (efgbnb team)"
        )


def sequence_form(
    game: Game,
    player: int,
    refine_opponent: bool = False,
    own_payoffs: bool = False,
    deadline: _core.Stop | None = None,
) -> _core.SequenceForm:
    """The game as `player` sees it; raises GameError, with the reason, if it is out of scope.

    Raises _core.OutOfTimeError if the game is large and the deadline passes.
    """
    require_two_sides(game)
    player = game._player(player)
    if not own_payoffs:
        _check_sums(game, player)
    try:
        form = _core.SequenceForm(game._tree, player, refine_opponent, deadline or _core.Stop())
    except GameError as error:
        raise game._error(str(error)) from None
    if form.opponent_recall == "absent-minded":
        infoset = game._table(3 - player)[form.opponent.recall()[1][0]]
        raise game._error(
            f"the opponent, player {3 - player}, is absent-minded: one play can meet its {infoset} "
            "twice, so it may have no pure best response. To play against an opponent who "
            "remembers everything instead, use refine_opponent=True (--refine-opponent)"
        )
    return form


def _check_sums(game: Game, player: int) -> None:
    if not game.is_constant_sum:
        raise game._error(
            f"the game is not zero-sum or constant-sum: {game._sum_violation}. For what player "
            f"{player} can guarantee of its own payoffs, whatever the other is paid, use "
            "own_payoffs=True (--own-payoffs)"
        )
    if game._unequal_sums:
        guess = f"{game._unequal_sums}, which was taken for rounding; player {player}'s are used"
        warn(str(game._error(guess)))
