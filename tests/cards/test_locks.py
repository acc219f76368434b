"""Locks in the passes, against the free game's tree with the same sets locked by number."""

import pickle
import shutil
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import GameError, _core, abstract, evaluate, expected_value, poker, read_result, solve
from efgbnb import write_result as write
from efgbnb.api.arguments import locking_of
from tests.support.cards import (
    by_passes,
    card_game,
    choose_some_kernels,
    each_kernel,
    encloses,
    random_buckets,
    random_game,
    random_play,
    random_strategy,
    uniform_play,
)
from tests.support.identity import fingerprint_of
from tests.support.samples import ROOT

LEDUC = poker.game("leduc")
VERSION2 = ROOT / "tests" / "cards" / "files" / "version2"


def drawn(seed):
    """A game, the player, locks by betting, and the same locks by the numbers of the sets."""
    random = np.random.default_rng(seed)
    game, player = random_game(seed, 1500), int(random.integers(1, 3))
    if seed % 3:
        game = abstract(game, random_buckets(game, random), player).game
    locks, by_number = {}, {}
    for seat in (1, 2):
        layout, play = game._layout(seat), random_play(game, seat, random)
        locks[seat], by_number[seat] = {}, {}
        numbers = {infoset.number for infoset in game.infosets(seat)}
        for node, (betting, rows) in zip(layout.nodes, play.items(), strict=True):
            if (kind := random.integers(4)) == 0:
                locks[seat][betting] = rows[:] = rows[0].copy()
            elif kind == 1:
                rows[random.random(len(rows)) < 0.5] = np.nan
                locks[seat][betting] = rows
            for number, row in enumerate(rows.tolist(), layout.first_set[node] + 1):
                if kind < 2 and number in numbers and not np.isnan(row[0]):
                    by_number[seat][number] = row
    return game, player, locks, by_number, random


def exactly(game, strategy, locks):
    return evaluate(game.to_tree(), strategy, exact=True, locks=locks).exact_guarantee


def assert_plays(strategy, by_number):
    assert {number: list(strategy[number]) for number in by_number} == by_number


@pytest.mark.parametrize("seed", range(12))
def test_a_strategy_guarantees_what_it_does_in_the_locked_tree(seed):
    game, player, locks, by_number, random = drawn(seed)
    strategy = random_strategy(game, player, random)
    exact = exactly(game, strategy, by_number)
    for _ in each_kernel():
        found = evaluate(game, strategy, locks=locks)
        assert 0 <= exact - Fraction(found.guarantee) < 1e-6
        assert_plays(found.response, by_number[3 - player])
    plays = {player: dict(strategy) | by_number[player], 3 - player: found.response}
    value = expected_value(game, plays[1], plays[2], player=player)
    assert value == pytest.approx(float(exact), abs=1e-11)
    assert evaluate(game, strategy, exact=True, locks=locks).exact_guarantee == exact


@pytest.mark.parametrize("seed", range(12))
def test_the_bounds_of_the_passes_hold_in_the_locked_tree(seed):
    game, player, locks, by_number, random = drawn(seed)
    choose_some_kernels(random)
    ours = by_passes(game, player, stores_opponent=seed % 4 != 1, epsilon=0.01, locks=locks)
    theirs = solve(game.to_tree(), player, node_limit=1, locks=by_number)
    assert_plays(ours.strategy, by_number[player])
    earned = exactly(game, ours.strategy, {3 - player: by_number[3 - player]})
    assert 0 <= earned - Fraction(ours.lower_bound) < 1e-5
    assert theirs.lower_bound <= ours.upper_bound
    assert ours.lower_bound > theirs.lower_bound - 0.05
    assert seed % 3 or ours.status == "optimal"


@pytest.mark.parametrize("seed", [1, 5, 10])
def test_the_gradient_is_that_of_the_locked_game(seed):
    game, player, locks, _, random = drawn(seed)
    locked = locking_of(game, locks, player, False).game
    form = locked._spec.form(_core.Stop())
    passes, view = _core.Passes(form, 1, _core.Stop()), locked._layout(player).view(form)
    here, there = (random_strategy(game, player, random)._weights for _ in range(2))
    here = 0.5 * here + 0.5 * there
    slope = passes.against_response(view, here, 0.5, True)[1] @ (there - here)
    ahead, behind = (
        passes.against_response(view, here + step * (there - here), 0.5, True)[0]
        for step in (0.02, -0.02)
    )
    assert slope != 0
    assert slope == pytest.approx((ahead - behind) / 0.04, rel=0.02, abs=1e-4)


