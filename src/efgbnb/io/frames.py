"""Data frames and Parquet files, known by their form so that no library of them is imported."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, require, warn
from efgbnb.io.encoding import check_size

PARQUET_MAGIC = b"PAR1"


def is_frame(given: object) -> bool:
    """Whether it is a table of pandas, Polars or Arrow."""
    return hasattr(given, "columns") and hasattr(given, "shape")


def is_labelled(given: object) -> bool:
    """Whether it is a data frame or a pandas Series."""
    return is_frame(given) or _has_index(given)


def text_index(given: object) -> list[str] | None:
    """The labels of a pandas Series or DataFrame, if they are text. Several levels are joined."""
    if not _has_index(given) or not len(index := given.index):  # type: ignore[attr-defined]
        return None
    levels = index[0] if isinstance(index[0], tuple) else (index[0],)
    if not any(isinstance(level, str) for level in levels):
        return None
    return [" ".join(map(_cell, key)) if isinstance(key, tuple) else _cell(key) for key in index]


def in_index_order(given: Any, name: str) -> Any:  # noqa: ANN401
    """A pandas object whose index has the positions 0, 1, ... in another order is sorted by it."""
    if not _has_index(given) or given.index.is_monotonic_increasing:
        return given
    if np.array_equal(np.sort(np.asarray(given.index)), np.arange(len(given))):
        warn(f"{name}: the rows were sorted by their index; to keep their order, pass .to_numpy()")
        return given.sort_index()
    warn(f"{name}: the index is out of order, and was ignored; if so meant, pass .to_numpy()")
    return given


def columns_of(frame: Any) -> list[tuple[str, list[str]]]:  # noqa: ANN401
    """Each column's heading and its cells as text, with a missing value blank.

    The index of pandas comes first, unless it only counts the rows. A Series is one such table,
    and so is a mapping from keys to buckets.
    """
    if isinstance(frame, Mapping):
        return [("key", list(map(_cell, frame))), ("bucket", list(map(_cell, frame.values())))]
    if not _has_index(frame):
        names = list(getattr(frame, "column_names", frame.columns))
        found = [(name, frame[name]) for name in names]
    else:
        index = frame.index
        found = []
        if index.names != [None] or not np.array_equal(np.asarray(index), np.arange(len(index))):
            # The index of a Series is all that can name its rows.
            names = ["key"] if index.names == [None] and not is_frame(frame) else index.names
            found = [(name, index.get_level_values(at)) for at, name in enumerate(names)]
        found += list(frame.items()) if is_frame(frame) else [("bucket", frame)]
    columns = [(_heading(name), list(map(_cell, _values(column)))) for name, column in found]
    return sorted(columns, key=lambda column: bool(column[0]))  # Parquet has an index last


def read_parquet(path: str, limits: Limits) -> Any:  # noqa: ANN401
    """An Arrow table. A GameError from here leaves naming the file to the caller."""
    parquet, arrow = (require(name, "parquet") for name in ("pyarrow.parquet", "pyarrow"))
    try:
        with open(path, "rb") as source, parquet.ParquetFile(source) as file:
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            stored = sum(group.total_byte_size for group in groups)
            # Equal cells are stored as next to nothing, but each is read as text.
            cells = file.metadata.num_rows * file.metadata.num_columns
            check_size(max(stored, cells), limits, "max_data_size")
            return file.read(use_threads=False)
    except MemoryError:
        raise
    except (arrow.ArrowException, OSError) as error:
        raise GameError(f"the Parquet file is damaged: {str(error)[:200]}") from error


def _has_index(given: object) -> bool:
    return hasattr(getattr(given, "index", None), "is_monotonic_increasing")


def _values(column: Any) -> list[Any]:  # noqa: ANN401
    values: list[Any] = column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()
    return values


def _heading(name: object) -> str:
    """pandas makes names up for a column that had none, and for an index that it stores."""
    text = "" if name is None else str(name)
    return "" if text.startswith(("Unnamed: ", "__index_level_")) else text


def _cell(value: object) -> str:
    if isinstance(value, str):
        return value
    text = "" if value is None else str(value)
    return "" if text in ("nan", "<NA>") else text
