"""SCIP on the exact bilinear program, as `efgbnb export` writes it."""

from __future__ import annotations

import math
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.harness.games import Case
from benchmarks.harness.timing import Outcome
from efgbnb.paper import export_program
from efgbnb.tree.game import sequence_form_of

SETTINGS = ("default", "fast-heuristics")

# SCIP lets each row be off by 1e-6, so its bounds may be off by a few times that share of a payoff.
_RELATIVE_SLACK = 1e-5


def measure(case: Case, settings: Sequence[str], epsilon: float, time_limit: float) -> Outcome:
    """The best of the settings. Each is stopped once it cannot be the fastest."""
    slack = _RELATIVE_SLACK * max(1.0, sequence_form_of(case.game, case.player).unit)
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "game.lp")
        export_program(case.game, path, player=case.player)
        for setting in settings:
            outcomes.append(_solve(path, setting, epsilon, time_limit))
            time_limit = outcomes[-1].charged(time_limit)
    return min(outcomes, key=Outcome.standing)._replace(slack=slack)


def _solve(path: Path, setting: str, epsilon: float, time_limit: float) -> Outcome:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/absgap", epsilon)
    model.setParam("limits/time", min(time_limit, model.infinity()))
    if setting == "fast-heuristics":
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
    start = time.perf_counter()
    try:
        model.optimize()
    except Exception:  # PySCIPOpt has no narrower class for numerical trouble
        return Outcome("failed", time.perf_counter() - start, -math.inf, math.inf, 0)
    seconds, status = time.perf_counter() - start, str(model.getStatus())
    if status == "userinterrupt":
        raise KeyboardInterrupt
    lower, upper = (
        math.copysign(math.inf, bound) if model.isInfinity(abs(bound)) else bound
        for bound in (model.getPrimalbound(), model.getDualbound())
    )
    status = {"gaplimit": "optimal", "timelimit": "time_limit"}.get(status, status)
    return Outcome(status, seconds, lower, upper, model.getNTotalNodes())
