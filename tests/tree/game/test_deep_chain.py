"""Nothing recurses on the depth of the tree."""

import pickle
from fractions import Fraction

import pytest

from efgbnb import evaluate, read_game, refine, write_game
from tests.support.samples import chain

DEPTH = 100_000


@pytest.fixture(scope="module")
def game():
    return chain(DEPTH)


def test_it_is_built_and_analysed(game):
    assert (game.depth, game.num_nodes, game.num_leaves) == (DEPTH, 2 * DEPTH + 1, DEPTH + 1)
    assert game.recall(1).kind == "perfect"
    assert game.num_sequences(2) == DEPTH + 1
    assert game.is_constant_sum
    assert refine(game) is game
    assert pickle.loads(pickle.dumps(game)).depth == DEPTH


def test_it_is_written_and_read(game, tmp_path):
    write_game(game, tmp_path / "chain.efg")
    assert read_game(tmp_path / "chain.efg").depth == DEPTH


def test_it_is_evaluated(game):
    always_go = dict.fromkeys(range(1, DEPTH // 2 + 1), (0.0, 1.0))
    evaluation = evaluate(game, always_go, exact=True)
    assert evaluation.exact_guarantee == Fraction(1, 2)
    assert evaluation.response == always_go
