"""Action translation: follows a real hand in the betting tree of the abstract game.

The real hand is the dealer's. The abstract one has only our game's bets, so the two can come to
differ in the pot, in who is all-in, and in whether a round is over.
"""

from __future__ import annotations

from bisect import bisect_left
from random import Random

from efgbnb.cards.acpc.betting import CALL, FOLD, Action, DealerBetting
from efgbnb.cards.spec import CardSpec


def pseudo_harmonic(smaller: float, larger: float, size: float) -> float:
    """The probability of taking a bet for the smaller one (Ganzfried and Sandholm, 2013).

    All three are fractions of the pot.
    """
    return (larger - size) * (1 + smaller) / ((larger - smaller) * (1 + size))


class Translation:
    """One hand. Each real action is translated once, and that choice holds for the rest of it."""

    def __init__(self, spec: CardSpec, real: DealerBetting, random: Random) -> None:
        self._tree, self._stack, self._real, self._random = (
            spec.betting,
            spec.rules.stack,
            real,
            random,
        )
        self.node = 0
        self.defence_frequency = 1.0
        """The share of all hole cards that may go on against the opponent's last bet."""

    def is_in_step(self) -> bool:
        """Whether the abstract hand waits for the same player, in the same round.

        If the real round ended first, as when a raise of ours could only be a call, the abstract
        one is ended by calls. If the abstract round ended first, it waits for the real one.
        """
        tree, real = self._tree, self._real
        while tree.mover[self.node] >= 0 and tree.round[self.node] < real.round:
            self.node = self._call()
        return bool(tree.mover[self.node] == real.mover and tree.round[self.node] == real.round)

    def observe(self, action: Action) -> None:
        """Takes the opponent's action, before the real hand does."""
        if action.kind == "r":
            self._observe_bet(action)
        elif action == CALL and self.is_in_step():
            self.node = self._call()

    def play(self, position: int) -> Action:
        """Takes our action at `node`, which must be in step. Returns a legal one for the dealer."""
        tree, real, node = self._tree, self._real, self.node
        self.node = child = tree.children[node][position]
        kind = tree.actions[node][position][0]
        if kind != "r":
            return FOLD if kind == "f" and real.can_fold else CALL
        all_in = min(real.stacks)
        if self._stack is not None and tree.stake[child] >= self._stack:
            return real.nearest_raise(all_in)
        fraction = _pot_fraction(tree.stake[node], tree.stake[child])
        return real.nearest_raise(min(real.top * (1 + 2 * fraction), all_in))

    def _call(self) -> int:
        return self._tree.children[self.node][self._tree.actions[self.node].index("c")]

    def _observe_bet(self, action: Action) -> None:
        """A bet beyond our largest counts as that, but fewer hands go on against it."""
        real = self._real
        size = _pot_fraction(real.top, min(real.total_of(action), *real.stacks))
        sizes, children = self._bets() if self.is_in_step() else ([0.0], [self.node])
        if size > 0 and sizes[1:] and not real.is_no_limit:
            size = sizes[1]  # a fixed raise is ours, whatever the pots
        # Above our largest, this is the limit of `pseudo_harmonic` as the larger bet grows.
        self.defence_frequency = (1 + sizes[-1]) / (1 + max(size, sizes[-1]))
        above = bisect_left(sizes, size)
        if above in (0, len(sizes)):
            self.node = children[-1 if above else 0]
        else:
            chance = pseudo_harmonic(sizes[above - 1], sizes[above], size)
            self.node = children[above - (self._random.random() < chance)]

    def _bets(self) -> tuple[list[float], list[int]]:
        """The sizes at `node` in rising order, and their nodes. A check or call is the size 0."""
        tree, node = self._tree, self.node
        moves = zip(tree.children[node], tree.actions[node], strict=True)
        raises = [child for child, name in moves if name[0] == "r"]
        sizes = [_pot_fraction(tree.stake[node], tree.stake[child]) for child in raises]
        return [0.0, *sizes], [self._call(), *raises]


def _pot_fraction(top: float, total: float) -> float:
    """Of a raise from `top` to `total`, by the pot after calling."""
    return float((total - top) / (2 * top))
