"""Reports against their definitions, and those of card games against those of their trees."""

import csv
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import (
    GameBuilder,
    GameError,
    abstract,
    evaluate,
    poker,
    read_result,
    report,
    solve,
    write_result,
)
from tests.support import cards
from tests.support.plain_games import build, random_plain, random_strategy, value
from tests.support.samples import example, max_cut, uniform

LEDUC = poker.game("leduc")


def visits(plain, both, weights, reach=1, paid=0, met=()):
    """Each node of player 1, how often `weights` lead there, and what its actions then pay."""
    paid += plain.payoff
    if plain.player == 1:
        yield (
            plain.infoset,
            reach,
            plain.infoset in met,
            [paid + value(c, both) for c in plain.children],
        )
        met += (plain.infoset,)
    if plain.children:
        odds = weights[plain.player][plain.infoset] if plain.player else plain.probabilities
        for share, child in zip(odds, plain.children, strict=True):
            yield from visits(child, both, weights, reach * share, paid, met)


@pytest.mark.parametrize("seed", range(40))
def test_a_report_is_the_limit_of_vanishing_mistakes(seed):
    game = build(plain := random_plain(seed))
    both = {player: random_strategy(game, player, seed) for player in (1, 2)}
    trembling = {
        player: {n: [p or tiny for p in row] for n, row in both[player].items()}
        for player, tiny in ((1, Fraction(1, 10**100)), (2, Fraction(1, 10**15)))
    }
    found = report(game, both[1], opponent=both[2])
    real, near = (list(visits(plain, both, weights)) for weights in (both, trembling))
    assert found.numbers.tolist() == sorted(both[1])
    for row, number in enumerate(found.numbers):
        here = [visit for visit in real if visit[0] == number]
        assert found.visits[row] == pytest.approx(sum(visit[1] for visit in here))
        assert found.reach[row] == pytest.approx(sum(visit[1] for visit in here if not visit[2]))
        here = [visit for visit in near if visit[0] == number]
        total, width = sum(visit[1] for visit in here), len(both[1][number])
        for action in range(width):
            mean = sum(v[1] * v[3][action] for v in here) / total if total else math.nan
            assert found.action_values[row, action] == pytest.approx(mean, abs=1e-9, nan_ok=True)
        assert np.isnan(found.action_values[row, width:]).all()


def test_the_drivers_actions_are_worth_the_same_at_each_visit():
    found = report(example("absent-minded-driver"), {1: ["1/3", "2/3"]})
    assert (found.reach[0], found.visits[0]) == pytest.approx((1, 5 / 3))
    assert [*found.action_values[0], found.values[0]] == pytest.approx([1.6] * 3)
    assert "visits" in found.table()


def odd_game():
    builder = GameBuilder()
    safe, risky = builder.decision(builder.root, 1, ["=safe", "risky\x1b[0m"], "@start")
    sound, blunder = builder.decision(safe, 2, ["sound", "blunder"])
    builder.leaf(sound, 1)
    for node, name in ((blunder, "1/2"), (risky, "avoided")):
        (later,) = builder.decision(node, 1, ["go"], name)
        for leaf, payoff in zip(builder.decision(later, 2, ["bad", "good"]), (9, 2), strict=True):
            builder.leaf(leaf, payoff)
    return builder.build()