@pytest.mark.parametrize(("seed", "method"), [(1, "auto"), (4, "auto"), (2, "mdt")])
def test_a_small_game_closes_in_its_locked_tree(seed, method):
    game, player, locks, by_number, _ = drawn(seed)
    ours = solve(game, player, epsilon=1e-6, method=method, locks=locks)
    theirs = solve(game.to_tree(), player, epsilon=1e-6, locks=by_number)
    assert ours.status == "optimal"
    assert_plays(ours.strategy, by_number[player])
    assert encloses(ours.lower_bound, exactly(game, ours.strategy, by_number), ours.upper_bound)
    assert max(ours.lower_bound, theirs.lower_bound) <= min(ours.upper_bound, theirs.upper_bound)


@pytest.mark.parametrize("seed", [1, 6])
def test_a_seat_that_is_locked_everywhere_takes_one_response(seed):
    random, game = np.random.default_rng(seed), random_game(seed, 1500)
    coarse = abstract(game, random_buckets(game, random), 2)
    fixed = random_strategy(coarse.game, 2, random)
    exact = exactly(game, coarse.lift(fixed), None)
    for player, value in ((1, -exact), (2, exact)):
        result = by_passes(game, player, epsilon=1e-6, locks=fixed)
        assert (result.status, result.locked) == ("optimal", (2,))
        assert encloses(result.lower_bound, value, result.upper_bound)
        assert result.lower_bound <= exactly(game, result.strategy, {2: dict(coarse.lift(fixed))})


def locked_hands(game, player, key):
    betting = key.rpartition(":")[2]
    locks = {player: {key: "call"}}
    rows = solve(game, player, locks=locks, time_limit=0).strategy.at(betting)
    hands = game.hands(betting.count("/") + 1)[rows.max(axis=1) == 1]
    return {game.text(hand) for hand in hands}


def test_hands_are_named_by_range_or_in_full_and_in_any_suits():
    game = card_game(ranks=4, suits=2, hole=2, board=(0, 1))
    assert len(locked_hands(game, 1, "KK+, AQs:")) == 3
    assert locked_hands(game, 1, "AsKs:") == locked_hands(game, 1, "AKs:")
    assert locked_hands(game, 1, "AsKs:cc/") == locked_hands(game, 1, "AKs:cc/")
    assert len(locked_hands(game, 1, "AKs:cc/")) == 6
    assert len(locked_hands(game, 1, "AsKs Qh:cc/")) == 1
    river = game.subgame(board="Qh", pot=2)
    assert [sorted([hand[:2], hand[2:4]]) for hand in locked_hands(river, 1, "AsKs:")] == [
        ["As", "Ks"]
    ]


def test_chosen_hands_override_the_betting_wherever_they_stand():
    locks = {2: {"K:r": {"call": 0.25, "raise": 0.75}, "r": "fold", "A:r": "call"}}
    game = card_game(ranks=3, raises=2)
    response = evaluate(game, uniform_play(game, 1), locks=locks).response
    assert response.at("r").tolist() == [[1, 0, 0], [0, 0.25, 0.75], [0, 1, 0]]


def test_hands_may_also_be_listed_under_their_betting():
    game = card_game(ranks=3, raises=2)
    flat, nested, columns = (
        evaluate(game, uniform_play(game, 1), locks={2: play}).response
        for play in (
            {"Q,K:r": "raise", "A:r": [1, 0, 0]},
            {"r": {"Q,K": "raise", "A": [1, 0, 0]}},
            {"r": {"raise": [1, 1, 0], "0": [0, 0, 1]}},
        )
    )
    assert flat == nested == columns
    assert flat.at("r").tolist() == [[0, 0, 1], [0, 0, 1], [1, 0, 0]]


def test_a_player_with_buckets_is_locked_by_whole_buckets():
    game = abstract(card_game(ranks=3), [[0, 0, 1], None]).game
    for key in ("bucket 0:", "Q,K:"):
        rows = solve(game, locks={1: {key: [0.25, 0.75]}}, time_limit=0).strategy.at("")
        assert rows.tolist() == [[0.25, 0.75], [0.5, 0.5]]
    with pytest.raises(GameError, match="bucket 0 also holds K"):
        solve(game, locks={1: {"Q:": "call"}})


