"""The default heuristics, and plugging in others."""

import numpy as np
import pytest

from efgbnb import GameError, paper, solve
from tests.paper.games import DOORS_VALUE, assert_encloses, doors, small
from tests.support.samples import ROOT

both = pytest.mark.parametrize("method", ["mdt", "milp"])


def test_the_defaults_weigh_by_reach_and_stakes():
    def watch(relaxation, candidates):
        seen.append((relaxation, candidates))
        return paper.select_action(relaxation, candidates)

    seen = []
    solve(small(seed=28), method="mdt", select_action=watch, node_limit=20)
    assert len(seen) > 5
    for relaxation, candidates in seen:
        strategy, errors = paper.reconstruct_strategy(relaxation), {}
        for number, conflict in relaxation.conflicts.items():
            weights = conflict.reach * conflict.stakes
            if weights.any():
                average = np.average(conflict.behaviours, axis=0, weights=weights)
                assert strategy[number] == pytest.approx(average, abs=1e-6)
            for position, error in enumerate(weights @ abs(conflict.behaviours - strategy[number])):
                errors[number, position] = error
        assert [relaxation.error(a) for a in candidates] == pytest.approx(
            [errors[action] for action in candidates], abs=1e-9
        )
        chosen = paper.select_action(relaxation, candidates)
        assert errors[chosen] == pytest.approx(max(errors.values()))


@both
def test_other_heuristics_reach_the_same_value(method):
    def likeliest(relaxation):
        return {n: c.behaviours[c.reach.argmax()] for n, c in relaxation.conflicts.items()}

    options = {"reconstruct_strategy": likeliest, "select_action": lambda _, actions: actions[-1]}
    result = solve(doors(), epsilon=0.02, method=method, **options)
    assert result.status == "optimal"
    assert_encloses(result, DOORS_VALUE)


@both
def test_the_reconstruction_given_is_the_one_used(method, monkeypatch):
    monkeypatch.setattr("efgbnb._core.postprocess_tree", lambda *_: None)  # it would improve on it
    strategy = {1: (0.625, 0.375), 2: (0.625, 0.375)}
    result = solve(doors(), method=method, node_limit=1, reconstruct_strategy=lambda _: strategy)
    assert dict(result.strategy) == strategy


@both
def test_a_useless_reconstruction_still_ends_at_the_optimum(method):
    result = solve(doors(), epsilon=0.1, method=method, reconstruct_strategy=lambda _: {2: (1, 0)})
    assert result.status == "optimal"
    assert_encloses(result, DOORS_VALUE)


@both
@pytest.mark.parametrize("name", ["reconstruct_strategy", "select_action"])
def test_an_error_in_a_heuristic_propagates(method, name):
    def broken(*arguments):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        solve(doors(), method=method, **{name: broken})


@pytest.mark.parametrize(
    ("name", "answer", "cause"),
    [
        ("reconstruct_strategy", None, "must return a mapping"),
        ("reconstruct_strategy", {7: (1, 0)}, "set 7, which player 1 does not have"),
        *(
            ("reconstruct_strategy", {2: bad}, "2 probabilities that sum to 1 for .* set 2")
            for bad in [(1,), (0.5, 0.6), (2, -1), (np.nan, 1), "ab", None]
        ),
        *(("select_action", bad, "one of its candidates") for bad in [None, (1, 0), [2, 0]]),
    ],
)
def test_a_bad_answer_is_refused(name, answer, cause):
    with pytest.raises(GameError, match=cause):
        solve(doors(), method="mdt", **{name: lambda *_: answer})


def test_heuristics_must_be_functions_for_the_papers_methods():
    with pytest.raises(GameError, match='select_action needs method="mdt"'):
        solve(doors(), select_action=paper.select_action)
    with pytest.raises(GameError, match="reconstruct_strategy must be a function"):
        solve(doors(), method="mdt", reconstruct_strategy="average")


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "paper.md").read_text("utf-8")
    assert [name for name in paper.__all__ if f"`{name}" not in page] == []
