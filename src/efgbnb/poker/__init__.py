"""Heads-up poker from its rules, at sizes that no tree could hold.

`efgbnb.abstract`, `solve`, `evaluate` and the rest take these games as they take any other.
"""

from efgbnb.cards.bucket_maps import BucketMap
from efgbnb.cards.clustering import (
    equity_buckets,
    feature_buckets,
    potential_aware_buckets,
    texture_buckets,
)
from efgbnb.cards.files.bots import export_strategy
from efgbnb.cards.files.buckets import read_buckets, write_buckets
from efgbnb.cards.files.games import NAMES, game, read_endgame, read_game
from efgbnb.cards.files.strategies import read_strategy
from efgbnb.cards.game import CardGame
from efgbnb.cards.match.result import CrossTable, Match
from efgbnb.cards.strategy import CardStrategy
from efgbnb.poker.learning import Learned, learn_buckets
from efgbnb.poker.matches import cross_table, match, write_hands
from efgbnb.poker.sizes import Size, compare_sizes

__all__ = [
    "NAMES",
    "BucketMap",
    "CardGame",
    "CardStrategy",
    "CrossTable",
    "Learned",
    "Match",
    "Size",
    "compare_sizes",
    "cross_table",
    "equity_buckets",
    "export_strategy",
    "feature_buckets",
    "game",
    "learn_buckets",
    "match",
    "potential_aware_buckets",
    "read_buckets",
    "read_endgame",
    "read_game",
    "read_strategy",
    "texture_buckets",
    "write_buckets",
    "write_hands",
]
