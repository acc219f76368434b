"""One-player games with absent-mindedness, after the families of Tewolde et al."""

from __future__ import annotations

import random
from fractions import Fraction

from efgbnb import Game, GameBuilder


def simulation(seed: int, scenes: int, rounds: int) -> Game:
    """Trials and then real rounds, which the player cannot tell apart.

    Each round shows one of the scenes. To cheat pays more in a real round, and in a trial ends the
    game with nothing.
    """
    rng, builder = random.Random(seed), GameBuilder(1)
    pay = [(rng.randint(1, 3), rng.randint(4, 12)) for _ in range(scenes)]
    any_scene = [Fraction(1, scenes)] * scenes
    waiting = [(builder.root, rounds, True, 0)]
    for node, left, on_trial, earned in waiting:
        if left == 0:
            builder.leaf(node, earned)
            continue
        phases = builder.chance(node, ["2/3", "1/3"]) if on_trial else [node]
        for phase, is_trial in zip(phases, (on_trial, False), strict=False):
            for scene, shown in enumerate(builder.chance(phase, any_scene)):
                fair, cheat = builder.decision(shown, 1, ["fair", "cheat"], f"scene {scene}")
                gains = (0, 0) if is_trial else pay[scene]
                waiting.append((fair, left - 1, is_trial, earned + gains[0]))
                waiting.append((cheat, 0 if is_trial else left - 1, False, earned + gains[1]))
    return builder.build()


def detection(seed: int, places: int, picks: int, layouts: int = 2) -> Game:
    """Prizes lie in a few places. The player remembers its finds, and not its misses."""
    rng, builder = random.Random(seed), GameBuilder(1)
    waiting = []
    for node in builder.chance(builder.root, [Fraction(1, layouts)] * layouts):
        prizes = {place: rng.randint(1, 9) for place in rng.sample(range(places), places // 2)}
        waiting.append((node, prizes, picks, tuple[int, ...]()))
    for node, prizes, left, found in waiting:
        rest = [place for place in range(places) if place not in found]
        if left == 0:
            builder.leaf(node, sum(prizes[place] for place in found))
            continue
        children = builder.decision(node, 1, list(map(str, rest)), f"found {found}")
        for child, place in zip(children, rest, strict=True):
            now = tuple(sorted((*found, place))) if place in prizes else found
            waiting.append((child, prizes, left - 1, now))
    return builder.build()
