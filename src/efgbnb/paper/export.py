"""Writes the paper's programs for other solvers, in CPLEX's LP format or in free MPS."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from efgbnb import _core
from efgbnb.common.arrays import Indices, Reals
from efgbnb.paper.program import BASE, MdtProgram, pure_plans, refuse_absent_minded
from efgbnb.tree.game import TreeGame
from efgbnb.tree.rows import Rows

ProgramKind: TypeAlias = Literal["upper-milp", "lower-milp", "bilinear"]

MOST_RESPONSES = 20_000

# Keeps lines under 255 characters, beyond which some readers fail.
_TERMS_PER_LINE = 4
_LP_RELATION = {"E": "=", "G": ">=", "L": "<="}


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
    game: TreeGame, player: int, form: _core.SequenceForm, kind: ProgramKind, precision: int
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


def _add_all_responses(game: TreeGame, program: MdtProgram) -> None:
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
    """The rows with v and each v(p) in payoffs. The unit is a power of two, so nothing rounds."""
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


def lp_lines(program: NamedProgram) -> Iterator[str]:
    names, rows = program.names, program.rows
    yield f"\\ {program.comment}\nMaximize\n payoff: {names[program.objective_column]}\n"
    yield "Subject To\n"
    for row, (sense, side) in enumerate(_sides(program)):
        entries = slice(rows.starts[row], rows.starts[row + 1])
        pairs = zip(rows.columns[entries].tolist(), rows.values[entries].tolist(), strict=True)
        terms = [f"{'-' if c < 0 else '+'} {_number(abs(c))} {names[j]}" for j, c in pairs if c]
        lines = (terms[at : at + _TERMS_PER_LINE] for at in range(0, len(terms), _TERMS_PER_LINE))
        body = "\n   ".join(" ".join(line) for line in lines)
        yield f" c{row}: {body} {_LP_RELATION[sense]} {_number(side)}\n"
    for row, (product, left, right) in enumerate(program.products.tolist()):
        yield f" p{row}: - {names[product]} + [ {names[left]} * {names[right]} ] = 0\n"
    yield "Bounds\n"
    for column in _used_columns(program):
        name, low, high = names[column], program.lower[column], program.upper[column]
        yield (
            f" {name} free\n"
            if np.isinf(low)
            else f" {_number(low)} <= {name} <= {_number(high)}\n"
        )
    if len(program.binaries):
        yield "Binaries\n"
        yield from (f" {names[column]}\n" for column in program.binaries)
    yield "End\n"


def mps_lines(program: NamedProgram) -> Iterator[str]:
    """The program must have no products."""
    names, rows, sides = program.names, program.rows, list(_sides(program))
    yield f"* {program.comment}\nNAME efgbnb\nOBJSENSE\n    MAX\nROWS\n N payoff\n"
    yield from (f" {sense} c{row}\n" for row, (sense, _) in enumerate(sides))
    yield "COLUMNS\n"
    order = np.argsort(rows.columns, kind="stable")
    first = np.searchsorted(rows.columns[order], np.arange(len(names) + 1))
    row_of_entry = np.repeat(np.arange(rows.size), np.diff(rows.starts))
    binaries, columns = set(program.binaries.tolist()), _used_columns(program)
    for column in columns:
        name, entries = names[column], order[first[column] : first[column + 1]]
        if column in binaries:
            yield f"    begin{column} 'MARKER' 'INTORG'\n"
        if column == program.objective_column:
            yield f"    {name} payoff 1\n"
        for row, value in zip(row_of_entry[entries], rows.values[entries], strict=True):
            yield f"    {name} c{row} {_number(value)}\n"
        if column in binaries:
            yield f"    end{column} 'MARKER' 'INTEND'\n"
    yield "RHS\n"
    yield from (f"    rhs c{row} {_number(side)}\n" for row, (_, side) in enumerate(sides) if side)
    yield "BOUNDS\n"
    for column in columns:
        low, high = program.lower[column], program.upper[column]
        if np.isinf(low):
            yield f" FR bounds {names[column]}\n"
        else:  # the lower bound is 0 unless the column is fixed
            yield f" {'FX' if low == high else 'UP'} bounds {names[column]} {_number(high)}\n"
    yield "ENDATA\n"


def _sides(program: NamedProgram) -> Iterator[tuple[str, float]]:
    for low, high in zip(program.rows.lower.tolist(), program.rows.upper.tolist(), strict=True):
        yield ("E", low) if low == high else ("G", low) if high == np.inf else ("L", high)


def _used_columns(program: NamedProgram) -> list[int]:
    """A reader may refuse bounds on a column that no row has."""
    used = np.union1d(program.rows.columns[program.rows.values != 0], program.products)
    return [int(column) for column in used]


def _number(value: float) -> str:
    """The shortest text that reads back as the same double."""
    return repr(float(value) + 0.0).removesuffix(".0")
