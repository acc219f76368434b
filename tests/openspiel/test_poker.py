import pickle

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import expected_game_score
from open_spiel.python.algorithms.best_response import BestResponsePolicy

from efgbnb import GameError, GameWarning, abstract, evaluate, expected_value, poker, solve
from efgbnb.openspiel import export_policy, import_game
from efgbnb.openspiel.universal_poker import universal_poker
from tests.support.cards import (
    card_game,
    random_buckets,
    random_strategy,
    strategy_of,
    uniform_play,
)

# With stacks this short, these fractions of the pot give every legal raise.
EVERY_BET = (0.1, 0.5, 0.75, 1.0, 1.5)
GAMES = {
    "one round": card_game(3, 1, 1, (0,)),
    "limit": card_game(2, 2, 1, (0, 1), (2, 1), raises=2),
    "board first, then no card": card_game(2, 2, 1, (1, 0)),
    "limit, two hole cards": card_game(5, 1, 2, (0, 1), max_raises=(1, 0)),
    "no limit": card_game(2, 2, 1, (0, 1), raises=255, stack=4, bets=(EVERY_BET,) * 2),
    "no limit, two hole cards": card_game(5, 1, 2, (0,), (2, 1), 255, stack=5, bets=(EVERY_BET,)),
}
LEDUC = (
    "universal_poker(betting=limit,numPlayers=2,numRounds=2,blind=1 1,raiseSize=2 4,"
    "firstPlayer=1 1,maxRaises=2 2,numSuits=2,numRanks=3,numHoleCards=1,numBoardCards=0 1)"
)


def uniform(game, player=1):
    return strategy_of(game, player, uniform_play(game, player))


def after(game, *actions):
    state = game.new_initial_state()
    for action in actions:
        state.apply_action_with_legality_check(action)
    return state


@pytest.mark.parametrize("player", [1, 2])
@pytest.mark.parametrize("name", GAMES)
def test_openspiels_best_response_gives_our_guarantee(name, player):
    game, random = GAMES[name], np.random.default_rng(player)
    seen = abstract(game, random_buckets(game, random), player).game if player == 2 else game
    strategy = random_strategy(seen, player, random)
    policy = export_policy(game, strategy)
    response = BestResponsePolicy(policy.game, 2 - player, policy)
    value = -response.value(policy.game.new_initial_state())
    assert value == pytest.approx(evaluate(game, strategy).guarantee, abs=1e-8)


@pytest.mark.parametrize("name", ["limit", "no limit", "no limit, two hole cards"])
def test_the_tree_has_the_value_of_openspiels(name):
    tree = GAMES[name].to_tree()
    theirs = import_game(export_policy(GAMES[name], uniform(GAMES[name])).game)
    assert solve(tree, epsilon=1e-7).lower_bound == pytest.approx(
        solve(theirs, epsilon=1e-7).lower_bound, abs=1e-6
    )


@pytest.mark.parametrize("abstraction", ["fullgame", "fcpa"])
def test_two_strategies_earn_there_what_they_earn_here(abstraction):
    game = card_game(2, 2, 1, (0, 1), (2, 1), 255, stack=20, bets=((1.0,),) * 2)
    random = np.random.default_rng(0)
    both = [random_strategy(game, player, random) for player in (1, 2)]
    parameters = export_policy(game, *both).game.get_parameters()
    source = pyspiel.load_game("universal_poker", parameters | {"bettingAbstraction": abstraction})
    policy = export_policy(source, *both)
    value = expected_game_score.policy_value(source.new_initial_state(), [policy] * 2)[0]
    assert value == pytest.approx(expected_value(game, *both), abs=1e-12)


def test_showdowns_with_the_whole_deck_are_paid_alike():
    game, random = card_game(13, 4, 2, (0, 3, 1, 1), raises=0), np.random.default_rng(0)
    source = universal_poker(game._spec, None)[0]
    for _ in range(300):
        cards, state = random.permutation(52)[:9].tolist(), source.new_initial_state()
        deal = iter(cards)
        while not state.is_terminal():
            state.apply_action(next(deal) if state.is_chance_node() else 1)
        one, two = game.strength([cards[:2] + cards[4:], cards[2:]])
        assert state.returns()[0] == np.sign(one - two)


