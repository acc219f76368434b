"""Features of a round's hands, found board by board. cpp/cards/game/features.h defines them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.deck import masks_of
from efgbnb.cards.spec import CardSpec
from efgbnb.common.arrays import Indices, Reals
from efgbnb.runtime.threads import run_to_completion

_BOARDS_AT_ONCE = 512
# With more boards before their symmetry is taken out, even listing them is slow.
_MOST_BOARDS_LISTED = 2**22
_EQUITY_ONLY = np.zeros(0, np.int32)


def showdowns_on_board(spec: CardSpec, round_: int) -> int:
    """The ways to complete one board of the round."""
    left = spec.deck.size - spec.cards_in_hand(round_) + spec.rules.hole_cards
    return math.comb(left, sum(spec.dealt[round_ + 1 :]))


def strong_range(spec: CardSpec, stop: _core.Stop | None = None) -> Indices:
    """By hole, a weight from 1 to 255 that grows with the cube of its equity's percentile."""
    equity = _features_on(spec, np.zeros(1, np.uint64), _EQUITY_ONLY, stop).ravel()
    percentile = np.searchsorted(np.sort(equity), equity, "right") / len(equity)
    return (1 + np.rint(254 * percentile**3)).astype(np.int32)


def features_of_round(
    spec: CardSpec,
    round_: int,
    most_showdowns: int,
    strong: Indices = _EQUITY_ONLY,
    random: np.random.Generator | None = None,
    most_hands: float = math.inf,
) -> Iterator[tuple[Reals, Reals]]:
    """Batches of hands: a row of features for each, and its chance up to a common factor.

    The row is the equity alone, unless there is a `strong` range. Boards are sampled if all would
    take more than `most_showdowns`, and their hands if there are more than `most_hands`.
    """
    random = random or np.random.default_rng(0)
    holes, showdowns = spec.holes_on_board(round_), showdowns_on_board(spec, round_)
    boards, times = _boards(spec, round_, max(most_showdowns // showdowns, 1), random)
    by_hole = (spec.weights / spec.weights.sum(axis=1, keepdims=True)).sum(axis=0)
    kept = most_hands / (len(boards) * holes * np.mean(by_hole[spec.is_off_board] > 0))
    for first in range(0, len(boards), _BOARDS_AT_ONCE):
        some = boards[first : first + _BOARDS_AT_ONCE]
        chances = np.outer(times[first : first + _BOARDS_AT_ONCE], by_hole)
        is_held = (some.view(np.int64)[:, None] & spec.masks == 0) & (by_hole > 0)
        if kept < 1:
            is_held &= random.random(is_held.shape) < kept
        yield _features_on(spec, some, strong)[is_held], chances[is_held]


def _boards(
    spec: CardSpec, round_: int, most: int, random: np.random.Generator
) -> tuple[NDArray[np.uint64], Indices]:
    """Sets of board cards, and how many each stands for. Features ignore the order of the deal."""
    free = np.setdiff1d(np.arange(spec.deck.size), spec.board)
    drawn = sum(spec.dealt[: round_ + 1])
    if math.comb(len(free), drawn) <= _MOST_BOARDS_LISTED:
        listed = _core.Boards(spec.dealing_of((drawn,)), _core.Stop())
        masks, times = listed.masks(), listed.isomorphic_boards()
        # Evenly spaced, so that equity buckets depend on no random numbers.
        taken = min(most, len(masks))
        chosen = (2 * np.arange(taken) + 1) * len(masks) // (2 * taken)
        return masks[chosen], times[chosen]
    most = min(most, _MOST_BOARDS_LISTED // len(free))
    cards = random.permuted(np.tile(free.astype(np.int32), (most, 1)), axis=1)[:, :drawn]
    return (masks_of(cards) | spec.board_mask).astype(np.uint64), np.ones(most, np.int32)


def _features_on(
    spec: CardSpec, boards: NDArray[np.uint64], strong: Indices, stop: _core.Stop | None = None
) -> Reals:
    """With a `stop` it runs on this thread, and raises OutOfTimeError once that is due."""
    work = partial(_core.features_on, spec.dealing, spec.rules.ranking, boards, strong)
    if stop is not None:
        return work(stop)
    stop = _core.Stop()
    return run_to_completion(partial(work, stop), stop)
