"""From a file to a game."""

import pytest

from efgbnb import read_game

pytestmark = pytest.mark.benchmark(group="reading")


@pytest.mark.parametrize("name", ["game.efg", "game.efg.gz"])
def test_read(benchmark, game, folder, name):
    benchmark.extra_info["bytes"] = (folder / name).stat().st_size
    assert benchmark(read_game, folder / name).num_nodes == game.num_nodes


def test_read_with_openspiel(benchmark, game, folder):
    pyspiel = pytest.importorskip("pyspiel")
    theirs = benchmark(lambda: pyspiel.load_efg_game((folder / "game.efg").read_text("utf-8")))
    assert theirs.max_game_length() == game.depth
