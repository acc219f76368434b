"""Results and checkpoints of card games, as files of arrays.

A result has its game, its strategy and JSON data about them. A checkpoint is a result with further
arrays to go on from.
"""

from __future__ import annotations

import json
import operator
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from efgbnb import _core
from efgbnb.cards.bet_sizes import round_in
from efgbnb.cards.buckets import checked_buckets
from efgbnb.cards.files.stored_buckets import arrays_of, buckets_in
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout
from efgbnb.cards.ranges import checked_ranges
from efgbnb.cards.rules import Rules
from efgbnb.cards.spec import CardSpec
from efgbnb.cards.strategy import (
    BETTING_VERSION,
    MAPS_VERSION,
    NEWEST_VERSION,
    OLD_BETTING,
    RESULT_FORMAT,
    CardStrategy,
    Weights,
)
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, warn
from efgbnb.io.archive import Pieces, array_in_pieces, arrays_in, holds_arrays, write_arrays
from efgbnb.io.atomic import FilePath
from efgbnb.io.json_file import check_version, field, parse_json, typed
from efgbnb.model.result import Interval, Result, player_in, result_in
from efgbnb.model.solution import SOLUTION_FORMAT, SOLUTION_VERSION, Solution

Arrays = dict[str, NDArray[Any]]

_NO_RESULT = "this is not an efgbnb result: it has arrays, but not those of a card game"

SOLVE, LEARNING = "efgbnb-card-checkpoint", "efgbnb-learning-checkpoint"
TABLE_NAMES = ("table0", "table1", "table2", "table3")
"""The tables of regret matching. They are most of the file, so they are read only in pieces."""

TABLES = range(len(TABLE_NAMES))
"""Their numbers. Each seat has two: regrets and an average, or in training errors and weights."""
COMPACT = "in_range_only"
"""The key that says that arrays by hand leave out the hands outside their player's range."""

# A piece of a table ends at the first betting node after this many items.
_ITEMS_AT_ONCE = 250_000

_WORK = {SOLVE: "solving a card game", LEARNING: "learning buckets"}


def read_card_result(
    path: FilePath, limits: Limits | None, check: Callable[[Result], None] = lambda result: None
) -> Result | Solution:
    with arrays_in(path, limits, maps=True) as arrays:
        is_solution = _stored_header(arrays).get("format") == SOLUTION_FORMAT
        found = _solution_in(arrays) if is_solution else _result_in(arrays)
    results = found.results if isinstance(found, Solution) else [found]
    for result in results:
        check(result)
    if cast(CardStrategy, results[0].strategy)._layout.spec.rules.old_betting:
        warn(
            f"{os.fspath(path)}: the result was solved under {OLD_BETTING}. Its bounds and its "
            "strategy are those of that game, not of the true one; solve the game again"
        )
    return found


def _result_in(arrays: Arrays) -> Result:
    header = _header_in(arrays, RESULT_FORMAT, _NO_RESULT, NEWEST_VERSION)
    return result_in(header, strategy_in(header, arrays, player_in(header)))


def _solution_in(arrays: Arrays) -> Solution:
    header = _header_in(arrays, SOLUTION_FORMAT, _NO_RESULT, SOLUTION_VERSION)
    parts = [typed(part, dict, "each of results") for part in field(header, "results", list)]
    ends = [typed(end, float, "exploitability") for end in field(header, "exploitability", list)]
    if list(map(player_in, parts)) != [1, 2] or len(ends) != 2 or not ends[0] <= ends[1]:
        raise GameError("the file is damaged: it needs a result for each seat, and an interval")
    for part in parts:
        check_version(part, "result", NEWEST_VERSION)
    first = strategy_in(parts[0], arrays, 1, "weights1")
    layout = Layout(first._layout.spec, 2, first._layout.maps)
    second = strategy_on(layout, arrays, "weights2", _is_compact(parts[1]))
    results = result_in(parts[0], first), result_in(parts[1], second)
    return Solution(results=results, exploitability=Interval(*ends))


def write_card_result(path: FilePath, found: Result | Solution) -> None:
    if isinstance(found, Result):
        return write_arrays(
            path, result_arrays(found.to_dict(), cast(CardStrategy, found.strategy))
        )
    one, two = (cast(CardStrategy, result.strategy) for result in found.results)
    layout = one._layout
    if (one.player, two.player) != (1, 2) or not two._layout.is_like(
        Layout(layout.spec, 2, layout.maps)
    ):
        raise GameError("a Solution needs player 1's and player 2's result, with the same buckets")
    header, weights = found.to_dict(), {}
    for part, strategy in zip(header["results"], (one, two), strict=True):
        part |= _about_layout(strategy)
        weights[f"weights{strategy.player}"] = _written_weights(strategy)
    write_arrays(path, with_header(header, {**weights, **_arrays_of_game(layout)}))


def result_arrays(
    header: dict[str, Any], strategy: CardStrategy, weights: NDArray[Any] | Pieces | None = None
) -> dict[str, NDArray[Any] | Pieces]:
    """`header` includes the strategy's own data. `weights` stand in for the strategy's."""
    own = _written_weights(strategy) if weights is None else weights
    arrays = {"weights": own, **_arrays_of_game(strategy._layout)}
    return with_header(header | _about_layout(strategy), arrays)


