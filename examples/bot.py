"""Plays from the file of `efgbnb bot` with no efgbnb, as a model for a bot in any language.

    python examples/bot.py bot.safetensors AsKh 7c7d2s rc/

It needs NumPy, safetensors and treys, and so five-card hands. A table in Waugh's order also needs
his index, for which it takes a function.
"""

import json
import sys
from functools import cache
from itertools import combinations

import numpy as np
from safetensors import safe_open
from treys import Card, Evaluator

STEPS = 65535


class Bot:
    def __init__(self, path, waugh_index=None):
        """`waugh_index` takes a round from 1, the cards of a hand, and the name of the order."""
        self.file, self.waugh_index = safe_open(path, "numpy"), waugh_index
        about = json.loads(self.file.metadata()["efgbnb"])
        self.game, self.rounds, self.bettings = about["game"], about["rounds"], about["bettings"]
        self.deck = [rank + suit for rank in self.game["ranks"] for suit in self.game["suits"]]
        self.board_cards = np.cumsum(self.game["board_cards"]).tolist()
        holes = combinations(range(len(self.deck)), self.game["hole_cards"])
        self.holes = sorted(holes, key=lambda hole: hole[::-1])
        masks = np.array([sum(1 << card for card in hole) for hole in self.holes])
        self.can_meet = (masks[:, None] & masks) == 0
        self.showdown = cache(self.showdown)
        self.evaluator = Evaluator()

    def play(self, hole, board, betting):
        """Each action's probability. The cards are text, and the board is as it was dealt."""
        hole, board = (
            [self.deck.index(t[i : i + 2]) for i in range(0, len(t), 2)] for t in (hole, board)
        )
        row = self.file.get_tensor(f"play:{betting}")[self.bucket(betting.count("/"), hole, board)]
        return dict(zip(self.bettings[betting]["actions"], row.tolist(), strict=True))

    def bucket(self, round_, hole, board):
        def array(name):
            return self.file.get_tensor(f"round{round_ + 1}:{name}")

        by, number = self.rounds[round_]["by"], self.holes.index(tuple(sorted(hole)))
        if by == "hole":
            return array("table")[number]
        if by.startswith("waugh"):
            return array("table")[self.waugh_index(round_ + 1, hole + board, by)]
        weights = array("strong_range") if by == "clusters" else np.ones(len(self.holes), int)
        now = self.features(board, weights)
        if by == "thresholds":
            return (array("thresholds") < now[0, number]).sum()
        kind = 0
        if len(textures := array("textures")):
            earlier = board[: self.board_cards[round_ - 1]] if round_ else []
            before = self.features(earlier, weights)[0] if earlier else None
            kind = nearest(textures, texture(now, before, weights))
        first, end = array("first_centre")[kind : kind + 2]
        equity, spread, strong = now[:3, number]
        point = equity - np.sqrt(1 - equity), 2 * spread, strong - equity
        return array("bucket_of_centre")[first + nearest(array("centres")[first:end], point)]

    def features(self, board, weights):
        """By feature and hole; NaN where the board blocks the hole."""
        sums = np.zeros((6, len(self.holes)))
        unseen = sorted(set(range(len(self.deck))) - set(board))
        for rest in combinations(unseen, self.board_cards[-1] - len(board)):
            is_live, strength = self.showdown(frozenset([*board, *rest]))
            meets = self.can_meet & is_live & is_live[:, None]
            score = meets * (1 + np.sign(strength[:, None] - strength))
            equity = score.sum(axis=1) / (2 * meets.sum(axis=1).max())
            top = np.floor(STEPS * equity**8 + 0.5) / STEPS
            sums += [is_live, equity, equity**2, top, score @ weights, 2 * meets @ weights]
        with np.errstate(invalid="ignore"):
            equity, square, top = sums[1:4] / sums[0]
            spread = np.sqrt(np.maximum(square - equity**2, 0))
            return np.array([equity, spread, sums[4] / sums[5], top])

    def showdown(self, board):
        """By hole: whether the board leaves it, and a number that is higher for a better hand."""
        is_live = np.array([board.isdisjoint(hole) for hole in self.holes])
        strength = np.zeros(len(self.holes), int)
        for number in np.flatnonzero(is_live):
            cards = [Card.new(self.deck[card]) for card in (*self.holes[number], *board)]
            strength[number] = -self.evaluator.evaluate(cards[:2], cards[2:])
        return is_live, strength


def texture(features, equity_before, weights):
    is_live = ~np.isnan(features[0])
    steps = np.floor(STEPS * features[[0, 1, 3]][:, is_live] + 0.5)
    groups = [np.searchsorted([10, 40, 100, 180], weights[is_live])]
    if equity_before is not None:
        before = np.floor(STEPS * equity_before[is_live] + 0.5)
        groups.append(5 + np.searchsorted([20000, 30000, 40000, 50000, 58000], before))
    means = np.zeros((11, 3))
    for group in groups:
        for number in np.unique(group):
            means[number] = steps[:, group == number].mean(axis=1) / STEPS
    return means.ravel()


def nearest(centres, point):
    return ((centres - point) ** 2).sum(axis=1).argmin()


if __name__ == "__main__":
    print(Bot(sys.argv[1]).play(*sys.argv[2:]))
