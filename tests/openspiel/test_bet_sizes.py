"""Bets by round, player and kind, replayed in universal_poker with every legal bet."""

import numpy as np
import pytest

from efgbnb import GameError, expected_value
from efgbnb.openspiel import export_policy
from tests.openspiel.test_betting import CALL, FOLD, both_games, dealt, drawn, legal_value
from tests.support.cards import random_strategy


def drawn_games(seed, tmp_path):
    random, rules = np.random.default_rng(seed), drawn(4 * seed + 1)
    rules["stack"] = rules["stack"] + random.integers(12)
    rules["maxRaises"] = [255] * rules["numRounds"]

    def some(*sizes):
        return [size for size in sizes if random.random() < 0.35]

    def seat():
        return {
            "bet": some(0.3, 1, "e", "all-in"),
            "raise": some(0.5, "1.2x", "2.5x", "2e", "all-in"),
            "all_in": [True, False, 1.5][random.integers(3)],
            "all_in_threshold": random.choice([0.5, 0.8, 1]),
            "max_raises": random.integers(1, 5),
        }

    bets = {f"round{r + 1}": {"oop": seat(), "ip": seat()} for r in range(rules["numRounds"])}
    if rules["blind"][0] != rules["blind"][1]:
        bets["round1"]["ip"]["bet"].append("2.5x")
    return both_games(rules, tmp_path, bets | {"donk": some(0.2, 2)})


def replay(game, state, winner, node=0):
    """Plays each of our lines in their game. Returns the number of lines."""
    tree = game._spec.betting
    text = tree.texts[node]
    if tree.mover[node] < 0:
        assert state.is_terminal(), text
        assert state.returns()[0] == tree.stake[node] * (1 if text.endswith("f") else winner), text
        return 1
    assert state.current_player() == tree.mover[node], text
    legal, lines = state.legal_actions(), 0
    assert ("f" in tree.actions[node]) == (FOLD in legal), text
    for name, child in zip(tree.actions[node], tree.children[node], strict=True):
        action = {"f": FOLD, "c": CALL}[name] if len(name) == 1 else int(name[1:])
        if name[0] == "r" and action == game._spec.rules.stack:
            # The deeper stack's least legal raise may be beyond the shorter stack.
            action = min(other for other in legal if other >= action)
        assert action in legal, text
        lines += replay(game, state.child(action), winner, child)
    return lines


@pytest.mark.parametrize("seed", range(60))
def test_every_line_is_legal_and_pays_the_same(seed, tmp_path):
    ours, theirs = drawn_games(seed, tmp_path)
    lines = sum(counts.endings for counts in ours._spec.counts.rounds)
    assert replay(ours, dealt(theirs, 2, 0), 1) == replay(ours, dealt(theirs, 0, 1), -1) == lines


@pytest.mark.parametrize("bets", [{"raise": "1.01x"}, {"oop": [1e-9], "ip": {"raise": "1.01x"}}])
def test_least_raises_end_at_64_actions(bets, tmp_path):
    rules = {"betting": "nolimit", "numRounds": 1, "blind": [1, 1], "numBoardCards": [0]}
    ours, theirs = both_games(rules | {"stack": [200, 200]}, tmp_path, bets | {"all_in": False})
    replay(ours, dealt(theirs, 2, 0), 1)
    assert max(sum(map(str.isalpha, text)) for text in ours._spec.betting.texts) == 64


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("is_given", [False, True])
def test_an_exported_policy_earns_the_same(seed, is_given, tmp_path):
    ours, theirs = drawn_games(seed, tmp_path)
    both = [random_strategy(ours, player, np.random.default_rng(seed)) for player in (1, 2)]
    policy = export_policy(theirs if is_given else ours, *both)
    value = legal_value(policy, policy.game.new_initial_state())
    assert value == pytest.approx(expected_value(ours, *both), abs=1e-9)


def test_a_game_with_fewer_raises_than_ours_is_refused(tmp_path):
    rules = {"betting": "nolimit", "numRounds": 1, "blind": [1, 1], "numBoardCards": [0]}
    rules["stack"] = [20, 20]
    ours = both_games(rules, tmp_path, {"max_raises": 2})[0]
    theirs = both_games(rules | {"maxRaises": [1]}, tmp_path)[1]
    with pytest.raises(GameError, match="its maxRaises is 1"):
        export_policy(theirs, random_strategy(ours, 1, np.random.default_rng(0)))
