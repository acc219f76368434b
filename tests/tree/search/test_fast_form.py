"""The vectorised products and the soft response, against plain SciPy."""

import numpy as np
import pytest
from scipy import sparse, special

from efgbnb import _core
from efgbnb.generators import kuhn, leduc, random_game
from efgbnb.tree.game import sequence_form_of

GAMES = {
    "loose entries": lambda: (kuhn(), 1),
    "blocks that repeat": lambda: (leduc(9, (3, 4)), 1),
    "the other seat": lambda: (leduc(7, (2, 5), seat=2), 2),
    "many small blocks": lambda: (leduc(6), 1),
    "one wide block": lambda: (kuhn(29), 1),
    "no blocks": lambda: (random_game(5, 5, 3, chance=0.3), 1),
}


def random_plan(tree, rng):
    weights = rng.random(tree.actions) ** 3
    totals = np.bincount(tree.infoset_of_action, weights)
    return tree.realization_plan(weights / totals[tree.infoset_of_action])


@pytest.fixture(params=GAMES, scope="module")
def case(request):
    form, rng = sequence_form_of(*GAMES[request.param]()), np.random.default_rng(0)
    matrix = sparse.csr_array(
        (form.payoff_of_entry, form.own_sequence_of_entry, form.first_entry),
        (form.opponent.sequences, form.own.sequences),
        copy=True,
    )
    return form, matrix, random_plan(form.own, rng), random_plan(form.opponent, rng)


def test_both_products_are_right_to_single_precision(case):
    form, matrix, own, opponent = case
    own_gain, opponent_gain, _, _ = _core.inspect_fast_form(form, own, opponent, 1.0)
    assert np.all(abs(own_gain - opponent @ matrix) <= 1e-5 * (opponent @ abs(matrix)) + 1e-12)
    assert np.all(abs(opponent_gain + matrix @ own) <= 1e-5 * (abs(matrix) @ own) + 1e-12)
    assert np.any(own_gain != 0)


@pytest.mark.parametrize("temperature", [1e-4, 0.05, 10.0])
def test_the_soft_response_is_a_soft_maximum_at_every_point(case, temperature):
    form, _, own, opponent = case
    _, utility, value, response = _core.inspect_fast_form(form, own, opponent, temperature)
    tree, plan = form.opponent, np.ones(form.opponent.sequences)
    points = [
        (parent, slice(*tree.first_sequence[point : point + 2]))
        for point, parent in enumerate(tree.parent_of_point)
    ]
    for parent, sequences in reversed(points):
        utility[parent] += temperature * np.logaddexp.reduce(utility[sequences] / temperature)
    for parent, sequences in points:
        plan[sequences] = plan[parent] * special.softmax(utility[sequences] / temperature)
    assert value == pytest.approx(-utility[0], rel=0, abs=1e-7 * temperature * tree.points + 1e-9)
    assert response == pytest.approx(plan, rel=0, abs=1e-5)