def test_a_game_of_billions_of_nodes_is_looked_up():
    game = poker.game("rhode-island")
    coarse = abstract(game, [None, lambda hands: hands[:, 1] // 4, lambda hands: hands[:, 1] // 4])
    strategy = random_strategy(coarse.game, 1, np.random.default_rng(0))
    with pytest.warns(GameWarning, match="no three-card ranking"):
        policy = export_policy(game, strategy)
    state = after(policy.game, 51, 0, 2, 1, 30, 1, 1, 7, 1, 2)
    row = strategy.at("rc/cc/cr")[30 // 4]
    assert policy.action_probabilities(state) == dict(enumerate(row))


def test_a_player_without_a_strategy_keeps_to_the_games_bets():
    game = card_game(raises=255, stack=50, bets=((1.0,),) * 2)
    policy = pickle.loads(pickle.dumps(export_policy(game, uniform(game, 2))))
    assert policy.action_probabilities(after(policy.game, 0, 1)) == {1: 1 / 3, 3: 1 / 3, 50: 1 / 3}
    for moves in ([7], [3, 11]):
        with pytest.raises(GameError, match=f"is not in the game.*not 'r{moves[-1]}'"):
            policy.action_probabilities(after(policy.game, 0, 1, *moves))
    with pytest.raises(GameError, match="no player acts"):
        policy.action_probabilities(after(policy.game))
    with pytest.raises(GameError, match="player 0 acts"):
        policy.action_probabilities(after(policy.game, 0, 1), 1)


def test_a_bet_that_openspiels_game_lacks_is_named():
    game = card_game(raises=255, stack=50, bets=((2.0,),) * 2)
    parameters = export_policy(game, uniform(game)).game.get_parameters()
    source = pyspiel.load_game("universal_poker", parameters | {"bettingAbstraction": "fcpa"})
    with pytest.raises(GameError, match=r"lacks r5; .*fullgame"):
        export_policy(source, uniform(game)).action_probabilities(after(source, 0, 1))


def test_a_name_and_a_strategy_of_the_tree_will_do():
    game = card_game(3, 1)
    strategy = random_strategy(game, 1, np.random.default_rng(0))
    response = evaluate(game.to_tree(), strategy).response
    name = LEDUC.replace("2 4", "1 1").replace("2 2", "1 1").replace("Suits=2", "Suits=1")
    policy = export_policy(name, strategy, response).to_tabular()
    value = expected_game_score.policy_value(policy.game.new_initial_state(), [policy] * 2)[0]
    assert value == pytest.approx(evaluate(game, strategy).guarantee, abs=1e-8)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("leduc_poker", "only to universal_poker"),
        (LEDUC.replace("raiseSize=2 4", "raiseSize=2 2"), "raiseSize is 2 2, but leduc has 2 4"),
        (LEDUC.replace("numRanks=3", "numRanks=4"), "numRanks is 4"),
        (LEDUC.replace("maxRaises=2 2", "maxRaises=2 3"), "maxRaises is 2 3"),
        (LEDUC.replace("=limit", "=nolimit"), "betting is nolimit"),
        (LEDUC.replace(")", ",bettingAbstraction=fullgame)"), "only with bettingAbstraction=fcpa"),
        (LEDUC.replace(")", ",potSize=10)"), "subgame"),
        (poker.game("kuhn"), "not for this game"),
    ],
)
def test_another_game_is_refused(source, cause):
    with pytest.raises(GameError, match=cause):
        export_policy(source, uniform(poker.game("leduc")))


def test_what_universal_poker_cannot_play_is_refused():
    subgame = poker.game("leduc").subgame(board="Ks", pot=2)
    for game, cause in ((subgame, "is a subgame"), (card_game(stack=2), "limit game with a stack")):
        with pytest.raises(GameError, match=cause):
            export_policy(game, uniform(game))
    deep = card_game(stack=4)
    assert export_policy(deep, uniform(deep)).game.num_players() == 2
