"""Matches: exact ones against the tree, and sampled ones against exact ones."""

import json
import math
import signal

import numpy as np
import pytest

from efgbnb import GameError, _core, abstract, expected_value, poker, solve
from efgbnb.cards.match import sampled
from efgbnb.cards.match.players import Players
from tests.support.cards import as_if_large, card_game, random_game, random_play, small_holdem
from tests.support.matches import random_side

LEDUC = poker.game("leduc")
SIDES = random_side(LEDUC, 1, [None, None]), random_side(LEDUC, 2, [2, 3])
ENDLESS = 10**14


def deviation(played, value):
    assert not played.exact
    return (played.mean - value) / (played.error + 1e-12)


@pytest.mark.parametrize("seed", range(32))
def test_random_games_and_buckets_agree_with_the_expected_values(seed):
    game = random_game(seed)
    first, second = random_side(game, seed), random_side(game, seed + 100)
    exact = poker.match(game, first, second)
    assert (exact.exact, exact.error, exact.status, exact.hands) == (True, 0, "optimal", 0)
    value = (
        expected_value(game, first[0], second[1]) - expected_value(game, second[0], first[1])
    ) / 2
    assert exact.mean == pytest.approx(value, abs=1e-12)
    played = poker.match(game, first, second, 3000, exact=False)
    assert played.exact == (not any(game._spec.dealt))
    assert abs(played.mean - value) <= 4 * played.error + 1e-9


def test_the_exact_value_is_that_of_the_explicit_tree():
    random, tree = np.random.default_rng(0), LEDUC.to_tree()
    first, second = (random_side(LEDUC, seed, [None, None]) for seed in random.integers(99, size=2))
    values = [expected_value(tree, a[0], b[1]) for a, b in ((first, second), (second, first))]
    assert poker.match(LEDUC, first, second).mean == pytest.approx((values[0] - values[1]) / 2)


NO_LIMIT = {"blinds": (2, 1), "stack": 12, "bets": [0.5, 1], "raises": 3}
GAMES = {
    "leduc": lambda: LEDUC,
    "royal-flop": lambda: poker.game("royal-flop"),
    "three rounds": small_holdem,
    "no limit": lambda: card_game(5, 2, 1, (0, 1, 0, 1), **NO_LIMIT),
    "ranges": lambda: card_game(5, 3, 2, (0, 2, 1, 1), **NO_LIMIT).subgame(
        board="AsKh", pot=8, ranges=["QQ+,AKs:0.5,JhTh", "TT,AJ,KQ:0.2"]
    ),
}


@pytest.mark.parametrize("name", GAMES)
def test_errors_are_calibrated_when_boards_and_lines_are_sampled(name, monkeypatch):
    monkeypatch.setattr(sampled, "_HANDS_ON_LINES", 0)
    monkeypatch.setattr(sampled, "_FEWEST_LINES", 2)
    monkeypatch.setattr(sampled, "_LINES_FACTOR", 1)
    game = GAMES[name]()
    first, second = random_side(game, 3), random_side(game, 4)
    value = poker.match(game, first, second).mean
    runs = [poker.match(game, first, second, 512, seed, exact=False) for seed in range(60)]
    deviations = np.array([deviation(run, value) for run in runs])
    assert abs(deviations.mean()) < 0.45
    assert 0.75 < deviations.std() < 1.25


def by_highest_card(hands):
    return hands[:, :2].max(axis=1) // 4


def large_sides(game):
    kinds = [
        poker.texture_buckets(game, [None, 200, 300]),
        poker.equity_buckets(game, [None, 5, 7]),
        poker.feature_buckets(game, [None, 6, 4]),
        [None, 3, (by_highest_card, 4)],
    ]
    return [random_side(game, seed, buckets) for seed, buckets in enumerate(kinds)]


def test_buckets_that_are_found_on_the_way_give_the_exact_value(monkeypatch):
    as_if_large(monkeypatch, listable=True)
    monkeypatch.setattr("efgbnb.cards.bucket_functions._MOST_HANDS_IN_TABLE", 49)
    game = small_holdem()
    sides = large_sides(game)
    assert all(isinstance(side[0]._stored.maps[-1], poker.BucketMap) for side in sides)
    for first, second in (sides[:2], sides[2:]):
        value = poker.match(game, first, second, exact=True).mean
        assert abs(deviation(poker.match(game, first, second, 8000, exact=False), value)) < 4


