"""Ties a result to its game, so that a saved one is not taken for another game's."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError
from efgbnb.game.game import Game
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.result import Result

# A sum may move by this share of all that went into it: some hundred roundings of each number.
_ROUNDING = 1e-13

_OF_CARDS = "cards:[0-9a-f]{32}"
_OF_TREE = r"tree:[0-9a-f]{16}(:-?\d{1,30}(\.\d{1,30})?(e[+-]\d{1,3})?){4}"

_IN_PYTHON = "pass the result's .strategy"


class _OfTree(NamedTuple):
    """See cpp/game/fingerprint.h."""

    shape: int
    payoffs: float
    payoffs_size: float
    chances: float
    chances_size: float

    @classmethod
    def parse(cls, text: str) -> _OfTree:
        _, shape, *sums = text.split(":")
        return cls(int(shape, 16), *map(float, sums))

    def __str__(self) -> str:
        return (
            f"tree:{self.shape:016x}:{self.payoffs!r}:{self.payoffs_size:.3g}:"
            f"{self.chances!r}:{self.chances_size:.3g}"
        )

    def difference(self, other: _OfTree) -> str:
        def agree(one: float, two: float, *sizes: float) -> bool:
            return abs(one - two) <= _ROUNDING * max(sizes) < math.inf

        if self.shape != other.shape:
            return "another tree or other information sets"
        if not agree(self.payoffs, other.payoffs, self.payoffs_size, other.payoffs_size):
            return "other payoffs"
        if not agree(self.chances, other.chances, self.chances_size, other.chances_size):
            return "other chance probabilities"
        return ""


def fingerprint_of(game: Game, player: int) -> str:
    """Of all that the player's maxmin problem depends on. docs/formats.md describes it."""
    if not isinstance(game, CardGame):
        return str(_OfTree(*game._tree.fingerprint(player)))
    import hashlib
    import json

    setting, buckets = game._setting, game._layouts[player - 1].buckets
    # As floats, since a blind of 1 and one of 1.0 are the same rule.
    rules = json.loads(json.dumps(setting.rules.facts()), parse_int=float)
    facts = [rules, sorted(setting.board), [some is None for some in buckets]]
    digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
    digest.update(np.ascontiguousarray(setting.weights, "<f8").data)
    for some in buckets:
        digest.update(b"" if some is None else np.ascontiguousarray(some, "<i4").data)
    return f"cards:{digest.hexdigest()[:32]}"


def is_fingerprint(text: str, of_cards: bool) -> bool:
    return re.fullmatch(_OF_CARDS if of_cards else _OF_TREE, text, re.ASCII) is not None


def check_result(game: Game, given: object, way_on: str = _IN_PYTHON) -> None:
    """Raises GameError if `given` is a Result from a file, and was solved for another game.

    One that comes straight from a solve is in the hands of whoever has its game, and may be tried
    in any game that its strategy fits.
    """
    if isinstance(given, Result) and given._saved:
        refuse(difference(game, given), way_on)


def refuse(cause: str, way_on: str) -> None:
    if cause:
        raise GameError(
            f"the result was solved for another game, which had {cause}. To use its strategy in "
            f"this game all the same, {way_on}"
        )


def difference(game: Game, result: Result) -> str:
    """What the result's game had that this one has not; empty if nothing, or if it is not known."""
    strategy, player = result.strategy, result.player
    if result.fingerprint is None or not isinstance(strategy, CardStrategy):
        return tree_difference(game, player, result.fingerprint)
    if isinstance(game, CardGame):
        if strategy._layout.setting.rules.old_betting and not game._setting.rules.old_betting:
            return "the wrong betting of an earlier efgbnb"
        return ""  # the strategy holds its rules and buckets, and is always held against the game's
    if strategy.game.num_nodes != game.num_nodes:
        return "another tree"
    return tree_difference(game, player, fingerprint_of(strategy.game.to_tree(), player))


def tree_difference(game: Game, player: int, fingerprint: str | None) -> str:
    """As `difference`, for the fingerprint of a tree."""
    if fingerprint is None:
        return ""
    if player > len(game.players):
        return "more players"
    return _OfTree.parse(fingerprint).difference(_OfTree(*game._tree.fingerprint(player)))
