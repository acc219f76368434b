"""Games from arrays, beside a bare traversal, and from OpenSpiel, beside its own. Needs Linux."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyspiel
from open_spiel.python.algorithms.get_all_states import get_all_states
from scipy.sparse import csgraph, csr_array

from benchmarks.harness import tables
from benchmarks.memory import megabytes
from efgbnb import game_from_arrays
from efgbnb.openspiel import import_game

HEADER = ("Game", "Nodes", "CPU seconds", "Peer's", "Ratio", "Peak growth (MB)")
GAMES = ("leduc_poker", "dark_hex_ir(num_rows=2,num_cols=3)", "liars_dice_ir")


def binary_tree(nodes: int, *, deep: bool = False, shuffled: bool = False) -> dict[str, Any]:
    """Balanced, or a chain. Each set has about 8 nodes, and no two leaves pay the same."""
    rng, node = np.random.default_rng(0), np.arange(nodes | 1)
    arrays = {
        "parent": np.maximum((node - 1) // 2 * (2 if deep else 1), -1),
        "player": node % 3,
        "infoset": node // 24,
        "action": (node + 1) % 2,
        "probability": np.full(len(node), 0.5),
    }
    inner = np.bincount(arrays["parent"][1:], minlength=len(node)) > 0
    arrays["payoffs"] = np.where(inner, 0, rng.random(len(node)))
    if shuffled:
        order = rng.permutation(len(node))
        arrays = {name: array[order] for name, array in arrays.items()}
        arrays["parent"] = np.append(np.argsort(order), -1)[arrays["parent"]]
    return arrays


def traverse(parent: np.ndarray) -> None:
    """The peer finds the depth-first order, and neither checks nor builds anything."""
    child = np.flatnonzero(parent >= 0)
    graph = csr_array((np.ones(len(child)), (parent[child], child)), shape=(len(parent),) * 2)
    csgraph.depth_first_order(graph, int(np.argmin(parent)), return_predecessors=False)


def row(name: str, ours: Callable[[], Any], peer: Callable[[], object]) -> list[str]:
    Path("/proc/self/clear_refs").write_text("5")  # forgets the earlier peak
    before, start = megabytes("VmRSS"), time.process_time()
    nodes = ours().num_nodes
    growth, middle = megabytes("VmHWM") - before, time.process_time()
    peer()
    seconds, theirs = middle - start, time.process_time() - middle
    figures = (f"{figure:.2f}" for figure in (seconds, theirs, seconds / theirs))
    return [name, f"{nodes:,}", *figures, f"{growth:.0f}"]


def array_row(name: str, arrays: dict[str, Any]) -> list[str]:
    return row(name, lambda: game_from_arrays(**arrays), lambda: traverse(arrays["parent"]))


def openspiel_row(name: str) -> list[str]:
    game = pyspiel.load_game(name)
    return row(
        name, lambda: import_game(game), lambda: get_all_states(game, include_chance_states=True)
    )


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, nargs="*", default=[1_000_000, 10_000_000])
    parser.add_argument("--openspiel", nargs="*", default=GAMES, metavar="GAME")
    arguments, rows = parser.parse_args(argv), []
    for nodes in arguments.nodes:
        rows.append(array_row("arrays, balanced", binary_tree(nodes)))
        rows.append(array_row("arrays, a chain", binary_tree(nodes, deep=True)))
        rows.append(array_row("arrays, shuffled", binary_tree(nodes, shuffled=True)))
    rows += map(openspiel_row, arguments.openspiel)
    print(tables.table(HEADER, rows))
    return 0


if __name__ == "__main__":
    sys.exit(main())
