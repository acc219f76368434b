"""Helpers for the tests of batches and of commands that run long."""

import csv
import json
import time
from pathlib import Path

import numpy as np

from efgbnb import write_game
from efgbnb.generators import leduc

# A search of this game with no tolerance runs for as long as any test needs.
ENDLESS = {"player": 2, "epsilon": 1e-9}


def write_constant(path, value):
    """A game whose value to player 1 is `value`."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f'EFG 2 R "" {{ "A" "B" }}\np "" 1 1 "" {{ "good" "bad" }} 0\n'
        f't "" 1 "" {{ {value} {-value} }}\nt "" 2 "" {{ {value - 1} {1 - value} }}\n'
    )
    return path


def write_endless(path):
    write_game(leduc(5, (3, 4), seat=2), path, lossless=True)
    return path


def summary(folder="out"):
    with open(Path(folder, "summary.csv"), encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def stored_array(path, name):
    """Of a card game's result or checkpoint."""
    with np.load(path) as arrays:
        return arrays[name]


def stored_header(path, kind):
    header = json.loads(stored_array(path, "header").tobytes())
    assert header["format"] == f"efgbnb-{kind}"
    return header


def until(condition):
    """The first true value of something that another process brings about."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def ended(process):
    """An orphan stays a zombie where nothing reaps it, as in many containers."""
    import psutil

    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
