"""What a batch reports about each game, and the CSV file that lists it."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from pathlib import Path
from typing import Literal

from efgbnb.io.atomic import FilePath, write_text
from efgbnb.io.cells import as_text
from efgbnb.io.encoding import first_bytes
from efgbnb.model.result import Status

_VERSION = 1
_COLUMNS = (
    "name", "status", "lower_bound", "upper_bound", "gap", "nodes", "seconds", "reused", "game",
    "result", "error", "warnings", "version",
)  # fmt: skip
# Without the mark, Excel reads UTF-8 as the local code page.
_HEAD = "\N{ZERO WIDTH NO-BREAK SPACE}" + ",".join(_COLUMNS) + "\r\n"

# A spreadsheet keeps 15 digits, and would round more of them to the nearest.
_DOWN, _UP = Context(prec=15, rounding=ROUND_FLOOR), Context(prec=15, rounding=ROUND_CEILING)


@dataclass(frozen=True, kw_only=True)
class BatchEntry:
    """One game's row in the summary. The numbers are None if there is no result.

    Attributes:
        name: Unique in the batch. The result file is called after it.
        game_path: The game's file or, in a batch over buckets, theirs. None if there is no file.
        status: The result's status, or `failed`, or `pending` if the batch ended first.
        result_path: The file for `read_result`, or None if there is none.
        reused: Whether the result comes from an earlier run.
        error: Why the game failed.
        warnings: What had to be assumed in reading the game, and failures that cost only time.
    """

    name: str
    game_path: Path | None
    status: Status | Literal["failed", "pending"]
    lower_bound: float | None = None
    upper_bound: float | None = None
    nodes: int | None = None
    seconds: float | None = None
    result_path: Path | None = None
    reused: bool = False
    error: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        if self.lower_bound is None or self.upper_bound is None:
            return None
        return self.upper_bound - self.lower_bound


def write_summary(entries: Sequence[BatchEntry], path: Path) -> None:
    rows = io.StringIO()
    csv.writer(rows).writerows(map(_row, entries))
    write_text(path, [_HEAD, rows.getvalue()])


def is_summary(path: FilePath) -> bool:
    head = _HEAD.encode()
    return first_bytes(path, len(head)) == head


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
    """Guarded with "./", since no program could open a path that `as_text` had put ' before."""
    needs_guard = as_text(path).startswith("'") and not Path(path).anchor
    return as_text(f"./{path}" if needs_guard else path)
