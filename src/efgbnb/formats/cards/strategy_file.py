"""A card game's strategy in a file of arrays, with the game and with JSON data about it."""

from __future__ import annotations

import json
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.buckets import checked_buckets
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout
from efgbnb.cards.ranges import checked_ranges
from efgbnb.cards.rules import Rules
from efgbnb.cards.setting import Setting
from efgbnb.errors import GameError
from efgbnb.io.archive import Pieces
from efgbnb.io.json_file import check_version, field, parse_json, typed
from efgbnb.strategy.cards import BETTING_VERSION, RESULT_FORMAT, CardStrategy

Arrays = dict[str, NDArray[Any]]

_NO_RESULT = "this is not an efgbnb result: it has arrays, but not those of a card game"


def to_arrays(
    header: dict[str, Any], strategy: CardStrategy, weights: NDArray[Any] | Pieces | None = None
) -> dict[str, NDArray[Any] | Pieces]:
    """`header` includes the strategy's own data. `weights` stand in for the strategy's."""
    layout = strategy._layout
    arrays = {"weights": strategy._laid_out() if weights is None else weights}
    if layout.setting.ranges is not None:
        arrays["ranges"] = layout.setting.ranges
    arrays |= {f"round{r}": some for r, some in enumerate(layout.buckets, 1) if some is not None}
    # No checksum covers an archive's list of members, and without its ranges a game is another.
    text = json.dumps(header | {"arrays": list(arrays)}, allow_nan=False).encode()
    return {"header": np.frombuffer(text, np.uint8), **arrays}


def header_in(
    arrays: Arrays,
    kind: str = RESULT_FORMAT,
    refusal: str = _NO_RESULT,
) -> dict[str, Any]:
    text = arrays["header"].tobytes().decode(errors="replace") if "header" in arrays else "{}"
    header = parse_json(text)
    if not isinstance(header, dict) or header.get("format") != kind:
        raise GameError(refusal)
    check_version(header, kind.rpartition("-")[2], BETTING_VERSION)
    if lost := [name for name in map(str, field(header, "arrays", list)) if name not in arrays]:
        raise GameError(f"the file is damaged: it lacks the array {lost[0][:40]!r}")
    return header


def strategy_in(header: dict[str, Any], arrays: Arrays, player: int) -> CardStrategy:
    setting = _setting(field(header, "game", dict), arrays)
    if header["version"] < BETTING_VERSION and setting.rules.has_old_twin:
        setting = setting.amended(old_betting=True)
    game = CardGame(setting)
    given = [arrays.get(f"round{round_ + 1}") for round_ in range(game.rounds)]
    buckets = (
        None if some is None else checked_buckets(game, r, some) for r, some in enumerate(given)
    )
    layout = Layout(game._setting, player, tuple(buckets))
    counts = game._setting.counts
    size = sum(
        n * some.actions[player - 1] for n, some in zip(layout.sizes, counts.rounds, strict=True)
    )
    weights = arrays.get("weights", np.zeros(0))
    if weights.shape != (size,) or weights.dtype.kind != "f" or not counts.complete:
        raise GameError(f"the strategy needs {size:,} floats, but has the shape {weights.shape}")
    weights = weights.astype(np.float32 if weights.itemsize <= 4 else np.float64, copy=False)
    if size and not 0 <= weights.min() <= weights.max() < 1e38:
        raise GameError("the strategy has a weight that is negative or not finite")
    return CardStrategy(layout, weights)


def _setting(data: dict[str, Any], arrays: Arrays) -> Setting:
    try:
        stored = {"stacks": None} | data | {"old_betting": False}
        rules = Rules(**{item.name: _frozen(stored[item.name]) for item in fields(Rules)})
        board_rounds = tuple(typed(n, int, "board_rounds") for n in data.get("board_rounds", ()))
    except (KeyError, TypeError) as error:
        raise GameError(f"the rules of the game are damaged: {error}") from None
    board = tuple(rules.deck.parse(field(data, "board", str, "game")))
    if board and (
        len(set(board)) != rules.board_cards[0]
        or len(set(board)) < len(board)
        or "ranges" not in arrays
    ):
        raise GameError("the board does not fit the game")
    ranges = checked_ranges(rules, arrays["ranges"], board) if "ranges" in arrays else None
    return Setting(rules, field(data, "title", str, "game"), board, ranges, board_rounds)


def _frozen(value: Any) -> Any:  # noqa: ANN401
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
