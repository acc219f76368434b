"""Writes a program in CPLEX's LP format or in free MPS."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from efgbnb.paper.named import NamedProgram

# Keeps lines under 255 characters, beyond which some readers fail.
_TERMS_PER_LINE = 4
_LP_RELATION = {"E": "=", "G": ">=", "L": "<="}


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
