"""Reports on single lines of a spot, against sums over every deal with another hand evaluator."""

import csv
import itertools
import pickle
from collections import defaultdict
from functools import cache

import numpy as np
import pytest
import treys

from efgbnb import GameError, abstract, poker, report, solve, write_result
from efgbnb.cards.reports.passes import ReportPasses
from efgbnb.cli import main
from tests.support.cards import in_half_precision, random_game, random_strategy

BOARD = "Qs7s2h8h"  # clubs and diamonds are alike
RANGES = "AA,77,AKs:0.5,T9s,65s", "KK,88,AQ:0.25,JTs"
GAME = poker.game("no-limit-holdem").subgame(
    board=BOARD, pot=200, stack=300, big_blind=10, ranges=RANGES, bets=[0.5]
)
STRATEGIES = [random_strategy(GAME, p, np.random.default_rng(p)) for p in (1, 2)]
REPORT = report(GAME, STRATEGIES[0], opponent=STRATEGIES[1])
NAMES, EVALUATOR = GAME._spec.deck.names, treys.Evaluator()


@cache
def strength(hole, river):
    board = [treys.Card.new(NAMES[card]) for card in (*GAME.cards(BOARD), river)]
    return -EVALUATOR.evaluate([treys.Card.new(NAMES[card]) for card in hole], board)


@cache
def play(player, hole, river, betting):
    cards = [*hole, *GAME.cards(BOARD), *[river] * ("/" in betting)]
    return STRATEGIES[player - 1].look_up(cards, betting)


@cache
def deals_at(betting):
    """Each deal as (hole, river, probability of getting here, share of the pot, action values)."""
    spec, tree = GAME._spec, GAME._spec.betting
    holes = [
        [(tuple(h), w) for h, w in zip(spec.holes.tolist(), weights, strict=True) if w]
        for weights in spec.weights * spec.is_off_board
    ]
    target, found, total = tree.decision(betting), [], 0.0
    for (one, weight), (two, other) in itertools.product(*holes):
        taken = {*one, *two, *spec.board}
        for river in set(range(52)) - taken if len(taken) == 8 else ():
            total += weight * other
            lead = np.sign(strength(one, river) - strength(two, river))

            def odds(node, both=(one, two), river=river):
                mover = tree.mover[node]
                return list(play(mover + 1, both[mover], river, tree.texts[node]).values())

            def value(node, lead=lead, odds=odds):
                if tree.mover[node] < 0:
                    return tree.stake[node] * (1 if tree.texts[node].endswith("f") else lead)
                return sum(
                    p * value(c) for p, c in zip(odds(node), tree.children[node], strict=True)
                )

            reach, node = weight * other, target
            while node:
                node, child = tree.parent[node], node
                reach *= odds(node)[tree.children[node].index(child)]
            values = np.array([value(child) for child in tree.children[target]])
            found.append((one, river, reach, (1 + lead) / 2, values, np.array(odds(target))))
    return [(one, river, reach / total, *rest) for one, river, reach, *rest in found]


def check(rows, betting, label_of):
    groups = defaultdict(list)
    for hole, river, *figures in deals_at(betting):
        groups[label_of(GAME.text(hole), NAMES[river])].append(figures)
    groups.pop(None, None)
    labels = [infoset.label.removesuffix(f":{betting}") for infoset in rows.infosets]
    assert sorted(labels) == sorted(groups)
    assert np.count_nonzero(rows.reach) > len(rows) / 3
    for row, label in enumerate(labels):
        reach, share, values, odds = map(np.array, zip(*groups[label], strict=True))
        assert rows.reach[row] == pytest.approx(reach.sum(), abs=1e-14)
        if reach.sum():
            weights, width = reach / reach.sum(), odds.shape[1]
            assert rows.equities[row] == pytest.approx(weights @ share, abs=1e-9)
            assert rows.probabilities[row, :width] == pytest.approx(weights @ odds, abs=1e-9)
            assert rows.values[row] == pytest.approx(weights @ (odds * values).sum(1), abs=1e-7)


SORTED = GAME.text(sorted(GAME.cards(BOARD)))
LINE = "cr200c/"


def test_each_hand_has_its_equity_and_value_before_the_last_card():
    check(REPORT.at("cr200", board=""), "cr200", lambda hole, river: hole + SORTED)


@pytest.mark.parametrize("board", ["Ad", "Ac", f"{BOARD} 3s"])
def test_a_board_has_its_hands_in_their_own_suits(board):
    card = board[-2:]
    check(
        REPORT.at(LINE, board), LINE, lambda h, river: h + SORTED + card if river == card else None
    )


def test_the_play_is_summed_over_the_hands_for_each_card():
    check(REPORT.at(LINE).summed("hands"), LINE, lambda hole, river: SORTED + river)


def test_the_play_is_summed_over_the_cards_for_each_hand():
    check(REPORT.at(LINE).summed("cards"), LINE, lambda hole, river: hole + SORTED)
    check(REPORT.at(LINE).summed("cards").summed("hands"), LINE, lambda hole, river: SORTED)


