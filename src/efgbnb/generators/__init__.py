"""Families of games. The same arguments give the same game on every machine."""

from efgbnb.generators.poker import kuhn, leduc
from efgbnb.generators.random_games import random_game

__all__ = ["kuhn", "leduc", "random_game"]
