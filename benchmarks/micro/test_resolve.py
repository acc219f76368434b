"""The LP of a branch: one bound changes, and the solver starts from its last basis or from none."""

import itertools

import numpy as np
import pytest

from efgbnb import _core
from efgbnb.generators import leduc
from efgbnb.tree.game import sequence_form_of
from efgbnb.tree.lp import LinearProgram, Outcome
from efgbnb.tree.rows import stack
from efgbnb.tree.sequence_lp import assemble

pytestmark = pytest.mark.benchmark(group="re-solve")


@pytest.mark.parametrize("method", ["solve", "solve_cold"], ids=["warm", "cold"])
def test_resolve(benchmark, method):
    form = sequence_form_of(leduc(4, (3, 4)), 1)
    parts, program = assemble(form), LinearProgram(_core.Stop())
    rows = stack([parts.flow, parts.response])
    objective = np.zeros(len(parts.lower))
    objective[parts.value_column] = 1
    program.add_columns(objective, parts.lower, parts.upper)
    program.add_rows(rows.starts, rows.columns, rows.values, rows.lower, rows.upper)
    plan = program.solve().values[: form.own.sequences]
    column = np.array([np.argmin(abs(plan - 0.5))], np.int32)
    sides = itertools.cycle([(np.zeros(1), plan[column] - 0.05), (plan[column] + 0.05, np.ones(1))])

    def branch():
        program.set_column_bounds(column, *next(sides))
        return getattr(program, method)()

    solution = benchmark.pedantic(branch, rounds=20, warmup_rounds=2)
    assert solution.outcome == Outcome.OPTIMAL
    assert solution.iterations > 0
