"""From a game to its sequence form."""

import pytest

from efgbnb.game.form import sequence_form

pytestmark = pytest.mark.benchmark(group="indexing")


def test_sequence_form(benchmark, game):
    assert benchmark(sequence_form, game, 1).own.sequences == game.num_sequences(1)


def test_recall(benchmark, game):
    assert benchmark(game.recall, 1).kind == "general"
