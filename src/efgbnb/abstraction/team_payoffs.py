"""Adds up the payoffs of a team's members, with no rounding."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from efgbnb._arrays import Indices, Reals
from efgbnb.errors import GameError
from efgbnb.game.game import Game
from efgbnb.game.numbers import LONGEST_SPELLING, parse, spell, spellings

# Whole numbers add exactly as doubles while the sum of their sizes stays below this.
_EXACT_INTEGERS = 2.0**53
# Leaves room for a sign, a point and an exponent.
_ALL_DIGITS = Context(prec=LONGEST_SPELLING - 20)


class Texts(NamedTuple):
    spellings: list[str]
    index_of_payoff: Indices


def summed_payoffs(game: Game, members: Sequence[int], negated_too: bool) -> tuple[Reals, Texts]:
    """For each outcome the team's payoff and, if asked, its negative."""
    tree, columns = game._tree, np.array(members) - 1
    values = tree.payoffs.reshape(-1, len(game.players))[:, columns]
    texts = tree.text_of_payoff.reshape(-1, len(game.players))[:, columns]
    small = np.abs(values) < _EXACT_INTEGERS / len(members)
    plain = (small & (values == np.round(values)) & (texts == 0)).all(axis=1)
    sums = np.where(small, values, 0).sum(axis=1)

    # Games repeat their payoffs, so the slow exact sum is taken once for each different row.
    keys = np.hstack([values[~plain], texts[~plain]])
    rows, row_of_outcome = np.unique(keys, axis=0, return_inverse=True)
    row_of_outcome = row_of_outcome.ravel()
    row_values, row_texts = (half.ravel() for half in np.hsplit(rows, 2))
    written = spellings(tree, row_values, row_texts.astype(np.int32))
    exact = {text: Fraction(text) for text in set(written)}
    totals = [
        sum((exact[text] for text in written[first : first + len(members)]), Fraction())
        for first in range(0, len(written), len(members))
    ]
    signs = (1, -1) if negated_too else (1,)
    try:
        spelled = ["", *(_spelled(sign * total) for total in totals for sign in signs)]
    except GameError as error:
        raise game._error(f"the team's payoffs cannot be added up: {error}") from None
    sums[~plain] = np.array([float(total) for total in totals])[row_of_outcome]

    index = np.zeros((len(sums), len(signs)), np.int32)
    index[~plain] = 1 + len(signs) * row_of_outcome[:, None] + np.arange(len(signs))
    # Adding zero turns -0.0 into 0.0.
    return (np.outer(sums, signs) + 0.0).ravel(), Texts(spelled, index.ravel())


def _spelled(value: Fraction) -> str:
    """As a decimal if there is one, since its digits may be too many for a fraction's parts."""
    decimal = _ALL_DIGITS.divide(Decimal(value.numerator), Decimal(value.denominator))
    text = str(decimal) if Fraction(decimal) == value else spell(value)
    parse(text)
    return text
