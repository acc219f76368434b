"""Names and colours for a strategy's actions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

# The "muted" scheme, which colour-blind readers can tell apart. The last is for all the rest.
PALETTE = (
    "#88ccee", "#cc6677", "#ddcc77", "#117733", "#332288", "#44aa99", "#aa4499", "#999933",
    "#882255", "#cccccc",
)  # fmt: skip
OTHER = len(PALETTE) - 1


class Move(NamedTuple):
    """An action that is played."""

    name: str
    position: int
    probability: float


def moves(actions: Sequence[str], probabilities: Sequence[float]) -> list[Move]:
    """A blank or repeated label gets its position, as in the command's text."""
    uses = Counter(actions)
    return [
        Move(label if label.strip() and uses[label] == 1 else f"{label}#{place + 1}", place, share)
        for place, (label, share) in enumerate(zip(actions, probabilities, strict=True))
        if share > 0
    ]


class Colouring:
    """A colour for each of the most played names, or for each position if names hardly recur."""

    def __init__(self, rows: Sequence[Sequence[Move]]) -> None:
        weights: dict[str, float] = {}
        for row in rows:
            for move in row:
                weights[move.name] = weights.get(move.name, 0) + move.probability
        common = sorted(weights, key=weights.__getitem__, reverse=True)[:OTHER]
        self._by_name = 2 * sum(weights[name] for name in common) >= len(rows)
        if self._by_name:
            names = sorted(common)
        else:
            names = [f"action {place + 1}" for place in range(OTHER)]
        self._colour_of_name = {name: colour for colour, name in enumerate(names)}
        used = sorted({self.colour(move) for row in rows for move in row})
        self.legend = {colour: names[colour] if colour < OTHER else "others" for colour in used}

    def colour(self, move: Move) -> int:
        if self._by_name:
            return self._colour_of_name.get(move.name, OTHER)
        return min(move.position, OTHER)