def test_single_look_ups_find_the_same_buckets_as_the_game(monkeypatch):
    as_if_large(monkeypatch)
    game, random = small_holdem(), np.random.default_rng(0)
    strategies = [side[0] for side in large_sides(game)]
    players = Players(strategies)
    deals = np.array([random.permutation(16)[:5] for _ in range(60)])
    for position, strategy in enumerate(strategies):
        for round_, size in enumerate((2, 4, 5)):
            found = [players._bucket(position, round_, tuple(d[:size])) for d in deals.tolist()]
            assert found == strategy.game.bucket(round_ + 1, deals[:, :size]).tolist()


def test_holdem_is_sampled_and_a_side_that_folds_loses_its_blinds():
    game = poker.game("limit-holdem")
    raises = [{b: game.actions(b)[-1] for b in game.bettings(p)} for p in (1, 2)]
    folds = [{b: game.actions(b)[0] for b in game.bettings(p)} for p in (1, 2)]
    played = poker.match(game, raises, folds, 100)
    assert (played.mean, played.error, played.exact) == pytest.approx((7.5, 0, False))
    with pytest.raises(GameError, match="an exact match needs a list of the hands"):
        poker.match(game, "call", "uniform", exact=True)


def test_a_seed_gives_one_figure_whatever_the_threads(monkeypatch):
    monkeypatch.setattr(sampled, "_HANDS_IN_PART", 100)
    game = small_holdem()
    sides = random_side(game, 1), random_side(game, 2)
    for exact in (False, True):
        one, three = (poker.match(game, *sides, 2000, 5, exact=exact, threads=n) for n in (1, 3))
        assert (one.mean, one.error, one.hands) == (three.mean, three.error, three.hands)
    five, six = (poker.match(game, *sides, 2000, seed, exact=False) for seed in (5, 6))
    assert five.mean != six.mean
    assert five.hands >= 2000


def test_a_side_ties_with_itself():
    game = small_holdem()
    side = random_side(game, 1)
    played = poker.match(game, side, side, 500, exact=False)
    assert (played.mean, played.error) == (0, 0)


def test_sides_take_every_form():
    solved = solve(LEDUC, player="both")
    value = poker.match(LEDUC, solved, "uniform").mean
    assert value > 0.5
    strategies = [result.strategy for result in solved.results]
    tables = [{b: s.at(b) for b in LEDUC.bettings(s.player)} for s in strategies]
    learned = poker.Learned(buckets=[None, None], results=solved.results)
    for side in (solved.results, strategies, tables, learned):
        assert poker.match(LEDUC, side, ("uniform", "uniform")).mean == pytest.approx(value)


def test_an_abstract_game_reads_tables_by_its_buckets_and_takes_any_others():
    coarse, random = abstract(LEDUC, [2, 2], player="both").game, np.random.default_rng(0)
    tables = [random_play(coarse, player, random) for player in (1, 2)]
    strategies = [solve(coarse, p, time_limit=0, initial=tables[p - 1]).strategy for p in (1, 2)]
    value = poker.match(LEDUC, strategies, SIDES[1]).mean
    assert poker.match(coarse, tables, SIDES[1]).mean == pytest.approx(value, abs=1e-6)


def test_a_solve_under_locks_plays_its_locks():
    calls = dict.fromkeys(LEDUC.bettings(1), "call")
    locked = solve(LEDUC, player="both", locks={1: calls}).results
    for exact in (True, False):
        sides = locked, ("call", locked[1].strategy)
        assert poker.match(LEDUC, *sides, 200, exact=exact).mean == pytest.approx(0, abs=1e-12)


def interrupt():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("stop", [interrupt, lambda: True])
def test_ctrl_c_and_the_callback_keep_what_is_done(stop):
    def progress(now):
        return now.hands >= 1000 and stop()

    played = poker.match(LEDUC, *SIDES, ENDLESS, exact=False, threads=2, progress=progress)
    assert played.status == "interrupted"
    assert 1000 <= played.hands < ENDLESS
    again = poker.match(LEDUC, *SIDES, played.hands, exact=False)
    assert (played.mean, played.error) == pytest.approx((again.mean, again.error))


