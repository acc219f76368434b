"""Reads and edits checkpoints by their documented format, with none of the package's code."""

import hashlib
import json
import random
import struct
from fractions import Fraction

from tests.support.brute_force import guarantee

# Arguments of `tiny` for games that branch even after their root is tightened.
BRANCHING = [
    ("a-loss", "perfect", 2),
    ("a-loss", "general", 7),
    ("general", "perfect", 5),
    ("general", "a-loss", 2),
    ("general", "general", 8),
    ("absent-minded", "perfect", 3),
]

_ROWS = {
    "strategy": "<d",
    "steps": "<ii",
    "restrictions": "<Biidd",
    "regions": "<id",
    "costs": "<Biiddii",
    "history": "<dqdd",
}


def unpack(path):
    """The header, with each table added as a list of rows."""
    content = path.read_bytes()
    assert hashlib.sha256(content[:-32]).digest() == content[-32:]
    magic, header, rest = content[:-32].split(b"\n", 2)
    assert magic == b"efgbnb-checkpoint 1"
    data = json.loads(header)
    for name, layout in _ROWS.items():
        size = data["rows"][name] * struct.calcsize(layout)
        data[name], rest = (
            [list(row) for row in struct.iter_unpack(layout, rest[:size])],
            rest[size:],
        )
    assert not rest
    return data


def pack(data, path):
    header = {key: value for key, value in data.items() if key not in _ROWS}
    header["rows"] = {name: len(data[name]) for name in _ROWS}
    content = f"efgbnb-checkpoint 1\n{json.dumps(header)}\n".encode()
    content += b"".join(struct.pack(_ROWS[name], *row) for name in _ROWS for row in data[name])
    path.write_bytes(content + hashlib.sha256(content).digest())


def assert_covers(path, case, near, samples=12):
    """Each strategy tried guarantees at most the discarded bound, or that of a region it is in."""
    data, rng = unpack(path), random.Random(0)
    discarded = float("-inf") if data["discarded"] is None else data["discarded"]
    for sample in range(samples):
        spread = 0.5**sample * 2
        firsts = {n: min(max(p[0] + rng.uniform(-spread, spread), 0), 1) for n, p in near.items()}
        strategy = {n: [Fraction(p), 1 - Fraction(p)] for n, p in firsts.items()}
        value = guarantee(case.plain, case.game, strategy) - Fraction(data["offset"])
        assert value <= data["upper"]
        inside = _steps_that_hold(data, *_variables(case.plain, strategy))
        assert value <= max(
            [discarded, *(bound for step, bound in data["regions"] if inside[step])]
        )


def _variables(plain, strategy):
    """The probabilities of player 1's actions and sequences, in the format's order."""
    actions, sequences, met, first_sequence = [], [Fraction(1)], set(), {}

    def walk(node, sequence):
        if node.player == 1:
            if node.infoset not in met:
                met.add(node.infoset)
                actions.extend(strategy[node.infoset])
            if (node.infoset, sequence) not in first_sequence:
                first_sequence[node.infoset, sequence] = len(sequences)
                sequences.extend([sequences[sequence] * p for p in strategy[node.infoset]])
        for move, child in enumerate(node.children):
            own = node.player == 1
            walk(child, first_sequence[node.infoset, sequence] + move if own else sequence)

    walk(plain, 0)
    return actions, sequences


def _steps_that_hold(data, actions, sequences):
    def holds(kind, first, second, lower, upper):
        value = (sequences if kind else actions)[first]
        total = value + sequences[second] if kind == 2 else 1
        return Fraction(lower) * total <= value <= Fraction(upper) * total

    inside, restrictions = {-1: True}, iter(data["restrictions"])
    for step, (parent, size) in enumerate(data["steps"]):
        own = [next(restrictions) for _ in range(size)]
        inside[step] = inside[parent] and all(holds(*row) for row in own)
    return inside
