"""The paper's programs for other solvers: in the player's payoffs, with a name for each column."""

from __future__ import annotations

import itertools
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from efgbnb import _core
from efgbnb._arrays import Indices, Reals
from efgbnb.game.game import Game
from efgbnb.paper.mdt_rows import BASE, MdtProgram, refuse_absent_minded
from efgbnb.paper.pure_responses import pure_plans
from efgbnb.solvers.rows import Rows

ProgramKind: TypeAlias = Literal["upper-milp", "lower-milp", "bilinear"]

MOST_RESPONSES = 20_000


class NamedProgram(NamedTuple):
    """Maximises one column. Each row is an equation or has one finite side.

    Names are made of numbers alone, so nothing in a game's labels can reach a file.
    """

    comment: str
    names: list[str]
    objective_column: int
    lower: Reals
    upper: Reals
    binaries: Indices
    rows: Rows
    products: Indices
    """Lines of three columns, the first of which is the product of the others."""


def named_program(
    game: Game, player: int, form: _core.SequenceForm, kind: ProgramKind, precision: int
) -> NamedProgram:
    program = MdtProgram(form, envelopes=kind != "bilinear", raised=False)
    if not form.refinement_is_exact:
        _add_all_responses(game, program)
    payoff_columns = slice(program.value_column, program.columns)
    terms = program.products
    products = np.stack([terms.sequence, terms.parent, program.first_action_column + terms.action])
    if kind == "bilinear":
        title, binaries = "The exact bilinear program", program.binaries()
    else:
        refuse_absent_minded(game, player, form)
        program.set_precision(precision)
        title = f"The {kind.removesuffix('-milp')}-bound MILP at precision {precision}"
        binaries, products = program.binaries(remainders=kind == "upper-milp"), products[:, :0]
    lower, upper = program.intervals()
    lower[payoff_columns], upper[payoff_columns] = -np.inf, np.inf
    return NamedProgram(
        f"{title} for player {player}, written by efgbnb. The objective is that player's payoff.",
        _names(program, game._table(player).numbers, payoff_columns),
        program.value_column,
        lower,
        upper,
        binaries,
        _in_payoffs(program, payoff_columns),
        products.T,
    )


def _add_all_responses(game: Game, program: MdtProgram) -> None:
    opponent = program.form.opponent
    if next(itertools.islice(pure_plans(opponent), MOST_RESPONSES, None), None) is not None:
        raise game._error(
            f"the opponent lacks A-loss recall and has more than {MOST_RESPONSES:,} pure "
            "strategies, each of which needs a row in a written program. Solve the game instead, "
            "which generates only the rows that matter, or use refine_opponent=True "
            "(--refine-opponent)"
        )
    for plan in pure_plans(opponent):
        program.add_response(plan)


def _in_payoffs(program: MdtProgram, payoff_columns: slice) -> Rows:
    """The rows with the value and the worths unscaled. The unit is a power of two: none rounds."""
    form, rows = program.form, program.rows()
    row_of_entry = np.repeat(np.arange(rows.size), np.diff(rows.starts))
    is_payoff = (payoff_columns.start <= rows.columns) & (rows.columns < payoff_columns.stop)
    is_scaled = np.isin(row_of_entry, row_of_entry[is_payoff]) & ~is_payoff
    lower = rows.lower.copy()
    lower[row_of_entry[rows.columns == program.value_column]] -= form.offset
    return rows._replace(values=rows.values * np.where(is_scaled, form.unit, 1.0), lower=lower)


def _names(program: MdtProgram, numbers: tuple[int, ...], payoff_columns: slice) -> list[str]:
    own = program.form.own
    infosets = own.infoset_of_action
    positions = np.arange(own.actions) - own.first_action[infosets]
    actions = [f"{numbers[i]}_{a}" for i, a in zip(infosets, positions, strict=True)]
    names = [f"r_{sequence}" for sequence in range(own.sequences)]
    names += [f"x_{action}" for action in actions]
    names += ["value", *(f"v_{p}" for p in range(payoff_columns.stop - payoff_columns.start - 1))]
    names += [""] * (program.columns - len(names))
    for action, digits in program.digits.items():
        sequences = program.products.sequence[program.products.of_action(action)]
        for place, digit in enumerate(digits, 1):
            names[digit.dx] = f"dx_{actions[action]}_{place}"
            for k in range(BASE):
                names[digit.w[k]] = f"w_{actions[action]}_{place}_{k}"
            for sequence, dr, r_hat in zip(sequences, digit.dr, digit.r_hat, strict=True):
                names[dr] = f"dr_{sequence}_{place}"
                for k in range(BASE):
                    names[r_hat[k]] = f"rhat_{sequence}_{place}_{k}"
    return names
