"""A saved result is refused for a game that it was not solved for."""

import json
import warnings
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import (
    GameError,
    abstract,
    evaluate,
    expected_value,
    game_from_arrays,
    poker,
    read_game,
    read_result,
    refine,
    solve,
    write_game,
    write_result,
)
from efgbnb.plot import plot_strategy
from tests.support.cards import card_game
from tests.support.plain_games import build, random_plain
from tests.support.samples import SAMPLE, example, read_text, uniform

CHANGES = {
    "other payoffs": ("{ 4, -4 }", "{ 4.000001, -4.000001 }"),
    "other chance probabilities": ('1/4 "low" 3/4', '3/4 "low" 1/4'),
    "another tree or other information sets": (
        '{ -1/3, 1/3 }\np "" 2 1',
        '{ -1/3, 1/3 }\np "" 2 2',
    ),
}


def saved(result, folder):
    write_result(result, folder / "result")
    return read_result(folder / "result")


@pytest.mark.parametrize("cause", CHANGES)
def test_a_saved_result_is_refused_for_another_game(cause, tmp_path):
    game, other = (read_text(tmp_path, text) for text in (SAMPLE, SAMPLE.replace(*CHANGES[cause])))
    result = solve(game)
    loaded, reply = saved(result, tmp_path), uniform(other, 2)
    for meeting in (
        lambda: evaluate(other, loaded),
        lambda: expected_value(other, loaded, reply),
        lambda: solve(other, 2, locks=loaded),
        lambda: abstract(other, {}).project(loaded),
        lambda: plot_strategy(loaded, game=other),
        lambda: read_result(tmp_path / "result", game=other),
    ):
        with pytest.raises(GameError, match=rf"which had {cause}\. .* the result's \.strategy"):
            meeting()
    assert read_result(tmp_path / "result", game=game) == result
    guarantee = evaluate(other, loaded.strategy).guarantee
    assert evaluate(other, result).guarantee == guarantee
    assert solve(other, initial=loaded, time_limit=0).lower_bound >= guarantee - 1e-12


def fingerprint_of(game, player):
    return solve(game, player, time_limit=0).fingerprint


@pytest.mark.parametrize("seed", range(6))
def test_writing_a_game_or_refining_the_opponent_keeps_its_fingerprint(seed, tmp_path):
    def awkward(plain):
        payoff = plain.payoff * Fraction(10**12 + 1, 3 * 10**11 + 7)
        return plain._replace(payoff=payoff, children=tuple(map(awkward, plain.children)))

    game = build(awkward(random_plain(seed)))
    with warnings.catch_warnings(action="ignore"):
        write_game(game, tmp_path / "game.efg")
    write_result(solve(game, time_limit=0, refine_opponent=True), path := tmp_path / "result")
    for same in (read_game(tmp_path / "game.efg"), refine(game, 2)):
        assert read_result(path, game=same) == read_result(path)
    with pytest.raises(GameError, match="another game"):
        read_result(path, game=build(random_plain(seed)))


def test_a_small_change_shows_beside_a_huge_payoff_and_among_many(tmp_path):
    def flat(payoffs):
        parent = np.append(-1, np.zeros(len(payoffs), int))
        return game_from_arrays(
            parent=parent, player=-parent, infoset=-parent, payoffs=np.append(0, payoffs)
        )

    payoffs = np.append(np.random.default_rng(0).random(10_000), 1e12)
    write_result(solve(flat(payoffs), time_limit=0), path := tmp_path / "result")
    swapped = np.append(payoffs[1::-1], payoffs[2:])
    for changed in (swapped, payoffs + 1e-3 * (np.arange(len(payoffs)) == 7)):
        with pytest.raises(GameError, match="other payoffs"):
            read_result(path, game=flat(changed))
    assert read_result(path, game=flat(np.nextafter(payoffs, np.inf))) == read_result(path)


def test_abstractions_with_the_same_labels_are_told_apart(tmp_path):
    kuhn = example("kuhn")
    one, two = (abstract(kuhn, {1: "a", other: "a"}).game for other in (3, 5))
    with pytest.raises(GameError, match="other information sets"):
        evaluate(two, saved(solve(one), tmp_path))


def test_a_card_game_and_its_tree_take_each_others_results(tmp_path):
    game, other = card_game(3), card_game(3, raise_sizes=(1, 2))
    for solved, same, unlike in (
        (game, game.to_tree(), other.to_tree()),
        (game.to_tree(), game, other),
    ):
        loaded = saved(solve(solved, epsilon=0.1), tmp_path)
        assert evaluate(same, loaded).guarantee >= loaded.lower_bound - 1e-9
        with pytest.raises(GameError, match="other payoffs"):
            evaluate(unlike, loaded)


def test_a_card_games_fingerprint_follows_its_rules_ranges_and_buckets(tmp_path):
    leduc = poker.game("leduc")
    games = [
        leduc,
        card_game(3),
        *(abstract(leduc, [b, None]).game for b in ([0, 0, 1], [0, 1, 1])),
    ]
    games += [leduc.subgame(board="Ks", pot=2, ranges=(some, "any")) for some in ("any", "Q")]
    assert len({fingerprint_of(game, 1) for game in games}) == len(games)
    loaded = saved(solve(games[-1]), tmp_path)
    assert loaded.fingerprint == fingerprint_of(loaded.strategy.game, 1)
    with pytest.raises(GameError, match="they differ in ranges"):
        read_result(tmp_path / "result", game=games[-2])


def test_a_result_without_a_fingerprint_is_held_to_its_labels(tmp_path):
    game, path = read_text(tmp_path, SAMPLE), tmp_path / "result"
    data = solve(game).to_dict()
    path.write_text(json.dumps(data | {"fingerprint": data["fingerprint"][:-3] + "nan"}))
    with pytest.raises(GameError, match=r"the fingerprint .* is damaged"):
        read_result(path)
    del data["fingerprint"]
    path.write_text(json.dumps(data))
    other = read_text(tmp_path, SAMPLE.replace(*CHANGES["other payoffs"]))
    assert read_result(path, game=other).fingerprint is None
    with pytest.raises(GameError, match="for another game"):
        read_result(path, game=example("kuhn"))


def test_exploitability_takes_no_bounds_of_another_game(tmp_path):
    game = read_text(tmp_path, SAMPLE)
    coarse = abstract(game, {1: "any", 2: "any"})
    loss = coarse.exploitability(solve(coarse.game))
    assert loss.original_result.fingerprint == fingerprint_of(game, 1)
    locked = solve(coarse.game, locks={2: {1: "fold"}})
    apart = coarse.exploitability(locked)
    assert apart.guarantee.upper == pytest.approx(evaluate(coarse.game, locked).guarantee)
    assert apart.guarantee.upper < locked.lower_bound - 0.5
    with pytest.raises(GameError, match="solved under locks"):
        coarse.exploitability(locked, original_result=solve(game, locks={2: {1: "fold"}}))
    # The optimal strategy never checks when strong, so its guarantee is the same in both.
    other = read_text(tmp_path, SAMPLE.replace("{ 1.5, -1.5 }", "{ -9, 9 }"))
    with pytest.raises(GameError, match="not for the original game: its game had other payoffs"):
        coarse.exploitability(locked, original_result=solve(other))
