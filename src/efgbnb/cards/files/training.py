"""The checkpoints of training, and of learning buckets, on sampled boards."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

from numpy.typing import NDArray

from efgbnb.cards.files.results import (
    TABLE_NAMES,
    Arrays,
    checkpoint_in,
    stored_array,
    strategy_on,
    with_header,
)
from efgbnb.cards.files.stored_buckets import arrays_of, stored_map
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout, Maps, count_of, fits
from efgbnb.cards.spec import CardSpec
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError
from efgbnb.io.archive import Pieces, write_arrays
from efgbnb.io.atomic import FilePath
from efgbnb.io.json_file import field
from efgbnb.model.result import Progress, player_in, progress_in

TRAINING, STAGE = "efgbnb-training-checkpoint", "efgbnb-sampled-learning-checkpoint"
_VERSION = 1


class Training(NamedTuple):
    """With the tables, all that the file has. It knows the player's buckets by a digest alone."""

    so_far: Progress
    """Its nodes are the boards that were sampled. Its bounds are not used again."""
    age: int
    """The core's count of boards, which a warm start sets ahead."""
    opponent: Layout | None
    """None, and the file has no tables, if the training had not begun."""
    baselines: Reals


def write_training(
    path: FilePath, layout: Layout, digest: str, training: Training, tables: Mapping[int, Pieces]
) -> None:
    header = {"format": TRAINING, "version": _VERSION, "player": layout.player, "digest": digest}
    state = {"age": training.age, "has_tables": bool(tables), **asdict(training.so_far)}
    arrays = {TABLE_NAMES[number]: table for number, table in tables.items()}
    buckets = {"baselines": training.baselines, **_arrays_of_maps(training.opponent)}
    write_arrays(path, {**with_header(header | state, buckets), **arrays})


def read_training(path: FilePath, layout: Layout, digest: str) -> Training:
    """Raises GameError, naming the file, unless it is of this player, game and buckets."""
    with checkpoint_in(path, TRAINING, "solving a card game", _VERSION) as (header, arrays):
        if (player := player_in(header)) != layout.player:
            raise GameError(f"the checkpoint is for player {player}, not player {layout.player}")
        if field(header, "digest", str) != digest:
            raise GameError(
                "the checkpoint is for another game or other buckets; to go on from its strategy, "
                "name a new checkpoint and give its result as initial (--initial)"
            )
        opponent = None
        if field(header, "has_tables", bool):
            opponent = Layout(layout.spec, 3 - player, _maps_in(layout.spec, arrays))
        age, baselines = (
            max(field(header, "age", int), 0),
            stored_array(arrays, "baselines", "f", 1),
        )
        return Training(progress_in(header, ""), age, opponent, baselines)


class Stage(NamedTuple):
    """How far a learning has come."""

    maps: Maps
    """The cells that are being trained, or the buckets that they became."""
    is_merged: bool
    starts: Mapping[int, CardStrategy]
    """By player, what its cells have learned, once they are merged."""


def write_stage(
    path: FilePath, spec: CardSpec, counts: list[int | None], players: list[int], stage: Stage
) -> None:
    header = {"format": STAGE, "version": _VERSION, "digest": Layout(spec, 1).digest()}
    state = {"counts": counts, "players": players, "merged": stage.is_merged}
    weights = {f"weights{player}": start._weights for player, start in stage.starts.items()}
    arrays = {**_arrays_of_maps(Layout(spec, 1, stage.maps)), **weights}
    write_arrays(path, with_header(header | state, arrays))


def read_stage(
    path: FilePath, spec: CardSpec, counts: list[int | None], players: list[int]
) -> Stage:
    with checkpoint_in(path, STAGE, "learning buckets on sampled boards", _VERSION) as (
        header,
        arrays,
    ):
        if field(header, "digest", str) != Layout(spec, 1).digest():
            raise GameError("the checkpoint is for another game")
        for name, ours in (("players", players), ("counts", counts)):
            if (theirs := field(header, name, list)) != ours:
                raise GameError(f"the checkpoint is for the {name} {theirs}, not {ours}")
        maps, is_merged = _maps_in(spec, arrays), field(header, "merged", bool)
        sizes = list(map(count_of, maps))
        if [not n for n in sizes] != [not n for n in counts] or (
            is_merged and not fits(sizes, counts)
        ):
            raise GameError("the checkpoint is damaged: its buckets are not what it says")
        starts = {
            player: strategy_on(Layout(spec, player, maps), arrays, f"weights{player}")
            for player in players
            if f"weights{player}" in arrays
        }
        return Stage(maps, is_merged, starts)


def _arrays_of_maps(layout: Layout | None) -> dict[str, NDArray[Any] | Pieces]:
    rounds = enumerate(layout.maps if layout else ())
    return {k: v for r, some in rounds if some is not None for k, v in arrays_of(r, some).items()}


def _maps_in(spec: CardSpec, arrays: Arrays) -> Maps:
    """Clusters stay as they are, whatever the size of the game."""
    game = CardGame(spec)
    return tuple(stored_map(game, round_, arrays) for round_ in range(game.rounds))