def _about_layout(strategy: CardStrategy) -> dict[str, Any]:
    return {"version": NEWEST_VERSION, COMPACT: True} if strategy._stored.is_compact else {}


def _written_weights(strategy: CardStrategy) -> Weights:
    return strategy._weights if strategy._stored.is_compact else strategy._laid_out()


def _is_compact(header: dict[str, Any]) -> bool:
    return COMPACT in header and field(header, COMPACT, bool)


def _arrays_of_game(layout: Layout) -> dict[str, NDArray[Any] | Pieces]:
    arrays: dict[str, NDArray[Any] | Pieces] = {}
    if layout.spec.ranges is not None:
        arrays["ranges"] = layout.spec.ranges
    for round_, some in enumerate(layout.maps if layout.keeps_maps else layout.buckets):
        arrays |= {} if some is None else arrays_of(round_, some)
    return arrays


def with_header(
    header: dict[str, Any], arrays: Mapping[str, NDArray[Any] | Pieces]
) -> dict[str, NDArray[Any] | Pieces]:
    # No checksum covers an archive's list of members, and without its ranges a game is another.
    text = json.dumps(header | {"arrays": list(arrays)}, allow_nan=False).encode()
    return {"header": np.frombuffer(text, np.uint8), **arrays}


def _stored_header(arrays: Arrays) -> dict[str, Any]:
    text = arrays["header"].tobytes().decode(errors="replace") if "header" in arrays else "{}"
    return header if isinstance(header := parse_json(text), dict) else {}


def format_of(path: FilePath) -> object:
    """The format that a file of arrays names; None if it names none, or cannot be read."""
    with suppress(GameError), array_in_pieces(path, "header") as (_, _, pieces):
        return _stored_header({"header": np.concatenate([np.zeros(0, np.uint8), *pieces])}).get(
            "format"
        )
    return None


def _header_in(arrays: Arrays, kind: str, refusal: str, newest: int) -> dict[str, Any]:
    header = _stored_header(arrays)
    if header.get("format") != kind:
        raise GameError(refusal)
    check_version(header, kind.rpartition("-")[2], newest)
    if lost := [name for name in map(str, field(header, "arrays", list)) if name not in arrays]:
        raise GameError(f"the file is damaged: it lacks the array {lost[0][:40]!r}")
    return header


def strategy_in(
    header: dict[str, Any], arrays: Arrays, player: int, name: str = "weights"
) -> CardStrategy:
    spec = _spec(field(header, "game", dict), arrays)
    if header["version"] < BETTING_VERSION and spec.rules.differs_under_old_betting:
        spec = spec.amended(old_betting=True)
    game = CardGame(spec)
    if header["version"] >= MAPS_VERSION:
        maps = [buckets_in(game, round_, arrays) for round_ in range(game.rounds)]
    else:
        given = [arrays.get(f"round{round_ + 1}") for round_ in range(game.rounds)]
        maps = [b if b is None else checked_buckets(game, r, b) for r, b in enumerate(given)]
    return strategy_on(Layout(spec, player, tuple(maps)), arrays, name, _is_compact(header))


def strategy_on(
    layout: Layout, arrays: Arrays, name: str, is_compact: bool = False
) -> CardStrategy:
    stored = layout.compact if is_compact else layout
    player, counts = layout.player, layout.spec.counts
    # Not `layout.size`, which would build the betting of whatever rules a damaged file has.
    actions = [in_round.actions[player - 1] for in_round in counts.rounds]
    size = sum(map(operator.mul, stored.sizes, actions))
    weights = arrays.get(name, np.zeros(0))
    if weights.shape != (size,) or weights.dtype.kind != "f" or not counts.complete:
        raise GameError(f"the strategy needs {size:,} floats, but has the shape {weights.shape}")
    # A copy, if it is mapped: the file may change.
    dtype = np.dtype(f"f{min(weights.itemsize, 8)}")
    weights = (
        np.array(weights, dtype)
        if isinstance(weights, np.memmap)
        else weights.astype(dtype, copy=False)
    )
    if not _core.are_weights(weights):
        raise GameError("the strategy has a weight that is negative or not finite")
    return CardStrategy(layout, weights, stored)


def _spec(data: dict[str, Any], arrays: Arrays) -> CardSpec:
    try:
        stored: dict[str, Any] = {"stacks": None} | data | {"old_betting": False}
        if stored["bets"] is not None:
            stored["bets"] = tuple(map(round_in, stored["bets"]))
        rules = Rules(**{item.name: _frozen(stored[item.name]) for item in fields(Rules)})
        board_rounds = tuple(typed(n, int, "board_rounds") for n in data.get("board_rounds", ()))
    except (KeyError, TypeError) as error:
        raise GameError(f"the rules of the game are damaged: {error}") from None
    board = tuple(rules.deck.parse(field(data, "board", str, "game")))
    is_whole = len(set(board)) == len(board) == rules.board_cards[0]
    if board and not (is_whole and "ranges" in arrays):
        raise GameError("the board does not fit the game")
    ranges = checked_ranges(rules, arrays["ranges"], board) if "ranges" in arrays else None
    return CardSpec(rules, field(data, "title", str, "game"), board, ranges, board_rounds)


