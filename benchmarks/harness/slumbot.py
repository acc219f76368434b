"""Runs slumbot2019's programs, as the user has built them, on an unabstracted limit game."""

from __future__ import annotations

import re
import statistics
import subprocess
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from efgbnb import GameError
from efgbnb.cards.rules import Rules

PROGRAMS = ("build_hand_value_tree", "build_betting_tree", "run_cfrp", "run_rgbr")
GAMES = ("flop-holdem", "holdem-2-1", "royal-flop")
"""Two rounds of hold'em, where every bet is the big blind."""

_FILES = ("game", "cards", "betting", "cfr")


class Timing(NamedTuple):
    iteration: float
    best_response: float
    against_caller: float
    """The chips that player 2 wins from a player 1 who always calls. It identifies the game."""


def programs_in(folder: Path) -> dict[str, Path]:
    found = {name: folder.resolve() / "bin" / name for name in PROGRAMS}
    if missing := [name for name, path in found.items() if not path.is_file()]:
        raise GameError(f"{folder} has no bin/{missing[0]}; build slumbot2019 there first")
    return found


def parameters(rules: Rules) -> dict[str, dict[str, object]]:
    """By file. It has no limit betting, so the only bet is the least of a no-limit game."""
    raises = rules.max_raises
    game = {
        "GameName": "bench",
        "MaxStreet": 1,
        "NumRanks": len(rules.ranks),
        "NumSuits": len(rules.suits),
        "NumHoleCards": rules.hole_cards,
        "NumFlopCards": rules.board_cards[1],
        "Ante": 0,
        "SmallBlind": 1,
        "BigBlind": 2,
        "FirstToAct": ",".join(str(player - 1) for player in rules.first_players),
        "NumPlayers": 2,
    }
    betting = {
        "BettingAbstractionName": "limit",
        "StackSize": 4 + 2 * sum(raises),
        "MinBet": 2,
        "MaxBets": ",".join(map(str, raises)),
        "MinBets": ";".join(",".join(map(str, range(most))) for most in raises),
        "BetSizes": "|".join(";".join("0" * most) for most in raises),
    }
    cfr = {
        "CFRConfigName": "plus",
        "Algorithm": "cfrp",
        "NNR": "true",
        "RegretFloors": "0,0",
        "RegretScaling": "16,16",
        "SumprobScaling": "16,16",
    }
    cards = {"CardAbstractionName": "none", "Bucketings": "none,none"}
    return dict(zip(_FILES, (game, cards, betting, cfr), strict=True))


def measure(programs: dict[str, Path], rules: Rules, iterations: int) -> Timing:
    """On one thread. The first iteration skips most of the tree, so `iterations` more are timed."""
    with tempfile.TemporaryDirectory() as folder:
        for name, entries in parameters(rules).items():
            Path(folder, name).write_text("".join(f"{k} {v}\n" for k, v in entries.items()))

        def run(program: str, *arguments: object, fails: bool = False) -> list[tuple[float, str]]:
            return _timed_lines([str(programs[program]), *map(str, arguments)], folder, fails)

        run("build_hand_value_tree", "game")
        run("build_betting_tree", "game", "betting")
        # With no regrets yet it always calls, and that is all of player 1's first average.
        run("run_cfrp", *_FILES, 1, 1, 1)
        output = "".join(line for _, line in run("run_rgbr", *_FILES, 1, 1, "avg", "raw"))
        # An iteration's end shows only by the start of the next.
        last = iterations + 2
        lines = run("run_cfrp", *_FILES, 1, 2, last)
        starts = [seconds for seconds, line in lines if line.startswith("It ")]
        both = run("run_rgbr", *_FILES, 1, last, "avg", "raw")[-1][0]
        # There is no such strategy, so this ends as soon as it has set up.
        set_up = run("run_rgbr", *_FILES, 1, last + 1, "avg", "raw", fails=True)[-1][0]
    won = re.search(r"P1 best response: (-?[\d.]+)", output)
    if won is None or len(starts) < 2:
        raise GameError("slumbot2019 did not print its iterations and best responses")
    iteration = statistics.median(later - start for start, later in pairwise(starts))
    return Timing(iteration, (both - set_up) / 2, float(won[1]) * min(rules.blinds))


def _timed_lines(command: list[str], folder: str, fails: bool) -> list[tuple[float, str]]:
    start = time.perf_counter()
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
    ) as process:
        assert process.stdout is not None
        try:
            lines = [(time.perf_counter() - start, line) for line in process.stdout]
        except BaseException:
            process.kill()
            raise
    if process.returncode and not (fails and lines):
        last = lines[-1][1].strip() if lines else f"status {process.returncode}"
        raise GameError(f"{Path(command[0]).name} failed: {last}")
    return lines