def test_a_fold_is_worth_nothing_from_here():
    for betting, paid in (("", 100), ("cr200", 100), (LINE, 200), (f"{LINE}cr400", 200)):
        rows = REPORT.at(betting)
        assert rows.values_from_here == pytest.approx(rows.values + paid)
    assert rows.action_values[:, 0] == pytest.approx(-paid)


def test_only_the_lines_that_are_read_are_worked_out(monkeypatch):
    asked, real = [], ReportPasses.figures
    monkeypatch.setattr(
        ReportPasses,
        "figures",
        lambda self, nodes, *what: asked.extend(nodes) or real(self, nodes, *what),
    )
    found = report(GAME, STRATEGIES[0])
    assert (len(found), asked) == (len(STRATEGIES[0]), [])
    found.at(LINE).table()
    found.table(3)
    assert [GAME._spec.betting.texts[node] for node in asked] == [LINE, ""]


@pytest.mark.parametrize("seed", range(16))
def test_a_line_alone_has_the_rows_that_it_has_in_the_whole(seed, monkeypatch):
    in_half_precision(monkeypatch)
    game, player = random_game(seed, 60_000), 1 + seed // 8
    solved = solve(game, "both", epsilon=0.3)
    for given in (solved, solved.results[player - 1]):
        whole, fresh = report(game, given, player), report(game, given, player)
        assert len(whole.reach) == len(whole)
        if given is solved:
            own, other = (solved.results[seat].strategy for seat in (player - 1, 2 - player))
            in_tree = report(game.to_tree(), own, opponent=other)
            assert whole.reach == pytest.approx(in_tree.reach, abs=1e-11)
            is_common = whole.reach > 1e-5
            assert whole.values[is_common] == pytest.approx(in_tree.values[is_common], abs=1e-7)
        for betting in game.bettings(player):
            part, alone = whole.at(betting), fresh.at(betting)
            assert alone.infosets == part.infosets
            assert np.array_equal(alone.reach, part.reach)
            assert np.array_equal(alone.action_values, part.action_values, equal_nan=True)


def test_the_file_is_written_in_pieces_with_the_same_figures(monkeypatch, tmp_path):
    monkeypatch.setattr("efgbnb.cards.reports.lines._LEAST_ACTIONS_AT_ONCE", 1)
    fresh = pickle.loads(pickle.dumps(report(GAME, STRATEGIES[0], opponent=STRATEGIES[1])))
    fresh.write_csv(tmp_path / "all.csv", equities=True)
    assert fresh._source._columns is None
    with open(tmp_path / "all.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["position"] == "0"]
    assert [row["label"].lstrip("'") for row in rows] == [
        infoset.label for infoset in REPORT.infosets
    ]
    for name, column in (("equity", REPORT.equities), ("value_from_here", REPORT.values_from_here)):
        written = [float(row[name] or "nan") for row in rows]
        assert written == pytest.approx(column.tolist(), nan_ok=True)


def test_buckets_are_taken_apart_for_a_board():
    coarse = abstract(GAME, [None, 3])
    strategy = random_strategy(coarse.game, 1, np.random.default_rng(0))
    by_bucket, by_hand = report(coarse.game, strategy), report(GAME, strategy)
    assert len(by_bucket.at(LINE).equities) == 3
    assert by_bucket.at(LINE, "Ad").table() == by_hand.at(LINE, "Ad").table()


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda: REPORT.summed("hands"), "one betting"),
        (lambda: REPORT.at("").summed("cards"), "no card is dealt"),
        (lambda: REPORT.at("").summed("suits"), "hands.*cards"),
        (lambda: REPORT.at("", "Ad"), "a board has 4 card"),
        (lambda: REPORT.at(LINE, "Qs"), "a card twice"),
        (lambda: REPORT.at(LINE, "Zs"), "Z"),
        (
            lambda: (
                report(poker.game("kuhn").to_tree(), solve(poker.game("kuhn")).strategy).equities
            ),
            "only a card game",
        ),
    ],
)
def test_what_cannot_be_shown_is_refused(ask, cause):
    with pytest.raises(GameError, match=cause):
        ask()


def test_the_command_plays_a_solutions_other_seat(capsys, tmp_path):
    solved = solve(GAME, "both", epsilon=5)
    write_result(solved, tmp_path / "spot.npz")
    spot = ["--board", BOARD, "--pot", "200", "--stack", "300", "--big-blind", "10"]
    words = ["report", "no-limit-holdem", str(tmp_path / "spot.npz"), "-q", *spot]
    words += ["--bets", "0.5", "--ranges", *RANGES]
    for more, rows in (
        (["--sum", "hands"], report(GAME, solved, 2).at("cc/c").summed("hands")),
        (["--on", "Ad"], report(GAME, solved, 2).at("cc/c", "Ad")),
        (["--best-response"], report(GAME, solved.results[1]).at("cc/c")),
    ):
        assert main([*words, "--betting", "cc/c", "--equities", *more]) == 0
        assert capsys.readouterr().out == rows.table(equities=True) + "\n"
    assert "from here" in rows.table(equities=True)
    assert main([*words, "--sum", "hands"]) == 2
    assert "--sum needs --betting" in capsys.readouterr().err
