"""The betting of two-player limit poker, which is the same whatever the cards."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

CHANCE, NOBODY = 0, -1


class Rules(NamedTuple):
    """Each player antes 1 and gets one card. A second round begins with one board card."""

    suits: int
    bets: tuple[int, ...]
    """The size of a bet in each of the one or two rounds."""
    most_bets: int
    """In one round."""
    bet_name: str


class Spot(NamedTuple):
    """A place in the betting."""

    rounds: tuple[tuple[str, ...], ...]
    """The moves so far, by round."""
    mover: int
    actions: tuple[str, ...] = ()
    fold_payoff: int = 0
    """What player 1 wins, where a player has folded."""
    showdown_stake: int = 0
    """What the better hand wins, where the cards are shown."""


def spots(rules: Rules, rounds: tuple[tuple[str, ...], ...], stake: int) -> Iterator[Spot]:
    """In preorder, with one board card standing for all. `stake` is from before this round."""
    *earlier, moves = rounds
    bets, bet, mover = moves.count(rules.bet_name), rules.bets[len(earlier)], 1 + len(moves) % 2
    if moves[-1:] == ("fold",):
        lost = stake + (bets - 1) * bet
        yield Spot(rounds, NOBODY, fold_payoff=lost if mover == 1 else -lost)
    elif len(moves) < 2 or moves[-1] == rules.bet_name:
        actions: tuple[str, ...] = ("fold", "call") if bets else ("check",)
        actions += (rules.bet_name,) * (bets < rules.most_bets)
        yield Spot(rounds, mover, actions)
        for action in actions:
            yield from spots(rules, (*earlier, (*moves, action)), stake)
    elif len(rounds) < len(rules.bets):
        yield Spot(rounds, CHANCE)
        yield from spots(rules, (*rounds, ()), stake + bets * bet)
    else:
        yield Spot(rounds, NOBODY, showdown_stake=stake + bets * bet)
