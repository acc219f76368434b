"""The betting tree, and how a user's text names its nodes. The core knows the rules."""

from __future__ import annotations

import re

import numpy as np

from efgbnb import _core
from efgbnb.cards.rules import Rules
from efgbnb.errors import GameError


class Betting:
    """The nodes in preorder, as in cpp/cards/game/betting.h. A stop raises OutOfTimeError."""

    def __init__(self, rules: Rules, stop: _core.Stop | None = None) -> None:
        self.core = core = _core.Betting(rules.of_betting(), stop or _core.Stop())
        self.parent, self.round, self.mover = core.parent, core.round, core.mover
        self.stake, self.texts, moves = core.stake, core.texts(), core.moves()
        self.width = np.bincount(self.parent[1:], minlength=len(moves))
        self.children: list[list[int]] = [[] for _ in moves]
        for node, parent in enumerate(self.parent[1:].tolist(), 1):
            self.children[parent].append(node)
        self.actions = [tuple(moves[child] for child in children) for children in self.children]
        self._node_of_text = {text: node for node, text in enumerate(self.texts)}

    def nodes_of(self, player: int) -> list[int]:
        nodes: list[int] = np.flatnonzero(self.mover == player - 1).tolist()
        return nodes

    def decision(self, text: str, player: int | None = None) -> int:
        """The node after this betting. Raises GameError unless the player, or someone, acts."""
        if not isinstance(text, str):
            raise TypeError(f'expected betting as text, such as "cr", not {type(text).__name__}')
        node = self._find("".join(text.lower().split()))
        if self.mover[node] < 0:
            raise GameError(f"nobody acts after the betting {text!r}")
        if player is not None and player != self.mover[node] + 1:
            raise GameError(
                f"after the betting {text!r} player {3 - player} acts, not player {player}"
            )
        return node

    def _find(self, text: str) -> int:
        if text in self._node_of_text:
            return self._node_of_text[text]
        known = ""
        for word in re.findall(r"r[\d.]*|.", text):
            if word == "/" and known.endswith("/"):
                continue
            longer = (known + word + "/" * dealt for dealt in range(4))
            if (found := next((t for t in longer if t in self._node_of_text), None)) is None:
                actions = ", ".join(self.actions[self._node_of_text[known]])
                raise GameError(
                    f"the betting {text!r} is not in the game: after {known!r} "
                    + (f"come {actions}, not {word!r}" if actions else "the hand is over")
                )
            known = found
        return self._node_of_text[known]
