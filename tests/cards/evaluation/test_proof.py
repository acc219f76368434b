"""The best response on boards that are dealt on the way: whole, cut short, and resumed."""

import json
import math
import os
import pickle
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from efgbnb import GameError, _core, abstract, evaluate, poker, solve
from efgbnb.abstraction.exploitability import guarantee_of
from efgbnb.cards.evaluation.flops import PartQueue
from efgbnb.cards.play import card_strategy, named_play
from efgbnb.model.settings import Settings
from tests.support.cards import (
    card_game,
    each_kernel,
    encloses,
    random_buckets,
    random_game,
    random_play,
    random_strategy,
    stop_after_parts,
)

SAMPLE = Path(__file__).parents[1] / "files" / "version1" / "evaluation.checkpoint"

# Too large for a tree, so the passes on stored boards are the reference.
SHAPES = {
    "hold'em's betting": lambda: card_game(
        5, 2, 2, (0, 3, 1, 1), (10, 5), raise_sizes=(10, 10, 20, 20), max_raises=(3, 4, 4, 4)
    ),
    "four suits": lambda: card_game(4, 4, 2, (0, 2, 1, 1), (1, 3), max_raises=(1, 2, 1, 3)),
    "one hole card": lambda: card_game(6, 3, 1, (0, 1, 1, 1), raises=2, first_players=(2, 1, 2, 2)),
    "no limit": lambda: card_game(4, 3, 2, (0, 2, 1, 1), (2, 1), 9, stack=30, bets=[0.5, 1]),
    "a short stack": lambda: card_game(5, 2, 2, (0, 3, 1, 1), (2, 1), 3, stack=11),
    "a subgame": lambda: poker.game("limit-holdem").subgame(
        board="7s9h9c", pot=40, ranges=["QQ+,AKs:0.5,87s", "88-JJ,A9s+"]
    ),
}


def in_single_precision(monkeypatch):
    monkeypatch.setattr("efgbnb.cards.evaluation.flops.MOST_CELLS_IN_DOUBLE", -1)


def drawn(seed):
    random = np.random.default_rng(seed)
    game, player = random_game(seed), int(random.integers(1, 3))
    game = abstract(game, random_buckets(game, random), player).game
    strategy = random_strategy(game, player, random)
    return game, strategy, evaluate(game.to_tree(), strategy, exact=True).exact_guarantee


def three_rounds():
    game = abstract(card_game(5, 3, 2, (0, 2, 1), (2, 1)), [3, 4, 5], 2).game
    rows = {
        betting: (np.arange(15).reshape(5, 3) + len(betting)) % 4 + 1.0
        for betting in game.bettings(2)
    }
    sizes = game._layout(2).sizes
    rows = {b: r[: sizes[b.count("/")], : len(game.actions(b))] for b, r in rows.items()}
    return game, card_strategy(game, 2, {b: r / r.sum(1, keepdims=True) for b, r in rows.items()})


@pytest.mark.parametrize("seed", range(32))
def test_single_precision_is_allowed_for(seed, monkeypatch):
    game, strategy, exact = drawn(seed)
    in_single_precision(monkeypatch)
    for build in each_kernel():
        proved = guarantee_of(game, strategy, Settings()).bounds
        assert encloses(proved.lower, exact, proved.upper), build
        assert proved.upper - proved.lower < 0.01 * game._largest_payoff


@pytest.mark.parametrize("player", [1, 2])
@pytest.mark.parametrize("name", SHAPES)
def test_the_fused_kernel_finds_what_a_stored_response_wins(name, player, monkeypatch):
    random, whole = np.random.default_rng(player), SHAPES[name]()
    buckets = [random.integers(5, size=whole.num_hands(r + 1)) for r in range(whole.rounds)]
    game = abstract(whole, buckets, player).game
    strategy = random_strategy(game, player, random)
    passes, layout = game._spec.passes(_core.Stop()), game._layout(player)
    value = passes.against_response(layout.view(), strategy._weights, 0, True)[0]
    double = [evaluate(game, strategy, threads=1 + build % 2) for build in each_kernel()]
    in_single_precision(monkeypatch)
    single = [evaluate(game, strategy) for _ in each_kernel()]
    exact = double[0].response_value
    assert exact == pytest.approx(value, rel=1e-4)
    assert all(exact - 1e-6 < found.guarantee <= exact for found in double)
    assert all(exact - 0.05 < found.guarantee <= exact for found in single)