def test_a_time_limit_ends_a_match_and_no_time_gives_no_figure():
    assert poker.match(LEDUC, *SIDES, ENDLESS, exact=False, time_limit=0.05).status == "time_limit"
    for exact in (None, True, False):
        played = poker.match(LEDUC, *SIDES, exact=exact, time_limit=0)
        assert (played.status, played.exact, played.error) == ("time_limit", False, math.inf)
        assert json.loads(json.dumps(played.to_dict(), allow_nan=False))["mean"] is None


def test_a_pass_that_would_take_too_long_is_replaced_by_a_sample(monkeypatch):
    monkeypatch.setattr("efgbnb.cards.match.exact._MOST_SECONDS", 0)
    assert not poker.match(LEDUC, *SIDES, 200).exact
    assert poker.match(LEDUC, *SIDES, exact=True).exact


def test_moments_do_not_depend_on_how_samples_are_grouped():
    values = np.random.default_rng(0).normal(1e6, 1, 50)
    moments = sampled.Moments().joined(values[:7]).joined(values[:0]).joined(values[7:])
    assert moments == pytest.approx((50, values.mean(), 50 * values.var()))
    assert sampled.Moments().joined(values[:3]).error == math.inf


def test_a_table_has_every_pair_both_ways():
    sides = {"a": SIDES[0], "b": SIDES[1], "c": "call"}
    table = poker.cross_table(LEDUC, sides, 500, 3, exact=False)
    assert (table.names, list(table.matches)) == (
        ("a", "b", "c"),
        [("a", "b"), ("a", "c"), ("b", "c")],
    )
    direct = poker.match(LEDUC, "call", SIDES[1], 500, 3, exact=False)
    assert (table["c", "b"].mean, table["c", "b"].error) == (direct.mean, direct.error)
    with pytest.raises(KeyError, match="two different"):
        table["a", "a"]


@pytest.mark.parametrize("in_set_up", [False, True])
def test_an_interrupted_table_keeps_its_earlier_matches(in_set_up, monkeypatch):
    def sampler(*given, real=_core.MatchSampler):
        made.append(given)
        if len(made) == 2:
            given[-1].request()
        return real(*given)

    def plan_for(*given, real=sampled.plan_for):
        if made and in_set_up:
            raise KeyboardInterrupt
        return real(*given)

    made = []
    monkeypatch.setattr(_core, "MatchSampler", sampler)
    monkeypatch.setattr(sampled, "plan_for", plan_for)
    table = poker.cross_table(
        LEDUC, dict(zip("abc", [*SIDES, "call"], strict=True)), 200, exact=False
    )
    assert [played.hands for played in table.matches.values()] == [200, 0, 0]
    assert table.status == "interrupted"


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        (SIDES[1][0], {}, "second: it has only one seat"),
        (SIDES[1][::-1], {}, "second: .*player 2"),
        (["call"] * 3, {}, "each of 2 seats, not 3"),
        ("fold", {}, "no play named 'fold'"),
        (random_side(poker.game("kuhn"), 0), {}, "second: the strategy is not for this game"),
        ("call", {"hands": 0}, "hands must be a whole number"),
        ("call", {"seed": -1}, "seed must be"),
        ("call", {"exact": "no"}, "exact must be True or False"),
        ("call", {"threads": 0}, "threads must be"),
        ("call", {"progress": 3}, "progress must be a function"),
    ],
)
def test_bad_input_is_named(second, options, message):
    with pytest.raises(GameError, match=message):
        poker.match(LEDUC, "call", second, **options)


def test_wrong_types_and_too_few_sides_are_named():
    with pytest.raises(TypeError, match=r"expected a game from efgbnb\.poker"):
        poker.match(LEDUC.to_tree(), "call", "call")
    with pytest.raises(TypeError, match="first: expected a Solution or a pair"):
        poker.match(LEDUC, {"": "c"}, "call")
    with pytest.raises(TypeError, match="a mapping from names to sides"):
        poker.cross_table(LEDUC, ["call", "uniform"])
    with pytest.raises(GameError, match="at least 2 sides"):
        poker.cross_table(LEDUC, {"a": "call"})
