"""The digit rows, and the branching on them."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import _core, evaluate
from efgbnb.paper import program as mdt
from efgbnb.paper.mdt import Cells, DigitLp, children
from efgbnb.paper.program import MdtProgram, pure_plans
from efgbnb.tree.game import sequence_form_of
from tests.paper.games import doors, small
from tests.support.plain_games import pure_strategies, random_strategy


def interval(cells):
    return Fraction(cells.first, 10**cells.precision), Fraction(cells.last + 1, 10**cells.precision)


@pytest.mark.parametrize("cells", [Cells(), Cells(1, 2, 7), Cells(1, 8, 9), Cells(2, 99, 99)])
@pytest.mark.parametrize("probability", [0, 0.25, 0.5, 0.993, 1])
def test_children_partition_their_parent(cells, probability):
    parts = sorted(map(interval, children(cells, probability)))
    assert len(parts) in (2, 3)
    assert (parts[0][0], parts[-1][1]) == interval(cells)
    assert all(left[0] < left[1] == right[0] for left, right in itertools.pairwise(parts))


def test_compiled_and_interpreted_rows_agree(monkeypatch):
    def rows():
        program = MdtProgram(form)
        program.set_precision(2)
        return program.blocks

    form = sequence_form_of(small(seed=5), 1)
    interpreted = rows()
    kernel = mdt._repeated_entries
    monkeypatch.setattr(kernel, "sized", lambda entries, stop: kernel.compiled)
    for ours, theirs in zip(itertools.chain(*interpreted), itertools.chain(*rows()), strict=True):
        np.testing.assert_array_equal(ours, theirs, strict=True)


@pytest.mark.parametrize("opponent", ["a-loss", "general"])
def test_a_region_keeps_every_strategy_in_it(opponent):
    game = small(seed=5, opponent=opponent)
    form = sequence_form_of(game, 1)
    program = MdtProgram(form)
    lp = DigitLp(program, _core.Stop(), 1e-9)
    for seed in range(12):
        strategy = random_strategy(game, 1, seed)
        behaviour = [p for infoset in game.infosets(1) for p in strategy[infoset.number]]
        region = {}
        for action in program.digits:
            precision = (seed + action) % 3
            cell = min(int(behaviour[action] * 10**precision), 10**precision - 1)
            region[action] = Cells(precision, cell, cell)
        assert form.payoff_above(lp.solve(region).bound) >= evaluate(game, strategy).guarantee


def test_rows_are_added_once_and_a_move_leaves_nothing_behind():
    program = MdtProgram(sequence_form_of(doors(), 1))
    lp, (first, second) = DigitLp(program, _core.Stop(), 1e-9), program.digits
    root = lp.solve({}).bound
    assert lp.solve({first: Cells(2, 11, 13)}).bound < root
    assert lp.solve({first: Cells(1, 0, 2), second: Cells(1, 0, 2)}).bound == -np.inf
    rows = program.rows().size
    assert lp.solve({first: Cells(2, 95, 95)}).bound < root
    assert lp.solve({}).bound == pytest.approx(root)
    assert program.rows().size == rows


def test_pure_plans_are_those_of_the_pure_strategies():
    game = small(seed=4, opponent="general")
    tree = sequence_form_of(game, 1).opponent
    behaviours = (
        np.array([p for infoset in game.infosets(2) for p in strategy[infoset.number]], float)
        for strategy in pure_strategies(game, 2)
    )
    expected = {tuple(tree.realization_plan(behaviour)) for behaviour in behaviours}
    assert sorted(map(tuple, pure_plans(tree))) == sorted(expected)
