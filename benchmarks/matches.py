"""Sampled matches: the error that a match reaches in its time, and whether that error is honest.

Prints Markdown tables. Times are the processor's, on one thread.
"""

from __future__ import annotations

import argparse
import math
import sys
import tempfile
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import card_games, tables
from benchmarks.harness.survey import exit_status
from benchmarks.holdem import load
from efgbnb import GameError, poker, read_result
from efgbnb.cards.play import NAMED_PLAYS
from efgbnb.poker import CardGame
from efgbnb.poker.matches import AnySide

TARGET_MBB = 5.0


def speed(game: CardGame, sides: Sequence[AnySide], arguments: argparse.Namespace) -> None:
    """The error falls with the root of the time, which gives the time that the target needs."""
    target = f"Seconds to {TARGET_MBB:g} mbb/g"
    tables.begin(["Hands", "Estimate (mbb/g)", "Error", "Seconds", target])
    began = time.process_time()
    played = poker.match(game, sides[0], sides[1], arguments.hands, exact=False)
    seconds, error = time.process_time() - began, game.mbb(played.error)
    figures = game.mbb(played.mean), error, seconds, seconds * (error / TARGET_MBB) ** 2
    tables.add([f"{played.hands:,}", *(f"{figure:.2f}" for figure in figures)])


def calibration(game: CardGame, sides: Sequence[AnySide], arguments: argparse.Namespace) -> None:
    """With honest errors, the deviations in units of the error are standard normal.

    They are from the exact value or, if the game is too large, from the mean of the other seeds.
    """
    play = partial(poker.match, game, sides[0], sides[1], arguments.hands)
    runs = [play(seed, exact=False) for seed in range(arguments.seeds)]
    means, errors = np.array([(run.mean, run.error) for run in runs]).T
    if not errors.all():
        raise GameError("the samples do not vary, so there is no error to check")
    if game._spec.is_listable:
        source, value, scale = "exact", play(exact=True).mean, 1.0
    else:
        source, value, scale = "mean", means.mean(), math.sqrt(1 - 1 / len(runs))
    deviations = (means - value) / (errors * scale)
    within = [f"{np.mean(abs(deviations) <= reach):.1%}" for reach in (1, 2)]
    header = ["Seeds", "Hands", "Value (mbb/g)", "From", "Mean error", "Mean deviation"]
    tables.begin([*header, "Their spread", "Within 1", "Within 2"])
    figures = game.mbb(errors.mean()), deviations.mean(), deviations.std()
    row = [len(runs), f"{runs[0].hands:,}", f"{game.mbb(value):.2f}", source]
    tables.add([*row, *(f"{figure:.2f}" for figure in figures), *within])


def single_hands(game: CardGame, sides: Sequence[AnySide], arguments: argparse.Namespace) -> None:
    """Both sides' look-ups, which are those of `efgbnb play`."""
    tables.begin(["Hands", "Milliseconds a hand"])
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        hands = poker.write_hands(game, sides[0], sides[1], Path(folder, "log"), arguments.hands)
        tables.add([f"{hands:,}", f"{1000 * (time.process_time() - began) / hands:.3f}"])


MEASURES = {"speed": speed, "calibration": calibration, "single-hands": single_hands}


def measure(arguments: argparse.Namespace) -> None:
    sides = [word if word in NAMED_PLAYS else read_result(word) for word in arguments.sides]
    MEASURES[arguments.measure](load(arguments.game), sides, arguments)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add, count = parser.add_argument, card_games.count
    add("measure", choices=MEASURES)
    add("game", metavar="GAME", help="a name or an ACPC definition")
    add("sides", nargs=2, metavar="SIDE", help="a saved solve for both seats, uniform or call")
    add("--hands", type=count, default=100_000, metavar="N", help="a match (default: %(default)s)")
    add("--seeds", type=count, default=200, metavar="N", help="to calibrate (default: %(default)s)")
    return exit_status(partial(measure, parser.parse_args(argv)))


if __name__ == "__main__":
    sys.exit(main())