@pytest.mark.parametrize("seed", range(32))
def test_the_bounds_hold_and_close_flop_by_flop(seed, monkeypatch, tmp_path):
    game, strategy, exact = drawn(seed)
    if seed % 3 == 0:
        in_single_precision(monkeypatch)
    stop_after_parts(monkeypatch, 1)
    lowest = -math.inf
    for _ in range(500):
        found = evaluate(game, strategy, checkpoint=tmp_path / "kept")
        header = header_of(tmp_path / "kept")
        assert encloses(found.guarantee, exact, header["upper_bound"])
        if found.status == "optimal":
            break
        assert (found.status, math.isnan(found.response_value)) == ("interrupted", True)
        assert found.guarantee >= lowest
        lowest = found.guarantee
    assert found.response_value == pytest.approx(float(exact), abs=1e-4)


def header_of(path):
    with np.load(path) as arrays:
        return json.loads(arrays["header"].tobytes())


def test_a_checkpoint_keeps_its_allowance_on_other_vectors(monkeypatch, tmp_path):
    """With so many buckets the table of stakes is compact for the narrowest vectors alone."""
    whole = card_game(3, 2, 1, (0, 1), (2, 1), max_raises=(0, 2), stack=30, bets=[0.5, 1])
    buckets = np.arange(whole.num_hands(2)) % 3
    buckets[0] = 29_999
    game = abstract(whole, [None, buckets]).game
    strategy = random_strategy(game, 1, np.random.default_rng(0))
    exact = evaluate(game, strategy).response_value
    in_single_precision(monkeypatch)
    found = [
        evaluate(game, strategy, checkpoint=tmp_path / "kept").guarantee for _ in each_kernel()
    ]
    assert max(found) <= exact
    assert max(found) - min(found) < 1e-12


def test_a_stake_with_decimals_is_rounded_outward():
    whole = card_game(3, 1, 1, (0,), (1, 1), 0)
    game = whole.subgame(board=[], pot=0.3, ranges=[[1, 0, 0], [0, 0, 1]])
    for limit in (0, None):
        assert evaluate(game, named_play(game, 1, "call"), time_limit=limit).guarantee < Fraction(
            -3, 20
        )
        assert solve(game, 1, time_limit=limit).lower_bound < Fraction(-3, 20)
        assert solve(game, 2, time_limit=limit).upper_bound > Fraction(3, 20)


def test_ranges_that_seldom_meet_stay_in_double_precision(monkeypatch):
    ranges = np.random.default_rng(0).random((2, 15)) * 1e-7
    ranges[:, -1] = 1
    game = card_game(3, 2, 2, (1, 1), raises=2).subgame(board=[0], pot=3, ranges=ranges)
    strategy = random_strategy(game, 1, np.random.default_rng(1))
    wanted = evaluate(game, strategy).guarantee
    in_single_precision(monkeypatch)
    assert evaluate(game, strategy).guarantee == wanted


def test_each_flop_raises_the_guarantee(monkeypatch, tmp_path):
    game, strategy = three_rounds()
    stop_after_parts(monkeypatch, 1)
    found = [evaluate(game, strategy, checkpoint=tmp_path / "kept").guarantee for _ in range(5)]
    assert (np.diff(found) > 0).all()


def test_lines_that_are_never_played_change_nothing():
    game = card_game(4, 3, 2, (0, 1, 1, 1), (2, 1), 2)
    random = np.random.default_rng(0)
    coarse = abstract(game, [2, 2, 2, 2]).game
    play = random_play(coarse, 1, random)
    play |= {betting: "c" for betting in play if random.random() < 0.5}
    strategy = card_strategy(coarse, 1, play)
    stored = game._spec.passes(_core.Stop()).guarantee(coarse._layout(1).view(), strategy._weights)
    assert evaluate(game, strategy).guarantee == pytest.approx(stored[0], abs=1e-9)


def test_holdem_has_a_valid_guarantee_at_once_and_after_a_flop(monkeypatch):
    game, known = poker.game("limit-holdem"), -11.63476
    calls = named_play(game, 1, "call")
    at_once = evaluate(game, calls, time_limit=0)
    stop_after_parts(monkeypatch, 2)
    later = evaluate(game, calls)
    assert (at_once.status, later.status) == ("time_limit", "interrupted")
    assert -240 <= at_once.guarantee < later.guarantee < known


