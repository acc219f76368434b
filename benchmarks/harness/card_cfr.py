"""CFR+ and CFR-BR on a card game's buckets, with full passes by our own kernels."""

from __future__ import annotations

import time

import numpy as np

from benchmarks.harness import cfr
from efgbnb import _core
from efgbnb.cards.layout import Buckets, Layout
from efgbnb.common.arrays import Reals
from efgbnb.poker import CardGame


def run(peer: str, game: CardGame, buckets: Buckets, player: int, seconds: float) -> list[cfr.Best]:
    """In CFR+ both seats have the buckets, and learn in turn. In CFR-BR the other sees all."""
    form = game._spec.form(_core.Stop())
    layouts = [Layout(game._spec, seat, buckets) for seat in (player, 3 - player)]
    own, other = (cfr.Learner(within_rounds(layout)) for layout in layouts)
    # With no weight this changes nothing, but it compiles the updates.
    own.observe_actions(np.zeros(layouts[0].size), 0)
    start = time.perf_counter()
    passes = _core.Passes(form, 1, _core.Stop())
    mine, theirs = (layout.view(form) for layout in layouts)

    def iterate(iteration: int) -> None:
        if peer == "CFR+":
            gains = passes.cfvs(mine, own.behaviour, theirs, other.behaviour)
            own.observe_actions(gains, iteration)
            gains = passes.cfvs(theirs, other.behaviour, mine, own.behaviour)
            other.observe_actions(gains, iteration)
        else:
            own.observe_actions(
                passes.against_response(mine, own.behaviour, 0.0, False)[1], iteration
            )

    def guarantee(behaviour: Reals) -> float:
        return passes.guarantee(mine, behaviour)[0]

    return cfr.checks(own, iterate, guarantee, start, seconds)


def within_rounds(layout: Layout) -> cfr.Tree:
    """Each set follows the seat's last action in the same round, since buckets forget the rest.

    A set is one point, and an action's sequence is its place plus one.
    """
    betting, parents, widths = layout.spec.betting, [], []
    for node in layout.nodes:
        round_, child, above = betting.round[node], node, betting.parent[node]
        while above >= 0 and betting.mover[above] != layout.player - 1:
            child, above = above, betting.parent[above]
        buckets = np.arange(layout.sizes[round_])
        if above >= 0 and betting.round[above] == round_:
            first = 1 + layout.first_action[above] + betting.children[above].index(child)
            parents.append(first + buckets * betting.width[above])
        else:
            parents.append(np.zeros_like(buckets))
        widths.append(np.full_like(buckets, betting.width[node]))
    first_action = np.concatenate([[0], *widths]).cumsum()
    arrays = first_action, first_action + 1, np.concatenate(parents), np.arange(-1, layout.size)
    return cfr.Tree(*(array.astype(np.int32) for array in arrays))
