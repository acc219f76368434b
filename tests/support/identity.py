"""What a result keeps of its game."""

from efgbnb.api import backend_of


def fingerprint_of(game, player):
    return backend_of(game).fingerprint(game, player)
