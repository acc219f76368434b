"""How strong a hand is by its cards alone, for the bets that a strategy has no answer to."""

from __future__ import annotations

from random import Random

import numpy as np

from efgbnb.cards.deck import masks_of
from efgbnb.cards.match.players import Hand
from efgbnb.cards.spec import CardSpec

# A favourite by 60 to 40 is then taken for one 99 times in 100.
_RUNOUTS = 160


def share_of_favourites(spec: CardSpec, hand: Hand, random: Random) -> float:
    """Of the hole cards that the opponent may hold, those that beat the hand more than they lose.

    The rest of the board is sampled. A hand that cannot lose has 0.
    """
    rules, size = spec.rules, spec.rules.hole_cards
    unseen = [card for card in range(spec.deck.size) if card not in hand]
    to_come = size + sum(rules.board_cards) - len(hand)
    runouts = [random.sample(unseen, to_come) for _ in range(_RUNOUTS if to_come else 1)]
    boards = np.array([[*hand[size:], *runout] for runout in runouts], np.int32)
    is_possible = spec.masks & sum(1 << card for card in hand) == 0
    holes = spec.holes[is_possible]
    board_of_deal, hole_of_deal = np.nonzero(masks_of(boards)[:, None] & masks_of(holes) == 0)

    ours = spec.strengths(np.hstack([np.tile(hand[:size], (len(boards), 1)), boards]))
    theirs = spec.strengths(np.hstack([holes[hole_of_deal], boards[board_of_deal]]))
    lead_of_hole = np.bincount(hole_of_deal, np.sign(theirs - ours[board_of_deal]), len(holes))
    return float((lead_of_hole > 0).mean())
