"""The usual games."""

from __future__ import annotations

from typing import Any

from efgbnb.cards.deck import RANKS, SUITS
from efgbnb.cards.rules import MOST_RAISES, Rules


def _rules(hole: int, board: tuple[int, ...], blinds: tuple[int, int], **rest: Any) -> Rules:  # noqa: ANN401
    """With unequal blinds the small one, player 2, is first to act in the first round."""
    first = (1 + (blinds[0] > blinds[1]),) + (1,) * (len(board) - 1)
    usual: dict[str, Any] = {"ranks": RANKS, "suits": SUITS, "first_players": first}
    return Rules(
        hole_cards=hole, board_cards=board, blinds=blinds, big_blind=max(blinds), **usual | rest
    )


GAMES = {
    "kuhn": _rules(1, (0,), (1, 1), ranks="JQK", suits="s", raise_sizes=(1,), max_raises=(1,)),
    "leduc": _rules(
        1, (0, 1), (1, 1), ranks="JQK", suits="hs", raise_sizes=(2, 4), max_raises=(2, 2)
    ),
    "rhode-island": _rules(
        1, (0, 1, 1), (5, 5), raise_sizes=(10, 20, 20), max_raises=(3, 3, 3), ranking="three-card"
    ),
    "numeral211": _rules(
        2,
        (0, 1, 1),
        (5, 5),
        ranks="23456789TA",
        raise_sizes=(10, 20, 20),
        max_raises=(4, 4, 4),
        ranking="best-three",
    ),
    "royal-flop": _rules(
        2, (0, 3), (100, 50), ranks="TJQKA", raise_sizes=(100, 100), max_raises=(3, 3)
    ),
    "holdem-2-1": _rules(2, (0, 3), (10, 5), raise_sizes=(10, 10), max_raises=(1, 1)),
    "flop-holdem": _rules(2, (0, 3), (100, 50), raise_sizes=(100, 100), max_raises=(3, 3)),
    "limit-holdem": _rules(
        2, (0, 3, 1, 1), (10, 5), raise_sizes=(10, 10, 20, 20), max_raises=(3, 4, 4, 4)
    ),
    "no-limit-holdem": _rules(
        2,
        (0, 3, 1, 1),
        (100, 50),
        raise_sizes=(100,) * 4,
        max_raises=(MOST_RAISES,) * 4,
        stack=20000,
        bets=((1.0,),) * 4,
    ),
}

_ALIASES = {
    "texas": "limit-holdem",
    "texasholdem": "limit-holdem",
    "rhodeislandholdem": "rhode-island",
    "21holdem": "holdem-2-1",
}


def known_name(text: str) -> str | None:
    """The key of GAMES that a name stands for, whatever its case and punctuation."""
    names = {name.replace("-", ""): name for name in GAMES} | _ALIASES
    return names.get("".join(c for c in text.lower() if c not in " -_'[]"))
