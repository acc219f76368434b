"""Spots of no-limit hold'em, and a run of postflop-solver on one, by a program of the user's."""

from __future__ import annotations

import resource
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

from efgbnb import GameError, poker
from efgbnb.poker import CardGame

NARROW = (
    "99+,AJs+,A5s-A4s,KJs+,QJs,JTs,T9s,AQo+",
    "QQ-55,AQs-A9s,KTs+,QTs+,JTs,T9s,98s,87s,AQo",
)
MEDIUM = (
    "66+,A8s+,A5s-A4s,AJo+,K9s+,KQo,QTs+,JTs,T9s,98s-96s,87s-85s,76s-75s,65s,54s",
    "QQ-22,AQs-A2s,ATo+,K5s+,KJo+,Q8s+,J8s+,T7s+,98s-96s,87s-86s,76s-75s,65s-64s,54s-53s",
)
WIDE = (
    "TT-22,AJs-A2s,K2s+,Q2s+,J2s+,T2s+,94s+,84s+,73s+,63s+,52s+,42s+,32s,AJo-A2o,K7o+,Q8o+,J8o+,"
    "T8o+,98o,87o,76o:0.5",
    "22+,A2s+,K2s+,Q3s+,J5s+,T6s+,96s+,85s+,75s+,64s+,54s,A4o+,K8o+,Q9o+,J9o+,T8o+,98o:0.5",
)


class Spot(NamedTuple):
    board: str
    pot: int
    stack: int
    ranges: tuple[str, str]
    bets: Any

    def game(self) -> CardGame:
        return poker.game("no-limit-holdem").subgame(big_blind=10, **self._asdict())


_TWO_SIZES = {"bet": ["33%", "75%"], "raise": "3x", "all_in": 1.5, "all_in_threshold": "67%"}
_ONE_SIZE = {"bet": "60%", "raise": "3x", "all_in": False, "all_in_threshold": "67%"}

SPOTS = {
    "river-wide": Spot("Qs8h5d2cJh", 200, 3000, WIDE, [0.25, 0.5, 0.75, 1, 1.5]),
    "turn-narrow": Spot("Kc9d4d7s", 200, 2000, NARROW, [0.33, 0.75]),
    "turn-medium": Spot("8h7h3cKd", 200, 1500, MEDIUM, [0.33, 0.75]),
    "turn-deep": Spot("JsTc5c2d", 200, 2000, MEDIUM, [0.33, 0.75]),
    "turn-wide": Spot("Td9d6hQc", 200, 1800, WIDE, _TWO_SIZES),
    "flop-narrow": Spot("Ah8c3d", 200, 900, NARROW, _ONE_SIZE),
    "flop-medium": Spot("Td9d6h", 200, 900, MEDIUM, _ONE_SIZE),
    "flop-wide": Spot("Qs7s2s", 200, 1800, WIDE, _ONE_SIZE),
}


class Run(NamedTuple):
    seconds: float
    """Of processor time."""
    megabytes: float
    """The peak of the whole process."""
    exploitability: float
    value: float
    """To the first player, in chips."""


def run_peer(program: Path, spot: Spot, exploitability: float) -> Run:
    """benchmarks/README.md says what the program reads and prints."""
    spec = spot.game()._spec
    tree = spec.betting
    lines = [text for text, mover in zip(tree.texts, tree.mover, strict=True) if mover < 0]
    names = [spec.deck.text(hole[::-1]) for hole in spec.holes.tolist()]
    ranges = [
        ",".join(f"{name}:{w:.9f}" for name, w in zip(names, weights, strict=True) if w > 0)
        for weights in spec.weights / spec.weights.max(axis=1, keepdims=True)
    ]
    given = "\n".join([f"{spot.board} {spot.pot} {spot.stack} {exploitability}", *ranges, *lines])
    before = _seconds_of_children()
    done = subprocess.run([program.resolve()], input=given, capture_output=True, text=True)
    try:
        megabytes, reached, value, leaves = map(float, done.stdout.split())
    except ValueError:
        raise GameError(f"{program} did not print four numbers: {done.stderr[-200:]}") from None
    if leaves != len(lines):
        raise GameError(f"{program} made a tree of {leaves:g} leaves, not of {len(lines)}")
    return Run(_seconds_of_children() - before, megabytes, reached, value)


def _seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
