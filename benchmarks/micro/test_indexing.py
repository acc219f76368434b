"""From a game to its sequence form."""

import pytest

from efgbnb.tree.game import sequence_form_of

pytestmark = pytest.mark.benchmark(group="indexing")


def test_sequence_form(benchmark, game):
    assert benchmark(sequence_form_of, game, 1).own.sequences == game.num_sequences(1)


def test_recall(benchmark, game):
    assert benchmark(game.recall, 1).kind == "general"
