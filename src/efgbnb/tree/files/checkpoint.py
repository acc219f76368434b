"""The checkpoint file. docs/formats.md defines it, and nothing in it depends on how we search."""

from __future__ import annotations

import hashlib
import json
import math
import os
import re
import stat
from dataclasses import astuple, dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath, replacing
from efgbnb.io.json_file import field
from efgbnb.model.result import Progress

Table: TypeAlias = NDArray[np.void]

VERSION = 1
ACTION, SEQUENCE, RATIO = 0, 1, 2

_VARIABLE = [("kind", "u1"), ("first", "<i4"), ("second", "<i4")]
STEP = np.dtype([("parent", "<i4"), ("restrictions", "<i4")])
RESTRICTION = np.dtype([*_VARIABLE, ("interval", "<f8", 2)])
REGION = np.dtype([("step", "<i4"), ("bound", "<f8")])
COST = np.dtype([*_VARIABLE, ("rate", "<f8", 2), ("count", "<i4", 2)])
_SAMPLE = np.dtype([("seconds", "<f8"), ("nodes", "<i8"), ("lower", "<f8"), ("upper", "<f8")])

_TABLES: dict[str, np.dtype[Any]] = {
    "strategy": np.dtype("<f8"),
    "steps": STEP,
    "restrictions": RESTRICTION,
    "regions": REGION,
    "costs": COST,
    "history": _SAMPLE,
}
_MEMBERS: dict[str, type] = {
    "game": str,
    "player": int,
    "refine_opponent": bool,
    "sequences": int,
    "epsilon": float,
    "relative_gap": float,
    "offset": float,
    "upper": float,
    "provisional": bool,
    "at_root": bool,
}
_MAGIC = b"efgbnb-checkpoint "
_FIRST_LINE = re.compile(_MAGIC + rb"([1-9][0-9]{0,8})\n")
_DIGEST_BYTES = hashlib.sha256().digest_size
# Far beyond any run, and far enough below what 64 bits hold to go on counting.
_MOST_NODES = 2**62


@dataclass(frozen=True, kw_only=True)
class Checkpoint:
    """`upper`, `discarded` and the regions' bounds are payoffs less `offset`."""

    game: str
    player: int
    refine_opponent: bool
    sequences: int
    epsilon: float
    relative_gap: float
    offset: float
    upper: float
    discarded: float
    provisional: bool
    at_root: bool
    strategy: Reals
    steps: Table
    restrictions: Table
    regions: Table
    costs: Table
    history: tuple[Progress, ...]
    """The last sample is the moment of writing."""

    def check_origin(self, game: str, player: int, refine_opponent: bool) -> None:
        if player != self.player:
            raise GameError(f"the checkpoint is for player {self.player}, not player {player}")
        if game != self.game:
            raise GameError("the checkpoint is for another game, or was made under other locks")
        if refine_opponent != self.refine_opponent:
            raise GameError(
                f"the checkpoint was made {'without' if refine_opponent else 'with'} "
                "refine_opponent (--refine-opponent), which changes the game"
            )


def write_checkpoint(checkpoint: Checkpoint, path: FilePath) -> None:
    """Raises GameError if the file cannot be written; an earlier file then stays whole."""
    tables = {name: getattr(checkpoint, name) for name in _TABLES}
    tables["history"] = [astuple(sample) for sample in checkpoint.history]
    header = {name: getattr(checkpoint, name) for name in _MEMBERS}
    header["discarded"] = None if checkpoint.discarded == -math.inf else checkpoint.discarded
    header["rows"] = {name: len(table) for name, table in tables.items()}
    digest = hashlib.sha256()
    with replacing(path) as file:
        for piece in (
            memoryview(_MAGIC + f"{VERSION}\n{json.dumps(header, allow_nan=False)}\n".encode()),
            *(_as_bytes(tables[name], dtype) for name, dtype in _TABLES.items()),
        ):
            digest.update(piece)
            file.write(piece)
        file.write(digest.digest())


def _as_bytes(table: object, dtype: np.dtype[Any]) -> memoryview:
    """With no copy, if it is an array of that type."""
    return np.ascontiguousarray(table, dtype).view(np.uint8).data


def read_checkpoint(path: FilePath) -> Checkpoint | None:
    """None if there is no such file. Every index in what it returns is in range.

    Raises GameError for a file that is damaged, is not a checkpoint, or is in a newer format.
    """
    try:
        return _parse(_verified_content(path))
    except FileNotFoundError:
        return None
    except OSError as error:
        raise GameError(f"{os.fspath(path)}: cannot read the file: {error.strerror}") from error
    except GameError as error:
        raise GameError(f"{os.fspath(path)}: {error}") from None