def _frozen(value: Any) -> Any:  # noqa: ANN401
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


class CardCheckpoint(NamedTuple):
    result: Result
    strategy: CardStrategy
    """The result's strategy."""
    state: dict[str, Any]
    arrays: Arrays


def write_card_checkpoint(
    path: FilePath,
    kind: str,
    result: Result,
    state: dict[str, Any],
    arrays: Mapping[str, NDArray[Any] | Pieces],
) -> None:
    """It has at least the version of its result. `arrays` may have the strategy's weights."""
    assert isinstance(result.strategy, CardStrategy)
    header = result.to_dict() | {"format": kind, "state": state}
    if state.get(COMPACT) or state.get("half"):
        header["version"] = NEWEST_VERSION
    write_arrays(path, {**result_arrays(header, result.strategy, arrays.get("weights")), **arrays})


@contextmanager
def checkpoint_in(
    path: FilePath, kind: str, work: str, newest: int = NEWEST_VERSION
) -> Iterator[tuple[dict[str, Any], Arrays]]:
    """Its header and arrays. Any GameError names the file.

    It is as large as its game needs, so no limit applies.
    """
    refusal = f"this is not a checkpoint of {work}"
    if not holds_arrays(path):
        raise GameError(f"{os.fspath(path)}: {refusal}")
    with arrays_in(path, Limits(max_game_size=1e9), TABLE_NAMES) as arrays:
        yield _header_in(arrays, kind, refusal, newest), arrays


@contextmanager
def card_checkpoint_in(path: FilePath, kind: str) -> Iterator[CardCheckpoint]:
    with checkpoint_in(path, kind, _WORK[kind]) as (header, arrays):
        strategy = strategy_in(header, arrays, player_in(header))
        result = result_in(header, strategy)
        yield CardCheckpoint(result, strategy, field(header, "state", dict), arrays)


def stored_count(state: dict[str, Any], name: str) -> int:
    """No bound depends on a counter, so one that is out of range is clamped."""
    return min(max(field(state, name, int, "state"), 0), 2**30)


def stored_array(arrays: Arrays, name: str, kind: str, dimensions: int) -> NDArray[Any]:
    """`kind` is NumPy's letter for the type of its items."""
    array = arrays.get(name)
    if array is None or (array.dtype.kind, array.ndim) != (kind, dimensions):
        raise _damaged(name)
    if not np.isfinite(array).all():
        raise _damaged(name)
    return array


def node_ranges(first_action: NDArray[np.int64]) -> Iterator[tuple[int, int]]:
    """The first betting node of each piece of a table, and the one after its last."""
    marks = np.arange(_ITEMS_AT_ONCE, first_action[-1], _ITEMS_AT_ONCE)
    cuts = np.searchsorted(first_action, marks).tolist()
    return pairwise(sorted({0, *cuts, len(first_action) - 1}))


def table_pieces(
    first_action: NDArray[np.int64],
    store: Callable[[int, int], NDArray[Any]],
    dtype: DTypeLike = np.float32,
) -> Pieces:
    pieces = (store(*nodes).astype(dtype, copy=False) for nodes in node_ranges(first_action))
    return Pieces(np.dtype(dtype), (int(first_action[-1]),), pieces)


def load_table(
    path: FilePath,
    regrets: _core.RegretTables | _core.SampledCfr,
    table: int,
    stored: Layout | None = None,
) -> None:
    """`stored` is the file's layout, if the core's is the compact form of that."""
    first_action = regrets.first_of_node(table) if stored is None else stored.first_action
    name = TABLE_NAMES[table]
    ranges = list(node_ranges(first_action))
    sizes = [int(first_action[end] - first_action[first]) for first, end in ranges]
    with array_in_pieces(path, name, sizes) as (dtype, shape, pieces):
        if dtype.kind != "f" or shape != (first_action[-1],):
            raise _damaged(name)
        for nodes, piece in zip(ranges, pieces, strict=True):
            items = piece.astype(np.float32, copy=False)
            if not np.isfinite(items).all():
                raise _damaged(name)
            if stored is not None:
                items = stored.compact.compacted(stored, items, range(*nodes))
            regrets.load(table, *nodes, items)


def read_table(path: FilePath, table: int, size: int) -> NDArray[np.float32]:
    name, items = TABLE_NAMES[table], np.empty(size, np.float32)
    with array_in_pieces(path, name) as (dtype, shape, pieces):
        if dtype.kind != "f" or shape != (size,):
            raise _damaged(name)
        first = 0
        for piece in pieces:
            items[first : first + len(piece)] = piece
            first += len(piece)
    if not np.isfinite(items).all():
        raise _damaged(name)
    return items


def _damaged(name: str) -> GameError:
    return GameError(f"the checkpoint is damaged: its array {name} is missing or unsound")
