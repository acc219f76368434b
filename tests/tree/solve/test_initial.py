from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from efgbnb import GameBuilder, GameError, evaluate, read_result, solve, write_result
from tests.support.plain_games import build, random_plain, random_strategy
from tests.support.samples import SAMPLE, example, read_text, uniform

METHODS = ["auto", "mdt", "milp"]


@pytest.fixture(scope="module")
def leduc():
    game = example("forgetful-leduc")
    return game, solve(game, node_limit=1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"node_limit": 0}])
def test_a_solve_that_is_cut_short_keeps_a_good_start(leduc, method, limit):
    game, start = leduc
    result = solve(game, method=method, initial=start, **limit)
    assert result.lower_bound >= start.lower_bound - 1e-12
    assert result.lower_bound > solve(game, method=method, time_limit=0).lower_bound + 0.1
    assert evaluate(game, result).guarantee >= result.lower_bound - 1e-12


@pytest.mark.parametrize("method", METHODS)
def test_any_start_is_kept_or_bettered(method):
    tried = 0
    for seed in range(25):
        game, player = build(random_plain(seed)), seed % 2 + 1
        if "absent-minded" in (game.recall(1).kind, game.recall(2).kind):
            continue
        tried += 1
        start = random_strategy(game, player, seed)
        promised = evaluate(game, start, player).guarantee
        result = solve(game, player, method=method, node_limit=2, initial=start)
        assert promised - 1e-9 <= result.lower_bound <= result.upper_bound, seed
    assert tried >= 10


@pytest.mark.parametrize("method", METHODS)
def test_a_poor_start_does_not_hold_the_solve_back(method):
    game = example("kuhn")
    result = solve(game, method=method, initial=np.tile([1, 0], (6, 1)))
    assert result.status == "optimal"
    assert result.lower_bound <= -1 / 18 <= result.upper_bound


def test_a_start_comes_in_any_form(leduc, tmp_path):
    game, start = leduc
    write_result(start, tmp_path / "start.json")
    strategy = start.strategy
    forms = [strategy, dict(strategy), strategy.to_array(), strategy.to_array(flat=True)]
    for initial in [*forms, read_result(tmp_path / "start.json")]:
        result = solve(game, time_limit=0, initial=initial)
        assert result.strategy.to_array() == pytest.approx(strategy.to_array())


def test_the_bounds_of_a_start_are_not_believed():
    game = example("kuhn")
    boastful = replace(solve(game, time_limit=0), lower_bound=1.0, upper_bound=1.0)
    result = solve(game, time_limit=0, initial=boastful)
    assert result.lower_bound <= -1 / 18 <= result.upper_bound


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('1 2 "weak"', '1 3 "weak"', "has information set 2 .*, which the game lacks"),
        ('"weak"', '"poor"', r"it has information set 2 \('weak'\) where the game has .*'poor'"),
        ('"check" "bet"', '"bet" "check"', r"it has the actions \['check', 'bet'\]"),
    ],
)
def test_a_start_from_another_game_is_refused(tmp_path, old, new, cause):
    start = solve(read_text(tmp_path, SAMPLE))
    with pytest.raises(GameError, match=f"^initial: the strategy is for another game: .*{cause}"):
        solve(read_text(tmp_path, SAMPLE.replace(old, new)), initial=start)


def test_a_start_that_does_not_fit_is_refused():
    game = example("kuhn")
    second = solve(game, 2)
    for initial in (second, second.strategy):
        with pytest.raises(GameError, match="initial: the strategy is player 2's, not player 1's"):
            solve(game, initial=initial)
    with pytest.raises(GameError, match=r"initial: .* sum to 0\.5, not 1"):
        solve(game, initial=uniform(game, 1) | {1: [0.5, 0]})
    with pytest.raises(TypeError, match="expected a Strategy, a Result, a mapping or a NumPy"):
        solve(game, initial="start.json")


@pytest.mark.parametrize("method", METHODS)
def test_a_start_whose_evaluation_is_cut_short_is_not_swapped_for_a_worse_strategy(method):
    # Player 1 takes a small sure payoff, or makes player 2 colour a graph, which pays more. With
    # no time to search the colourings, only the sure payoff can be proved.
    builder = GameBuilder()
    sure, graph = builder.decision(builder.root, 1, ["sure", "graph"])
    builder.leaf(sure, "1/10")
    edges = list(combinations(range(5), 2))
    for node, (first, second) in zip(builder.chance(graph, ["1/10"] * 10), edges, strict=True):
        for colour, later in enumerate(builder.decision(node, 2, ["red", "blue"], first)):
            for other, end in enumerate(builder.decision(later, 2, ["red", "blue"], second)):
                builder.leaf(end, int(colour == other))
    game = builder.build()
    result = solve(game, method=method, time_limit=0, initial={1: [0, 1]})
    assert evaluate(game, result).guarantee == pytest.approx(0.4)
    assert result.lower_bound <= 0.4 <= result.upper_bound
    assert max(sample.lower_bound for sample in result.history) == result.lower_bound