def test_the_strategy_of_an_abstraction_takes_locks_by_hand():
    game = card_game(ranks=3)
    coarse = abstract(game, [[0, 0, 1], None])
    strategy, locks = (
        random_strategy(coarse.game, 1, np.random.default_rng(0)),
        {1: {"Q:": "raise"}},
    )
    exact = exactly(game, coarse.lift(strategy), {1: {1: [0, 1]}})
    assert evaluate(game, strategy, locks=locks).guarantee == pytest.approx(float(exact))
    assert solve(game, locks=locks, initial=strategy, epsilon=9).lower_bound > exact - 1e-9


@pytest.mark.parametrize(
    ("play", "message"),
    [
        ({"": "call"}, "player 1 acts, not player 2"),
        ({"r": [1, 1, 0]}, "no distribution"),
        ({"r": np.array([[np.nan, 1, 0]] * 3)}, "no distribution"),
        ({"2s:r": "call"}, "'2s:r': "),
        ({"bucket 0:r": "call"}, "player 2 has no buckets in round 1"),
        ({"K:0.5:r": "call"}, "no weights"),
        ({"K:r": np.eye(3)}, "expected one row"),
        ({"KsQs:r": "call"}, r"round 1 has 1 card\(s\), not 2"),
    ],
)
def test_a_bad_lock_is_named(play, message):
    with pytest.raises(GameError, match=f"^locks: .*{message}"):
        solve(LEDUC, locks={2: play})


def test_a_checkpoint_is_resumed_only_under_its_own_locks(tmp_path):
    locks, kept, free = {2: {"K:r": "call"}}, tmp_path / "kept", tmp_path / "free"
    first = solve(LEDUC, epsilon=0.1, locks=locks, checkpoint=kept)
    solve(LEDUC, epsilon=0.1, checkpoint=free)
    for path, other, how in (
        (kept, None, "under locks"),
        (kept, {2: {"Q:r": "call"}}, "under other locks"),
        (free, locks, "without locks"),
    ):
        with pytest.raises(GameError, match=f"the checkpoint was made {how}"):
            solve(LEDUC, locks=other, checkpoint=path)
    again = solve(LEDUC, epsilon=0.1, locks=locks, checkpoint=kept)
    assert (again.status, again.upper_bound) == ("optimal", first.upper_bound)


def test_a_result_is_of_the_free_game_and_says_that_it_was_locked(tmp_path):
    result = solve(LEDUC, epsilon=0.1, locks={1: {"": [0.1, 0.9]}})
    write(result, tmp_path / "saved")
    assert read_result(tmp_path / "saved") == pickle.loads(pickle.dumps(result)) == result
    assert (result.locked, result.to_dict()["version"]) == ((1,), 2)
    assert result.strategy.at("").tolist() == [[0.1, 0.9]] * 3
    assert len(result.strategy) == len(LEDUC.infosets(1))
    assert evaluate(LEDUC, result).guarantee == pytest.approx(result.lower_bound, abs=1e-9)


def test_version_2_opens_and_resumes(tmp_path):
    game, locks = card_game(3), {2: {"K:r": "call"}}
    saved = read_result(VERSION2 / "result.npz", game=game)
    assert (saved.locked, saved.fingerprint) == ((2,), fingerprint_of(game, 1))
    kept = shutil.copy(VERSION2 / "solve.checkpoint", tmp_path)
    resumed = solve(game, epsilon=0.05, locks=locks, checkpoint=kept)
    assert resumed.upper_bound == saved.upper_bound
    assert resumed.lower_bound == pytest.approx(saved.lower_bound, abs=1e-6)


def test_a_range_that_is_locked_hand_by_hand_needs_no_parsing_for_each(monkeypatch):
    river = poker.game("no-limit-holdem").subgame(board="Td8s5h3c2c", pot=400, stack=400, bets=[])
    calls = river.strength(river.hands(1)) >> 26 > 0
    rows = np.column_stack([~calls, calls]).astype(float)
    expected = locking_of(river, {2: {"r600": rows}}, 1, False).game._spec.digest()
    monkeypatch.setattr("efgbnb.cards.locks.parse_range", None)
    for cards in (slice(1, None, -1), slice(None)):
        keys = [f"{river.text(hand[cards])}:r600" for hand in river.hands(1)]
        per_hand = {key: "call" if call else [1, 0] for key, call in zip(keys, calls, strict=True)}
        assert locking_of(river, {2: per_hand}, 1, False).game._spec.digest() == expected
