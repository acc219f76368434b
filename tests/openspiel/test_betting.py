"""The betting of drawn rule sets against universal_poker, which runs the ACPC dealer's code."""

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import expected_game_score

from efgbnb import GameError, expected_value, poker, solve
from efgbnb.openspiel import export_policy, import_game
from tests.support.cards import random_strategy

FOLD, CALL = 0, 1
LEAST_AND_MORE = [1e-9, 0.5, 1.5]
DECK = {"numPlayers": 2, "numSuits": 1, "numRanks": 3, "numHoleCards": 1}


def drawn(seed):
    """Either blind opens. One seed in four has a stack that a blind may use up."""
    random = np.random.default_rng(seed)
    rounds, blinds = int(random.integers(1, 4)), random.integers(0, 4, 2)
    blinds[random.integers(2)] += 1
    rules = {
        "betting": "nolimit" if seed % 2 else "limit",
        "numRounds": rounds,
        "blind": blinds,
        "firstPlayer": random.integers(1, 3, rounds),
        "maxRaises": random.choice([0, 1, 2, 3] + [255] * 3 * (seed % 2), rounds),
        "numBoardCards": [0] * rounds,
    }
    if seed % 2 == 0:
        return rules | {"raiseSize": random.integers(1, 6, rounds)}
    stacks = blinds.max() + random.integers(1, 14, 2)
    if seed % 4 == 3:
        seat = random.integers(2)
        stacks[seat] = random.integers(max(blinds[seat], 1), blinds.max() + 1)
    return rules | {"stack": stacks}


def both_games(rules, tmp_path, bets=LEAST_AND_MORE):
    rules = {
        key: value if isinstance(value, str | int) else " ".join(map(str, value))
        for key, value in (DECK | rules).items()
    }
    lines = [value if key == "betting" else f"{key} = {value}" for key, value in rules.items()]
    (path := tmp_path / "drawn.game").write_text("\n".join(lines))
    has_limit = rules["betting"] == "limit"
    rules["bettingAbstraction"] = "fcpa" if has_limit else "fullgame"
    ours = poker.read_game(path, bets=None if has_limit else bets)
    return ours, pyspiel.load_game("universal_poker", rules)


def compare(game, state, winner, node=0):
    """Walks both games. Returns the number of decisions compared."""
    tree, rules = game._spec.betting, game._spec.rules
    if tree.mover[node] < 0:
        assert state.is_terminal(), tree.texts[node]
        is_fold = tree.texts[node].endswith("f")
        assert state.returns()[0] == tree.stake[node] * (1 if is_fold else winner), tree.texts[node]
        return 0
    assert state.current_player() == tree.mover[node], tree.texts[node]
    names, legal = game.actions(tree.texts[node]), state.legal_actions()
    raises = [action for action in legal if action > CALL]
    assert ("f" in names, "c" in names) == (FOLD in legal, CALL in legal), tree.texts[node]
    totals = [int(name[1:] or raises[0]) for name in names if name[0] == "r"]
    if rules.bets is not None and rules.stack <= max(rules.blinds):
        assert not totals  # the deeper stack may raise there, but puts no more at stake
    else:
        assert bool(totals) == bool(raises), tree.texts[node]
    if totals and rules.bets is not None:
        assert totals[-1] == rules.stack <= raises[-1]
        assert all(total in raises for total in totals[:-1]), tree.texts[node]
        # Ours is never less than the amount to call, which is more only after a big blind opens.
        opens = rules.blinds[rules.first_players[0] - 1] > min(rules.blinds)
        if not (opens and tree.texts[node] in [a for a in game.actions("") if a[0] == "r"]):
            assert totals[0] == min(raises[0], rules.stack), tree.texts[node]
    actions = [FOLD] * ("f" in names) + [CALL] + [max(total, raises[0]) for total in totals]
    return 1 + sum(
        compare(game, state.child(action), winner, child)
        for action, child in zip(actions, tree.children[node], strict=True)
    )


def dealt(theirs, first, second):
    return theirs.new_initial_state().child(first).child(second)


@pytest.mark.parametrize("seed", range(200))
def test_every_state_has_the_same_moves_and_payoffs(seed, tmp_path):
    ours, theirs = both_games(drawn(seed), tmp_path)
    decisions = len(ours.bettings(1)) + len(ours.bettings(2))
    assert compare(ours, dealt(theirs, 2, 0), 1) == decisions > 0
    assert compare(ours, dealt(theirs, 0, 1), -1) == decisions


