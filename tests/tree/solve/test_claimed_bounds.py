"""A stored strategy is evaluated only as far as its stored bound needs."""

import math

import pytest

from efgbnb import solve
from efgbnb.model.settings import Settings
from efgbnb.tree.solve import TreeJob
from tests.support.samples import max_cut
from tests.support.tuned_search import TIME_LIMIT


@pytest.mark.parametrize("seed", range(4))
def test_a_claim_is_proved_if_it_is_true_and_never_believed(seed):
    game = max_cut(12, 40, seed)

    def lower(claimed):
        incumbent = TreeJob(game, 1, Settings()).incumbent
        incumbent.confirm(incumbent.behaviour(), claimed)
        return incumbent.lower

    exact = lower(math.inf)
    lowers = [lower(exact * tenths / 10) for tenths in range(13)]
    assert lowers[0] < lowers[5] < exact
    for tenths, proved in enumerate(lowers):
        assert min(exact * tenths / 10, exact) <= proved <= exact


def test_a_resume_does_not_wait_for_a_response_that_the_first_run_did_without(tmp_path):
    game = max_cut(200, 600)  # its exact response would take years
    settings = {"epsilon": 0.6, "checkpoint": tmp_path / "file", "time_limit": TIME_LIMIT}
    first, second = (solve(game, **settings) for _ in range(2))
    assert (first.status, second.status) == ("optimal", "optimal")
    assert second.lower_bound >= first.lower_bound
    assert second.seconds < TIME_LIMIT