def damaged(cause: object) -> GameError:
    return GameError(f"the checkpoint is damaged: {cause}; remove it to start afresh")


def _verified_content(path: FilePath) -> bytes:
    """What lies between the first line and the checksum."""
    if not stat.S_ISREG(os.stat(path).st_mode):
        raise GameError("a checkpoint must be a regular file")
    with open(path, "rb") as file:
        line = file.readline(2 * len(_MAGIC))
        if not (match := _FIRST_LINE.fullmatch(line)):
            if line.startswith(_MAGIC) or _MAGIC.startswith(line):
                raise damaged("its first line is broken" if line else "the file is empty")
            raise GameError("this is not an efgbnb checkpoint")
        if (version := int(match[1])) > VERSION:
            raise GameError(
                f"the checkpoint has format version {version}, but this efgbnb reads up to "
                f"{VERSION}; upgrade efgbnb"
            )
        content = file.read(max(0, os.fstat(file.fileno()).st_size - len(line) - _DIGEST_BYTES))
        digest = hashlib.sha256(line)
        digest.update(content)
        if digest.digest() != file.read():
            raise damaged("it is cut short, or does not match its checksum")
    return content


def _parse(content: bytes) -> Checkpoint:
    place = content.find(b"\n") + 1
    try:
        header = json.loads(content[:place])
    except (ValueError, RecursionError):
        raise damaged("its header is not JSON") from None
    try:
        members: dict[str, Any] = {
            name: field(header, name, kind, "header") for name, kind in _MEMBERS.items()
        }
        nothing = header.get("discarded", 0) is None
        members["discarded"] = -math.inf if nothing else field(header, "discarded", float, "header")
        for name, dtype in _TABLES.items():
            rows = field(field(header, "rows", dict, "header"), name, int, "header.rows")
            _require(0 <= rows * dtype.itemsize <= len(content) - place, f"the size of {name}")
            members[name] = np.frombuffer(content, dtype, rows, place)
            place += rows * dtype.itemsize
        _require(place == len(content), "the size of the file")
        members["history"] = _history(members["history"])
        checkpoint = Checkpoint(**members)
        _check_tables(checkpoint)
    except GameError as error:
        raise damaged(error) from None
    return checkpoint


def _history(samples: Table) -> tuple[Progress, ...]:
    _require(len(samples) > 0, "the size of history")
    _require(_within(samples["nodes"], 0, _MOST_NODES), "a count of nodes")
    _require(_within(samples["seconds"], 0), "a time")
    _require(_within(samples["lower"]) and _within(samples["upper"]), "an earlier bound")
    _require(_within(samples["lower"], most=samples["upper"]), "an earlier bound")
    return tuple(
        Progress(seconds=seconds, nodes=nodes, lower_bound=lower, upper_bound=upper)
        for seconds, nodes, lower, upper in samples.tolist()
    )


def _check_tables(checkpoint: Checkpoint) -> None:
    steps, regions, costs = checkpoint.steps, checkpoint.regions, checkpoint.costs
    _require(_within(checkpoint.strategy, 0, 1), "a probability")
    _require(_within(steps["parent"], -1, np.arange(len(steps)) - 1), "the parent of a step")
    sizes = steps["restrictions"]
    _require(_within(sizes, 0) and sizes.sum() == len(checkpoint.restrictions), "a step's size")
    _require(_within(checkpoint.restrictions["interval"], 0, 1), "an interval")
    _require(_within(regions["step"], -1, len(steps) - 1), "the step of a region")
    _require(_within(regions["bound"]), "the bound of a region")
    _require(not checkpoint.at_root or len(regions) == 1, "the number of roots")
    _require(_within(costs["rate"], 0) and _within(costs["count"], 0), "a pseudo-cost")
    for table in (checkpoint.restrictions, costs):
        kind, first, second = table["kind"], table["first"], table["second"]
        beyond = np.where(kind == ACTION, len(checkpoint.strategy), _count(checkpoint.sequences))
        paired = np.where(kind == RATIO, (first < second) & (second < beyond), second == -1)
        _require(_within(kind, ACTION, RATIO) and _within(first, 0, beyond - 1), "a variable")
        _require(bool(paired.all()), "a variable")


def _count(sequences: int) -> int:
    _require(0 < sequences < 2**31, "the number of sequences")
    return sequences


def _within(
    values: NDArray[Any], least: float = -math.inf, most: float | NDArray[Any] = math.inf
) -> bool:
    return bool((np.isfinite(values) & (values >= least) & (values <= most)).all())


def _require(condition: bool, what: str) -> None:
    if not condition:
        raise GameError(f"{what} is out of range")
