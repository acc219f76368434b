"""Markdown tables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from benchmarks.harness.timing import Outcome
from efgbnb.errors import printable

# An underscore inside a word is not markup.
_MARKUP = re.compile(r"[\\|`*\[\]<>&~$]|(?<![^\W_])_|_(?![^\W_])")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Every cell shows as plain text, whatever a file's name has put in it."""
    lines = [_line(header), "|---" * len(header) + "|", *map(_line, rows)]
    return "\n".join(lines)


def begin(header: Sequence[str]) -> None:
    """Prints the head of a table whose rows take long."""
    print(table(header, []), flush=True)


def add(row: Sequence[object]) -> None:
    print(_line(row), flush=True)


def solved(outcomes: Iterable[Outcome]) -> str:
    flags = [outcome.solved for outcome in outcomes]
    return f"{sum(flags)} of {len(flags)}"


def times(ratio: float) -> str:
    return f"{ratio:.2f}\N{MULTIPLICATION SIGN}"


def _line(cells: Sequence[object]) -> str:
    return "| " + " | ".join(_MARKUP.sub(r"\\\g<0>", printable(str(c))) for c in cells) + " |"