@pytest.mark.parametrize(
    "betting",
    [
        {"betting": "limit", "raiseSize": [1]},
        {"betting": "limit", "raiseSize": [1], "maxRaises": [63]},
        {"betting": "nolimit", "stack": [90, 90]},
    ],
)
def test_a_round_ends_at_64_actions(betting, tmp_path):
    rules = {"numRounds": 1, "blind": [1, 1], "firstPlayer": [1], "numBoardCards": [0]}
    ours, theirs = both_games(rules | betting, tmp_path, bets=[1e-9])
    compare(ours, dealt(theirs, 2, 0), 1)
    lengths = [sum(map(str.isalpha, text)) for seat in (1, 2) for text in ours.bettings(seat)]
    assert max(lengths) == 63


@pytest.mark.parametrize("seed", [*range(0, 24, 2), 3, 7, 11, 15, 19, 23])
@pytest.mark.parametrize("player", [1, 2])
def test_the_value_is_that_of_openspiels_tree(seed, player, tmp_path):
    ours, theirs = both_games(drawn(seed), tmp_path)
    value = solve(import_game(theirs), player, 1e-7).lower_bound
    result = solve(ours, player, 1e-2)
    assert result.status == "optimal"
    assert result.lower_bound - 1e-6 <= value <= result.upper_bound


@pytest.mark.parametrize("seed", range(1, 60, 2))
@pytest.mark.parametrize("is_given", [False, True])
def test_an_exported_policy_plays_only_legal_moves_and_earns_the_same(seed, is_given, tmp_path):
    ours, theirs = both_games(drawn(seed), tmp_path, bets=[0.1, 1])
    both = [random_strategy(ours, player, np.random.default_rng(seed)) for player in (1, 2)]
    policy = export_policy(theirs if is_given else ours, *both)
    assert policy.game.get_parameters()["stack"] == theirs.get_parameters()["stack"]
    assert legal_value(policy, theirs.new_initial_state()) == pytest.approx(
        expected_value(ours, *both), abs=1e-9
    )


def legal_value(policy, state):
    if state.is_terminal():
        return state.returns()[0]
    is_chance = state.is_chance_node()
    play = dict(state.chance_outcomes()) if is_chance else policy.action_probabilities(state)
    assert set(play) <= set(state.legal_actions())
    return sum(p * legal_value(policy, state.child(action)) for action, p in play.items() if p)


def test_a_raise_beyond_the_shorter_stack_is_answered_as_all_in(tmp_path):
    rules = {"betting": "nolimit", "numRounds": 1, "blind": [1, 1], "stack": [40, 9]}
    ours, theirs = both_games(rules | {"numBoardCards": [0]}, tmp_path, bets=[])
    strategy = random_strategy(ours, 2, np.random.default_rng(0))
    play = export_policy(theirs, strategy).action_probabilities(dealt(theirs, 0, 2).child(33))
    assert list(play.values()) == strategy.at("r9")[2].tolist()


THREE_ROUNDS = {"betting": "limit", "numRounds": 3, "raiseSize": [2, 2, 4], "numRanks": 4}
THREE_ROUNDS |= {"maxRaises": [1, 1, 1], "numBoardCards": [0, 1, 0]}


@pytest.mark.parametrize(
    ("our_seats", "their_seats", "sign"),
    [
        ({"blind": [1, 1]}, {"blind": [1, 1]}, 1),
        ({"blind": [2, 1], "firstPlayer": [2, 1, 1]}, {"blind": [2, 1], "firstPlayer": [2]}, 1),
        (
            {"blind": [2, 1], "firstPlayer": [2, 1, 1]},
            {"blind": [1, 2], "firstPlayer": [1, 2, 2]},
            -1,
        ),
    ],
    ids=["no firstPlayer", "a short firstPlayer", "swapped seats"],
)
def test_other_spellings_of_the_same_game_are_exported_to(our_seats, their_seats, sign, tmp_path):
    ours = both_games(THREE_ROUNDS | our_seats, tmp_path)[0]
    theirs = both_games(THREE_ROUNDS | their_seats, tmp_path)[1]
    both = [random_strategy(ours, player, np.random.default_rng(player)) for player in (1, 2)]
    policy = export_policy(theirs, *both)
    value = expected_game_score.policy_value(theirs.new_initial_state(), [policy] * 2)[0]
    assert sign * value == pytest.approx(expected_value(ours, *both), abs=1e-12)


def test_a_fraction_of_a_chip_is_not_exported():
    game = poker.game("royal-flop", big_blind=1)
    with pytest.raises(GameError, match=r"whole chips, but this one has 0\.5"):
        export_policy(game, solve(game, time_limit=0))
