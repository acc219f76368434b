"""A report's rows as a table for people, and as CSV."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from efgbnb._text import printable
from efgbnb.game.infosets import Infoset
from efgbnb.io.cells import as_text

_CSV_COLUMNS = "infoset,label,reach,visits,value,unreached,position,action,probability,action_value"
# One long label should not push every other line off the screen.
_WIDEST_ALIGNED = 32
_DIGITS = 6


class Row(NamedTuple):
    infoset: Infoset
    reach: float
    visits: float
    value: float
    unreached: bool
    probabilities: list[float]
    action_values: list[float]


def table_lines(rows: Sequence[Row]) -> list[str]:
    """The column of visits is there only if a set is absent-minded."""
    table = [["set", "label", "reach", "visits", "value", "action", "probability", "value", ""]]
    for row in rows:
        label, actions = printable(row.infoset.label), row.infoset.actions
        # Digits far below those of the set's other values are rounding.
        size = max((abs(value) for value in row.action_values if math.isfinite(value)), default=0)
        lead = [str(row.infoset.number), label, f"{row.reach:.4g}", f"{row.visits:.4g}"]
        lead.append(_figure(row.value, size))
        note = "never reached" if row.unreached else "" if row.reach else "opponent avoids"
        note = "impossible" if math.isnan(row.value) else note
        for position, action in enumerate(actions):
            name = printable(action) or f"#{position + 1}"
            value = _figure(row.action_values[position], size)
            table.append([*lead, name, f"{row.probabilities[position]:.4g}", value, note])
            lead, note = [""] * len(lead), ""
    shown = list(range(len(table[0])))
    if all(row.visits == row.reach for row in rows):
        shown.remove(table[0].index("visits"))
    return aligned([[line[at] for at in shown] for line in table], ("label", "action", ""))


def aligned(table: Sequence[Sequence[str]], texts: Sequence[str]) -> list[str]:
    """Its first line has the headings. Columns that are not among `texts` go to the right."""
    widths = [min(max(map(len, column)), _WIDEST_ALIGNED) for column in zip(*table, strict=True)]
    pads = [str.ljust if heading in texts else str.rjust for heading in table[0]]
    return [
        "  ".join(pad(cell, n) for pad, cell, n in zip(pads, line, widths, strict=True)).rstrip()
        for line in table
    ]


def csv_lines(rows: Iterable[Row]) -> Iterator[str]:
    yield _CSV_COLUMNS + "\n"
    for row in rows:
        lines = io.StringIO()
        lead = [row.infoset.number, as_text(row.infoset.label), row.reach, row.visits]
        lead += [_cell(row.value), int(row.unreached)]
        actions = zip(row.infoset.actions, row.probabilities, row.action_values, strict=True)
        csv.writer(lines, lineterminator="\n").writerows(
            [*lead, position, as_text(action), probability, _cell(value)]
            for position, (action, probability, value) in enumerate(actions)
        )
        yield lines.getvalue()


def _figure(value: float, size: float) -> str:
    if math.isnan(value):
        return "-"
    return "0" if abs(value) <= 1e-13 * size else f"{value:.{_DIGITS}g}"


def _cell(value: float) -> float | str:
    return "" if math.isnan(value) else value
