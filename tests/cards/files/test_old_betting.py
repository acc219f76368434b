"""Files that earlier releases stored for rules in which the big blind opens, and today's."""

import pickle
import shutil

import numpy as np
import pytest

from efgbnb import (
    GameError,
    GameWarning,
    abstract,
    evaluate,
    poker,
    read_result,
    solve,
    write_result,
)
from efgbnb.cards.backend import CardBackend
from efgbnb.cli import main
from efgbnb.openspiel import export_policy
from tests.support.cards import card_game
from tests.support.identity import fingerprint_of
from tests.support.samples import ROOT

OLD = ROOT / "tests" / "cards" / "files" / "version1" / "old-betting"
VERSION3 = ROOT / "tests" / "cards" / "files" / "version3"
GAME = poker.read_game(VERSION3 / "opens.game")
BUCKETS = [[0, 0, 1], np.arange(15) % 3]
COARSE = abstract(GAME, BUCKETS).game
# The old betting gave the game a value of about 0.03.
VALUE = -0.6


@pytest.fixture
def old():
    with pytest.warns(GameWarning, match=r"result\.npz: the result was solved under the wrong"):
        return read_result(OLD / "result.npz")


def test_a_big_blind_that_opens_leaves_the_small_blind_its_choice():
    game = card_game(3, 1, 1, (0,), (2, 1), first_players=(1,))
    assert (game.actions(""), game.actions("c"), game.actions("cr")) == (
        ("c", "r"),
        ("f", "c", "r"),
        ("f", "c"),
    )
    assert solve(game, epsilon=1e-4).lower_bound == pytest.approx(-1 / 3, abs=1e-4)


def test_an_old_result_opens_whole_and_stays_old_when_saved_again(old, tmp_path):
    assert (old.lower_bound, old.upper_bound) == (0.028766129348874882, 0.03565280863350175)
    assert old.strategy.game.actions("c") == ("c", "r")
    assert evaluate(old.strategy.game, old).guarantee == pytest.approx(old.lower_bound, abs=1e-7)
    write_result(old, tmp_path / "again.npz")
    with pytest.warns(GameWarning, match="wrong betting"):
        assert read_result(tmp_path / "again.npz") == old
    assert pickle.loads(pickle.dumps(old)) == old


def test_an_old_result_never_passes_for_the_true_games(old):
    lifted = solve(COARSE, epsilon=0.1)
    for use in (
        lambda: read_result(OLD / "result.npz", game=GAME),
        lambda: evaluate(GAME, old),
        lambda: evaluate(GAME.to_tree(), old),
        lambda: solve(GAME, 2, locks=old),
    ):
        with pytest.raises(GameError, match="another game"):
            use()
    with pytest.warns(GameWarning, match="carried over"), pytest.raises(GameError, match="not for"):
        abstract(GAME, BUCKETS).exploitability(lifted, original_result=old)
    with pytest.raises(GameError, match="wrong betting"):
        export_policy(old.strategy.game, old)
    assert main(["evaluate", str(VERSION3 / "opens.game"), str(OLD / "result.npz")]) == 2


def test_its_strategy_is_carried_over_on_request(old):
    with pytest.warns(GameWarning, match="carried over"):
        carried = evaluate(GAME, old.strategy).guarantee
    plays = {betting: old.strategy.at(betting) for betting in GAME.bettings(1)}
    assert carried == pytest.approx(evaluate(GAME, plays).guarantee, abs=1e-6)
    with pytest.warns(GameWarning, match="carried over"):
        assert carried - 1e-9 <= solve(GAME, epsilon=9, initial=old).lower_bound <= VALUE


@pytest.mark.parametrize(("name", "game"), [("solve", GAME), ("tree", COARSE)])
def test_an_old_checkpoint_gives_no_bound_and_is_kept(name, game, tmp_path, caplog):
    path, content = tmp_path / "kept", (OLD / f"{name}.checkpoint").read_bytes()
    fresh = solve(game, epsilon=0.01)
    for aside in ("kept.old-betting", "kept.old-betting-2"):
        path.write_bytes(content)
        with pytest.warns(GameWarning, match=f"wrong betting.*kept as {aside}$"):
            result = solve(game, epsilon=0.01, checkpoint=path)
        assert (tmp_path / aside).read_bytes() == content
        assert result.status == "optimal"
        assert result.lower_bound <= fresh.upper_bound
        assert fresh.lower_bound <= result.upper_bound
    with caplog.at_level("INFO", "efgbnb"):
        again = solve(game, epsilon=0.01, checkpoint=path)
    assert "resumed from" in caplog.text
    assert again.seconds > result.history[-2].seconds


def test_an_old_checkpoint_still_resumes_in_the_old_game(old, tmp_path):
    path = shutil.copy(OLD / "solve.checkpoint", tmp_path)
    with pytest.warns(GameWarning, match="this game has the wrong betting"):
        result = solve(old.strategy.game, epsilon=1, checkpoint=path)
    assert result.upper_bound == old.upper_bound


def test_an_old_learning_checkpoint_gives_its_buckets(tmp_path):
    path = shutil.copy(OLD / "learning.checkpoint", tmp_path)
    with pytest.warns(GameWarning, match="wrong betting"):
        learned = poker.learn_buckets(GAME, [2, 3], epsilon=0.2, checkpoint=path)
    assert (tmp_path / "learning.checkpoint.old-betting").exists()
    assert -1 < learned.result.lower_bound <= VALUE


def test_version_3_opens(tmp_path):
    result = read_result(VERSION3 / "result.npz", game=GAME)
    assert result.to_dict()["version"] == 3
    assert evaluate(GAME, result).guarantee == pytest.approx(-0.60151546, abs=1e-7)
    path = shutil.copy(VERSION3 / "solve.checkpoint", tmp_path)
    assert solve(GAME, epsilon=1, checkpoint=path).upper_bound == result.upper_bound
    path = shutil.copy(VERSION3 / "learning.checkpoint", tmp_path)
    learned = poker.learn_buckets(GAME, [2, 3], epsilon=0.2, checkpoint=path)
    assert learned.result.lower_bound >= -0.6001


@pytest.mark.parametrize("locks", [None, {2: {"r": "c"}}])
def test_only_a_corrected_game_is_saved_as_version_3(locks, tmp_path):
    for game, version in (
        (GAME, 3),
        (card_game(3, 1, 1, (0,), raises=63), 3),
        (card_game(3, 1, 1, (0,), raises=62), 2 if locks else 1),
    ):
        result = solve(game, epsilon=50, locks=locks)
        write_result(result, tmp_path / "result.npz")
        assert result.to_dict()["version"] == version
        assert read_result(tmp_path / "result.npz", game=game) == result


def test_stored_digests_stay_unless_the_game_was_corrected(old):
    river = poker.game("no-limit-holdem").subgame(
        board="2c3c4c5c7d", pot=501, stack=900, ranges=["AA", "KK"]
    )
    for game, fingerprint, digest in (
        (old.strategy.game, "1808661ef3f8335b", "c98569f57cdcdf95"),
        (river, "11263edeb67bc66c", "cd8bb76bb5a3634e"),
        (poker.game("leduc"), "6540234090b2641c", "fc67e41028a5e128"),
    ):
        assert fingerprint_of(game, 1).startswith(f"cards:{fingerprint}")
        assert CardBackend().digest(game).startswith(digest)
    assert fingerprint_of(GAME, 1) != old.fingerprint
    assert CardBackend().digest(GAME) != CardBackend().digest(old.strategy.game)