def test_a_best_response_plays_well_after_mistakes_and_they_are_marked(tmp_path):
    found = report(odd_game(), {1: [1, 0], 2: [1], 3: [1]})
    assert (found.values.tolist(), found.action_values[0].tolist()) == ([1, 2, 2], [1, 2])
    assert (found.reach.tolist(), found.unreached.tolist()) == ([1, 0, 0], [False, False, True])
    assert str(found).splitlines() == [
        "set  label    reach  value  action        probability  value",
        "  1  @start       1      1  =safe                   1      1",
        "                            risky\\x1b[0m            0      2",
        "  2  1/2          0      2  go                      1      2  opponent avoids",
        "  3  avoided      0      2  go                      1      2  never reached",
    ]
    assert found.table(1).endswith("\n... and 2 more information set(s)")
    found.write_csv(tmp_path / "sets.csv")
    lines = list(csv.DictReader((tmp_path / "sets.csv").read_text().splitlines()))
    assert [(line["label"], line["action"], line["unreached"]) for line in lines] == [
        ("'@start", "'=safe", "0"),
        ("'@start", "risky\\x1b[0m", "0"),
        ("'1/2", "go", "0"),
        ("avoided", "go", "1"),
    ]
    assert [float(line["action_value"]) for line in lines] == [1, 2, 2, 2]


@pytest.mark.parametrize("seed", range(30))
def test_the_default_opponent_holds_the_player_to_its_guarantee(seed):
    plain = random_plain(seed)
    game = build(plain._replace(player=1, infoset=99, payoff=0, children=(plain,)))
    refined, play = game.recall(2).kind == "absent-minded", random_strategy(game, 1, seed)
    guarantee = evaluate(game, play, refine_opponent=refined).guarantee
    assert report(game, play, refine_opponent=refined).values[-1] == pytest.approx(
        guarantee, abs=1e-9
    )


@pytest.mark.parametrize("seed", range(16))
def test_passes_report_what_the_tree_does(seed):
    random = np.random.default_rng(seed)
    game, player = cards.random_game(seed, 1500), 1 + seed // 2 % 2
    if seed % 3 == 0:
        game = abstract(game, cards.random_buckets(game, random), player).game
    own, other = (cards.random_strategy(game, seat, random) for seat in (player, 3 - player))
    found, tree = (report(form, own, opponent=other) for form in (game, game.to_tree()))
    assert found.infosets == tree.infosets
    assert found.unreached.tolist() == tree.unreached.tolist()
    assert found.reach == pytest.approx(tree.reach, abs=1e-12)
    assert found.probabilities == pytest.approx(tree.probabilities)
    for rows, error in ((tree.reach > 0, 1e-9), (tree.reach == 0, 1e-2)):
        near = pytest.approx(tree.action_values[rows], abs=error, nan_ok=True)
        assert found.action_values[rows] == near


def test_a_card_games_report_has_the_rows_of_a_betting():
    result = solve(LEDUC)
    found = report(LEDUC, result)
    first = pickle.loads(pickle.dumps(found.at("")))
    assert first.reach @ first.values == pytest.approx(result.lower_bound)
    later = found.at("rc/cr")
    assert {infoset.label.split(":")[1] for infoset in later.infosets} == {"rc/cr"}
    assert later.probabilities == pytest.approx(result.strategy.at("rc/cr"))
    assert later.action_values[:, 0] == pytest.approx(-3)
    assert later.at("rc/cr").infosets == later.infosets
    assert len(later.at("")) == 0


def test_a_player_who_never_moves_has_an_empty_report():
    assert len(report(max_cut(3, 3), {})) == 0


def test_slips_are_named(tmp_path):
    kuhn, driver = example("kuhn"), example("absent-minded-driver")
    write_result(solve(driver), tmp_path / "driver.json")
    for call, message in (
        (lambda: report(kuhn, uniform(kuhn, 1), opponent=solve(kuhn)), "opponent: .*player 1"),
        (lambda: report(driver, solve(driver), opponent={}), "one player"),
        (lambda: report(kuhn, read_result(tmp_path / "driver.json")), "another game"),
        (lambda: report(kuhn, solve(kuhn)).at("r"), "only the report of a card game"),
        (lambda: report(kuhn, solve(kuhn)).table(-1), "rows"),
        (lambda: report(LEDUC, cards.uniform_play(LEDUC, 1)).at("c"), "player 2 acts"),
    ):
        with pytest.raises(GameError, match=message):
            call()
