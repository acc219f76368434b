"""The file for bots, as read by safetensors and played with treys's ranking and no efgbnb."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from efgbnb import (
    GameError,
    GameWarning,
    abstract,
    openspiel,
    plot,
    poker,
    read_result,
    solve,
    write_result,
)
from efgbnb.cards.bucket_maps import ClusterMap, Clusters, ThresholdMap
from tests.support.cards import as_if_large, card_game, random_strategy
from tests.support.samples import EXAMPLES, example

Bot = runpy.run_path(str(EXAMPLES / "bot.py"))["Bot"]


def bot_of(game, played, path):
    poker.export_strategy(played, path)
    return Bot(path, lambda round_, cards, order: game.index(round_, cards, order=order))


def assert_plays_alike(bot, strategy, bettings, hands):
    game, random = strategy.game, np.random.default_rng(0)
    hole, deck = game._spec.rules.hole_cards, game._spec.deck.size
    for betting in bettings:
        for _ in range(hands):
            cards = random.permutation(deck)[: game._spec.cards_in_hand(betting.count("/"))]
            found = bot.play(game.text(cards[:hole]), game.text(cards[hole:]), betting)
            assert found == pytest.approx(strategy.look_up(cards, betting), abs=1e-6)


@pytest.mark.parametrize("kind", ["equity", "feature", "texture"])
def test_a_bot_finds_the_same_buckets_from_the_features(kind, monkeypatch, tmp_path):
    as_if_large(monkeypatch)
    game = card_game(7, 2, 2, (0, 3, 1, 1), (2, 1))
    buckets = getattr(poker, f"{kind}_buckets")(game, [None, 300, 300, 300])
    strategy = random_strategy(abstract(game, buckets).game, 1, np.random.default_rng(0))
    bot = bot_of(game, strategy, tmp_path / "bot")
    assert [some["by"] for some in bot.rounds][:2] == [
        "hole",
        "thresholds" if kind == "equity" else "clusters",
    ]
    assert_plays_alike(bot, strategy, ["r", "rc/", "cc/cc/", "rc/rc/cc/cr"], 6)


def test_a_bot_finds_the_buckets_of_tables_for_both_seats(tmp_path):
    game = card_game(4, 3, 2, (0, 1, 2), (2, 1), bets=[1], stack=8)
    table = np.random.default_rng(0).integers(0, 300, game.num_hands(3))
    coarse = abstract(game, [3, None, table], "both").game
    start = random_strategy(coarse, 2, np.random.default_rng(1))
    with pytest.warns(GameWarning, match="player 1 has no start"):
        solved = solve(coarse, "both", time_limit=0, initial=start)
    bot = bot_of(game, solved, tmp_path / "bot")
    assert set(bot.bettings) == {*game.bettings(1), *game.bettings(2)}
    assert_plays_alike(bot, solved.results[1].strategy, game.bettings(2), 3)


def test_the_stored_sample_is_played():
    bot = Bot(Path(__file__).parent / "version1" / "bot.safetensors")
    assert bot.play("Ks", "", "r") == pytest.approx({"f": 0, "c": 1}, abs=1e-3)


def test_holdem_is_saved_looked_up_drawn_and_played_by_openspiel_and_a_bot(tmp_path):
    game, random = poker.game("limit-holdem"), np.random.default_rng(0)
    spec = game._spec
    strong = np.minimum(1 + 2 * (spec.holes // 4).prod(axis=1), 255).astype(np.int32)
    centres = [np.array([[x, 0, 0] for x in (-0.7, -0.2, 0.3, 0.8)])] * 2
    river = ClusterMap(spec, 3, Clusters.of(random.random((2, 33)), centres, strong))
    coarse = abstract(game, [None, 1, ThresholdMap(spec, 2, np.array([0.4, 0.7])), river]).game
    write_result(
        solve(coarse, time_limit=0, initial=random_strategy(coarse, 1, random)), tmp_path / "r"
    )
    strategy = read_result(tmp_path / "r", game=game).strategy
    play = strategy.look_up("AsKh 7c7d2s 9h Ad", "rc/cc/cc/")

    policy = openspiel.export_policy(game, strategy)
    state, cards = policy.game.new_initial_state(), iter(game.cards("AsKh 3c3d 7c7d2s 9h Ad"))
    for move in "....rc...cc.cc.":
        state.apply_action(int(next(cards)) if move == "." else "fcr".index(move))
    assert list(policy.action_probabilities(state).values()) == list(play.values())
    assert plot.plot_grid(strategy, "rc/cc/cc/", "7c7d2s9hAd").axes

    river = ClusterMap(spec, 3, Clusters.of(None, centres[:1], strong))
    strategy = random_strategy(abstract(game, [None, 1, 1, river]).game, 1, random)
    assert_plays_alike(bot_of(game, strategy, tmp_path / "bot"), strategy, ["r", "rc/cc/cc/"], 3)


def test_only_a_whole_card_game_is_exported(tmp_path):
    river = poker.game("leduc").subgame(board="Ks", pot=2)
    for game, cause in (river, "is a subgame"), (example("kuhn"), "only a card game's"):
        with pytest.raises(GameError, match=cause):
            poker.export_strategy(solve(game), tmp_path / "bot")
    assert not list(tmp_path.iterdir())
