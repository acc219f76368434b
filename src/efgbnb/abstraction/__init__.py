"""Abstractions of any game, and what they cost in the original game."""

from efgbnb.abstraction.abstraction import Abstraction, Split, abstract, rank_splits
from efgbnb.abstraction.exploitability import Exploitability

__all__ = ["Abstraction", "Exploitability", "Split", "abstract", "rank_splits"]
