"""One Leduc abstraction of 26,000 nodes serves every step before the search."""

import pytest

from efgbnb import write_game
from efgbnb.generators import leduc
from efgbnb.tree.game import sequence_form_of


@pytest.fixture(scope="session")
def game():
    return leduc(7, (3, 4))


@pytest.fixture(scope="session")
def form(game):
    return sequence_form_of(game, 1)


@pytest.fixture(scope="session")
def folder(game, tmp_path_factory):
    """Holds the game as game.efg and game.efg.gz."""
    folder = tmp_path_factory.mktemp("games")
    for name in ("game.efg", "game.efg.gz"):
        write_game(game, folder / name)
    return folder
