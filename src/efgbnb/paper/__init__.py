"""The programs, theorems and heuristics of the paper, one at a time.

Bošanský, Čermák, Horák and Pěchouček, "Computing Maxmin Strategies in Extensive-Form Zero-Sum Games
with Imperfect Recall", ICAART 2017. Its two algorithms are `efgbnb.solve` with `method="mdt"` and
`method="milp"`. A precision is a number of digits after the decimal point.
"""

from __future__ import annotations

import os
from typing import Literal, get_args

from efgbnb.common import checks
from efgbnb.errors import GameError
from efgbnb.io.atomic import write_text
from efgbnb.model.game import Game, require_game
from efgbnb.model.settings import Settings, settings_among
from efgbnb.paper.export import ProgramKind, lp_lines, mps_lines, named_program
from efgbnb.paper.integer import FixedPrecisionMilp, MilpSolution
from efgbnb.paper.precision import MOST_DIGITS, PayoffRanges
from efgbnb.paper.program import refuse_absent_minded
from efgbnb.paper.relaxation import (
    Action,
    Conflict,
    ReconstructStrategy,
    Relaxation,
    SelectAction,
    reconstruct_strategy,
    select_action,
)
from efgbnb.tree.game import explicit, sequence_form_of

__all__ = [
    "Action",
    "Conflict",
    "MilpSolution",
    "ReconstructStrategy",
    "Relaxation",
    "SelectAction",
    "error_bound",
    "export_program",
    "lower_bound_milp",
    "max_precision",
    "reconstruct_strategy",
    "select_action",
    "upper_bound_milp",
]

_WRITERS = {"lp": lp_lines, "mps": mps_lines}


def upper_bound_milp(
    game: Game,
    precision: int,
    player: int = 1,
    *,
    time_limit: float | None = None,
    refine_opponent: bool = False,
    own_payoffs: bool = False,
) -> MilpSolution:
    """Solve the upper-bound MILP, and reconstruct a strategy from its optimum.

    The true optimum is at least the maxmin value, and exceeds `guarantee` by at most
    `error_bound(game, precision, player)`. `value` is only HiGHS's estimate of it, and proves
    nothing. The other arguments are those of `solve`.
    """
    settings = settings_among(locals())
    milp = FixedPrecisionMilp(_checked_precision(precision), remainders=True)
    return milp.solve(game, player, settings)


def lower_bound_milp(
    game: Game,
    precision: int,
    player: int = 1,
    *,
    time_limit: float | None = None,
    refine_opponent: bool = False,
    own_payoffs: bool = False,
) -> MilpSolution:
    """Solve the MILP without Δ terms, whose optimum is at most the maxmin value.

    It looks for the best strategy whose probabilities in forgetful sets have `precision` digits.
    `value` is HiGHS's estimate; the proved bound is `guarantee`.
    """
    settings = settings_among(locals())
    milp = FixedPrecisionMilp(_checked_precision(precision), remainders=False)
    return milp.solve(game, player, settings)


def error_bound(game: Game, precision: int, player: int = 1) -> float:
    """Theorem 1: the most that reconstructing a strategy from the upper-bound MILP can lose."""
    return _payoff_ranges(game, player).error_bound(_checked_precision(precision))


def max_precision(game: Game, epsilon: float, player: int = 1) -> dict[int, int]:
    """Theorem 2: the precision P_max that suffices for a gap of `epsilon`, and is never below 0.

    The keys are the numbers of the player's forgetful information sets.
    """
    epsilon = Settings(epsilon=epsilon).epsilon
    if epsilon == 0:
        raise GameError("epsilon must be above 0: no finite precision is exact")
    stakes = _payoff_ranges(game, player)
    numbers = explicit(game)._table(player).numbers
    return {numbers[index]: stakes.max_precision(index, epsilon) for index in stakes.forgetful}


def export_program(
    game: Game,
    path: str | os.PathLike[str],
    program: ProgramKind = "bilinear",
    *,
    player: int = 1,
    precision: int | None = None,
    format: Literal["lp", "mps"] | None = None,
    refine_opponent: bool = False,
    own_payoffs: bool = False,
) -> None:
    """Write a program for another solver. Its objective is the player's payoff.

    Args:
        game: A game that `solve` accepts.
        path: Written whole or not at all, and compressed if it ends in .gz.
        program: `bilinear`, which is exact, `upper-milp` or `lower-milp`.
        player: The maximiser.
        precision: Needed for the MILPs, and for nothing else.
        format: By default, the ending of `path`. MPS cannot hold the bilinear program.
        refine_opponent: As for `solve`.
        own_payoffs: Likewise.

    Raises:
        GameError: An argument is out of range, or the file cannot be written, or the opponent lacks
            A-loss recall and has more than 20,000 pure strategies.
    """
    require_game(game)
    path = checks.file_name(path)
    checks.one_of("program", program, get_args(ProgramKind))
    if program == "bilinear" and precision is not None:
        raise GameError("the bilinear program is exact, and takes no precision")
    if program != "bilinear" and precision is None:
        raise GameError(f"{program} needs a precision (--precision): its number of decimal digits")
    digits = 0 if precision is None else _checked_precision(precision)
    chosen = _format_of(path) if format is None else format
    checks.one_of("format", chosen, tuple(_WRITERS))
    if program == "bilinear" and chosen == "mps":
        raise GameError("the bilinear program can be written only in LP format, not as MPS")
    settings = Settings(refine_opponent=refine_opponent, own_payoffs=own_payoffs)
    form = sequence_form_of(game, player, settings.refine_opponent, settings.own_payoffs)
    write_text(path, _WRITERS[chosen](named_program(explicit(game), player, form, program, digits)))


def _payoff_ranges(game: Game, player: int) -> PayoffRanges:
    # The theorems hold whatever the opponent remembers, and whatever it is paid.
    form = sequence_form_of(game, player, refine_opponent=True, own_payoffs=True)
    refuse_absent_minded(explicit(game), player, form)
    return PayoffRanges.of(explicit(game), player)


def _checked_precision(precision: int) -> int:
    return checks.whole_number("precision", precision, 0, MOST_DIGITS)


def _format_of(path: str) -> str:
    ending = os.path.splitext(path.lower().removesuffix(".gz"))[1].removeprefix(".")
    if ending not in _WRITERS:
        raise GameError(
            f"{path}: the name must end in .lp or .mps, unless a format is given (--format)"
        )
    return ending
