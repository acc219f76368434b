"""The summary of a batch as a CSV file."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from pathlib import Path

from efgbnb.batch.entry import BatchEntry
from efgbnb.io.atomic import write_text
from efgbnb.io.cells import as_text

_VERSION = 1
_COLUMNS = (
    "name", "status", "lower_bound", "upper_bound", "gap", "nodes", "seconds", "reused", "game",
    "result", "error", "warnings", "version",
)  # fmt: skip
# Without the mark, Excel reads UTF-8 as the local code page.
_HEAD = "\N{ZERO WIDTH NO-BREAK SPACE}" + ",".join(_COLUMNS) + "\r\n"

# A spreadsheet keeps 15 digits, and would round more of them to the nearest.
_DOWN, _UP = Context(prec=15, rounding=ROUND_FLOOR), Context(prec=15, rounding=ROUND_CEILING)


def write_summary(entries: Sequence[BatchEntry], path: Path) -> None:
    rows = io.StringIO()
    csv.writer(rows).writerows(map(_row, entries))
    write_text(path, [_HEAD, rows.getvalue()])


def is_summary(path: Path) -> bool:
    head = _HEAD.encode()
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(head)) == head
    except OSError:
        return False


def _row(entry: BatchEntry) -> list[object]:
    numbers: list[object] = [""] * 5
    if entry.lower_bound is not None and entry.upper_bound is not None:
        lower, upper = Decimal(entry.lower_bound), Decimal(entry.upper_bound)
        bounds = _DOWN.normalize(lower), _UP.normalize(upper), _UP.subtract(upper, lower)
        numbers = [*map(_number, bounds), entry.nodes, f"{entry.seconds:.3f}"]
    result = entry.result_path and entry.result_path.name
    reused = "yes" if entry.reused else "no"
    cells = [_path(str(path or "")) for path in (entry.game_path, result)]
    cells += [as_text(entry.error or ""), as_text(" | ".join(entry.warnings))]
    return [as_text(entry.name), entry.status, *numbers, reused, *cells, _VERSION]


def _number(value: Decimal) -> str:
    return format(value, "f" if -7 < value.adjusted() < 15 else "e") if value else "0"


def _path(path: str) -> str:
    """With an apostrophe before it, a program that reads the table could not open the file."""
    needs_guard = as_text(path).startswith("'") and not Path(path).anchor
    return as_text(f"./{path}" if needs_guard else path)
