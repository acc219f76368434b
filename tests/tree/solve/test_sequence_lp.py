"""The assembly kernels, compiled and interpreted, against rows written out one entry at a time."""

import numpy as np
import pytest

from efgbnb import GameBuilder, _core
from efgbnb.tree import rows as kernel
from efgbnb.tree.game import sequence_form_of
from efgbnb.tree.sequence_lp import assemble
from tests.support.plain_games import build, histories, random_plain
from tests.support.samples import example


def forms():
    builder = GameBuilder()
    builder.leaf(builder.root, 0)
    yield sequence_form_of(builder.build(), 1)
    yield sequence_form_of(example("absent-minded-driver"), 1)
    for seed in range(20):
        yield sequence_form_of(build(random_plain(seed)), 1 + seed % 2, refine_opponent=True)


def dense(rows, columns):
    matrix = np.zeros((rows.size, columns))
    for row in range(rows.size):
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            matrix[row, rows.columns[entry]] += rows.values[entry]
    return matrix


@pytest.mark.parametrize("seed", range(40))
def test_each_node_has_the_sequence_of_its_history(seed):
    plain, player = random_plain(seed), seed % 2 + 1
    game = build(plain)
    indexing, infosets = _core.Indexing(game._tree, player), game.infosets(player)
    own, of_sequence = indexing.sequences, [()]
    for sequence, point in enumerate(own.point_of_sequence[1:], 1):
        step = infosets[own.infoset_of_point[point]].number, sequence - own.first_sequence[point]
        of_sequence.append((*of_sequence[own.parent_of_point[point]], step))
    of_node = [of_sequence[sequence] for sequence in indexing.sequence_of_node]
    assert of_node == [history for _, history in histories(plain, player)]


def test_the_rows_are_those_of_the_sequence_form():
    for form in forms():
        own, opponent, program = form.own, form.opponent, assemble(form)
        value = own.sequences + own.actions
        columns = value + 1 + opponent.points
        assert (program.value_column, len(program.lower)) == (value, columns)

        flow = np.zeros((own.points, columns))
        for point in range(own.points):
            flow[point, own.parent_of_point[point]] = -1
            flow[point, own.first_sequence[point] : own.first_sequence[point + 1]] = 1
        simplex = np.zeros((own.infosets, columns))
        for infoset in range(own.infosets):
            for action in range(own.first_action[infoset], own.first_action[infoset + 1]):
                simplex[infoset, own.sequences + action] = 1
        response = np.zeros((opponent.sequences, columns))
        response[0, value] = -1
        for point in range(opponent.points):
            first, end = opponent.first_sequence[point : point + 2]
            response[first:end, value + 1 + point] = -1
            response[opponent.parent_of_point[point], value + 1 + point] = 1
        for row in range(opponent.sequences):
            for entry in range(form.first_entry[row], form.first_entry[row + 1]):
                raised = form.payoff_of_entry[entry] + form.error_of_entry[entry]
                response[row, form.own_sequence_of_entry[entry]] = raised

        for rows, matrix, lower, upper in [
            (program.flow, flow, 0, 0),
            (program.simplex, simplex, 1, 1),
            (program.response, response, 0, np.inf),
        ]:
            np.testing.assert_array_equal(dense(rows, columns), matrix)
            np.testing.assert_array_equal(rows.lower, lower)
            np.testing.assert_array_equal(rows.upper, upper)


@pytest.mark.parametrize("block", ["flow", "response"])
def test_compiled_and_interpreted_kernels_agree(monkeypatch, block):
    interpreted = [getattr(assemble(form), block) for form in forms()]
    monkeypatch.setattr(kernel, "COMPILE_FROM", 0)
    for form, expected in zip(forms(), interpreted, strict=True):
        for ours, theirs in zip(getattr(assemble(form), block), expected, strict=True):
            np.testing.assert_array_equal(ours, theirs, strict=True)