def test_progress_tells_the_work_that_is_done_and_can_stop(monkeypatch):
    game, seen = poker.game("limit-holdem"), []

    def progress(now):
        seen.append(now)
        return now.nodes >= 2

    found = evaluate(game, named_play(game, 2, "call"), progress=progress)
    assert found.status == "interrupted"
    assert 0 < seen[-1].done < 1
    assert seen[-1].seconds_left > 0
    assert all(now.lower_bound <= -11.63476 <= now.upper_bound for now in seen)


def test_a_released_checkpoint_goes_on(tmp_path):
    game, strategy = three_rounds()
    (kept := tmp_path / "kept").write_bytes(SAMPLE.read_bytes())
    before = header_of(kept)["lower_bound"]
    assert evaluate(game, strategy, checkpoint=kept, time_limit=0).guarantee >= before > -6
    resumed = evaluate(game, strategy, checkpoint=kept)
    assert resumed.guarantee == pytest.approx(evaluate(game, strategy).guarantee, abs=1e-12)


def test_a_checkpoint_is_only_for_its_own_strategy_and_is_left_alone(tmp_path):
    game, strategy = three_rounds()
    evaluate(game, strategy, checkpoint=(kept := tmp_path / "kept"))
    saved = kept.read_bytes()
    other = abstract(
        card_game(5, 3, 2, (0, 2, 1), (2, 1)), [3, 4, lambda hands: hands[:, 0] // 3], 2
    ).game
    plays = {betting: strategy.at(betting) for betting in game.bettings(2)}
    for some, play in ((game, named_play(game, 2, "call")), (other, plays)):
        with pytest.raises(GameError, match="kept: the checkpoint is of another strategy"):
            evaluate(some, play, 2, checkpoint=kept)
    assert kept.read_bytes() == saved
    kept.write_bytes(saved[:-300] + bytes(100) + saved[-200:])
    with pytest.raises(GameError, match="damaged"):
        evaluate(game, strategy, checkpoint=kept)


KILLED = """
import os, pickle, signal
import efgbnb
from efgbnb.cards.evaluation import job

def add(self, part, values, real=job.CardEvaluation.add):
    real(self, part, values)
    self.save("kept")
    if self.nodes == 3:
        os.replace = lambda *names: os.kill(os.getpid(), signal.SIGKILL)

job._MOST_FLOPS_IN_PART, job.CardEvaluation.add = 1, add
efgbnb.evaluate(*pickle.load(open("given", "rb")), checkpoint="kept")
"""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_kill_while_saving_loses_only_the_last_flop(tmp_path):
    game, strategy = three_rounds()
    (tmp_path / "given").write_bytes(pickle.dumps((game, strategy)))
    ended = subprocess.run([sys.executable, "-c", KILLED], cwd=tmp_path, check=False)
    assert ended.returncode == -signal.SIGKILL
    with np.load(tmp_path / "kept") as arrays:
        assert arrays["done"].sum() == 3
    resumed = evaluate(game, strategy, checkpoint=tmp_path / "kept", threads=2)
    assert resumed.guarantee == pytest.approx(evaluate(game, strategy).guarantee, abs=1e-12)


def test_a_part_counts_once_whoever_answers_it():
    queue = PartQueue([(0, 1), (1, 2), (2, 3)])
    assert (queue.lend(), queue.lend(), queue.take()) == ((0, 1), (1, 2), (2, 3))
    queue.take_back((1, 2))
    assert (queue.take(), queue.take(), queue.take()) == ((1, 2), (0, 1), None)
    assert [queue.finish((first, first + 1)) for first in (0, 0, 1)] == [True, False, True]
    assert not queue.is_done


def test_what_does_not_fit_is_refused_with_its_cost():
    game = poker.game("limit-holdem")
    with pytest.raises(GameError, match=r"about \d+ MB where the memory limit is 70 MB.*minutes"):
        evaluate(game, named_play(game, 1, "call"), memory_limit=70)
    with pytest.raises(GameError, match=r"too large.* more than"):
        evaluate(poker.game("no-limit-holdem", bets=[0.33, 0.5, 1, 2]), {"": "f"}, 2)
    with pytest.raises(GameError, match="locks: they need a list of the hands"):
        evaluate(game, named_play(game, 1, "call"), locks={2: {"": "c"}})
    with pytest.raises(GameError, match="checkpoint is for evaluating a card game"):
        evaluate(poker.game("kuhn").to_tree(), np.full(12, 0.5), checkpoint="never")
