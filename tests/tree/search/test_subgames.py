"""Upper bounds from narrowing each subgame by itself, and the merging of duplicate subtrees."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from efgbnb import GameBuilder, _core, evaluate, refine, solve
from efgbnb.generators import leduc
from efgbnb.model.settings import Settings
from efgbnb.tree.game import sequence_form_of
from efgbnb.tree.lp import LinearProgram
from efgbnb.tree.solve import TreeJob
from tests.support.brute_force import OPPONENT_RECALLS, RECALLS, tiny
from tests.support.tuned_search import corrupt_lps


def bound_by_subgames(game, player=1, effort=3e4):
    run = TreeJob(game, player, Settings(epsilon=0))
    bound = _core.inspect_subgames(run.incumbent, LinearProgram(run.stop), effort)
    return None if bound is None else run.form.payoff_above(bound)


def lopsided(seed):
    """Private types, public moves, and a signal that replaces player 1's type. Unlike in poker,
    some types end early, so the entries of a subgame have different trees."""
    rng, builder = random.Random(seed), GameBuilder()

    def grow(node, own, other, public):
        depth = len(public)
        if depth == 5 or (depth > 2 and rng.random() < 0.15):
            return builder.leaf(node, Fraction(rng.randint(-20, 20), 3))
        if depth == 2:
            weight = Fraction(rng.randint(0, 4), 4)
            for signal, child in enumerate(builder.chance(node, [weight, 1 - weight])):
                grow(child, signal, other, public + "/")
            return None
        player = 2 if depth in (1, 3) else 1
        name = f"{own if player == 1 else other} {public}"
        for move, child in zip("ab", builder.decision(node, player, ["a", "b"], name), strict=True):
            grow(child, own, other, public + move)
        return None

    for deal, node in enumerate(builder.chance(builder.root, ["1/6"] * 6)):
        grow(node, deal % 3, deal // 3, "")
    return builder.build()


def test_it_takes_most_of_what_forgetting_costs_in_leduc():
    # The search proves the value to be from -0.22155 to -0.22055.
    game = leduc(3, (2, 2), seat=2)
    remembering = solve(refine(game, 2), 2).lower_bound
    assert -0.22155 <= bound_by_subgames(game, 2, 2e5) <= 0.6 * -0.22155 + 0.4 * remembering


def test_it_holds_where_entries_differ():
    gains = []
    for seed in range(5):
        game = lopsided(seed)
        best, bound = solve(game), bound_by_subgames(game)
        assert best.status == "optimal"
        assert bound >= evaluate(game, best, exact=True).exact_guarantee
        gains.append(solve(refine(game, 1)).lower_bound - bound)
    assert sum(gain > 0.01 for gain in gains) >= 2


def test_it_holds_for_every_kind_of_recall_or_is_left_out():
    margins = {opponent: [] for opponent in OPPONENT_RECALLS}
    for own, opponent, seed in product(RECALLS[1:], OPPONENT_RECALLS, range(4)):
        case = tiny(own, opponent, seed)
        if (bound := bound_by_subgames(case.game, effort=1e4)) is not None:
            margins[opponent].append(bound - case.reachable)
    assert not margins["general"]
    assert min(min(margins["perfect"]), min(margins["a-loss"])) >= 0


@pytest.mark.parametrize("factor", [-3, 50, np.nan])
def test_it_does_not_rest_on_its_lp(monkeypatch, factor):
    game = lopsided(0)
    best = solve(game).lower_bound
    changed = corrupt_lps(monkeypatch, lambda found: found._replace(values=found.values * factor))
    assert bound_by_subgames(game) >= best
    assert changed


def test_an_opponent_with_merged_subtrees_responds_as_the_real_one_does():
    for game in (leduc(7, (3, 3)), leduc(8, (2, 4))):
        whole, merged = sequence_form_of(game, 1), sequence_form_of(game, 1)
        merged.merge_opponent_subtrees()
        rng, own = np.random.default_rng(0), whole.own
        for _ in range(5):
            behaviour = rng.random(own.actions) ** 4
            behaviour /= np.add.reduceat(behaviour, own.first_action[:-1])[own.infoset_of_action]
            plan = own.realization_plan(behaviour)
            lower, exact = (form.best_response(plan, _core.Stop())[0] for form in (merged, whole))
            assert exact - 1e-8 <= lower <= exact
        assert merged.opponent.sequences < 0.9 * whole.opponent.sequences


def test_merging_subtrees_costs_no_precision_beside_a_large_common_payoff():
    builder, actions = GameBuilder(), list("abcdefghijkl")
    payoffs = 10**8 + np.random.default_rng(0).integers(-9, 10, (12, 12))
    for copy, node in enumerate(builder.chance(builder.root, ["1/32"] * 32)):
        for row, reply in zip(payoffs, builder.decision(node, 1, actions, "own"), strict=True):
            for payoff, leaf in zip(
                row, builder.decision(reply, 2, actions, f"{copy}"), strict=True
            ):
                builder.leaf(leaf, int(payoff))
    assert solve(builder.build(), epsilon=3e-7).status == "optimal"
