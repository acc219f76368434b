"""slumbot2019's buckets and strategies. Their files have no header, so the names count."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.bucket_maps import MOST_BUCKETS
from efgbnb.cards.buckets import buckets_in_order
from efgbnb.cards.cost import require_room
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout, RoundMap
from efgbnb.cards.spec import Betting
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError
from efgbnb.io.archive import mapped, naming, size_of

# The game's name, its ranks, suits and last street, the bucketing's name, and the street.
_BUCKETS = re.compile(r"buckets\..+?\.(\d{1,2})\.(\d)\.(\d)\..+\.(\d)", re.ASCII)
# The street, the iteration, the seat and the type, of a strategy for the whole game.
_SUMS = re.compile(r"sumprobs\.x\.0\.0\.(\d)\.(\d{1,10})\.p([01])\.([dics])", re.ASCII)
_TYPE_OF_SUFFIX = {"d": "<f8", "i": "<i4", "c": "u1", "s": "<u2"}


def is_slumbot_buckets(path: str) -> bool:
    return _BUCKETS.fullmatch(os.path.basename(path)) is not None


def read_slumbot_buckets(game: CardGame, path: str, limits: Limits | None) -> list[RoundMap]:
    """The file has one round's. Their number is in a second file, which may be missing."""
    folder, name = os.path.split(path)
    named = _BUCKETS.fullmatch(name)
    assert named is not None
    ranks, suits, last, round_ = map(int, named.groups())
    deck = game._spec.deck
    found: list[RoundMap] = [None] * game.rounds
    with naming(path):
        size = size_of(path, limits)
        if (ranks, suits, last + 1) != (
            len(deck.ranks),
            len(deck.suits),
            game.rounds,
        ) or round_ > last:
            raise GameError(
                f"by its name it has round {round_ + 1} of {last + 1}, with {ranks} ranks and "
                f"{suits} suits; {game.title} has {game.rounds} round(s), {len(deck.ranks)} ranks "
                f"and {len(deck.suits)} suits"
            )
        hands = game.num_hands(round_ + 1, order="slumbot")
        if size not in (2 * hands, 4 * hands):
            raise GameError(
                f"slumbot2019 has {hands:,} hands in round {round_ + 1}, so the file would have "
                f"{2 * hands:,} or {4 * hands:,} bytes, but it has {size:,}"
            )
        table = mapped(path, "<u2" if size == 2 * hands else "<i4", 0, hands)
        count = _declared_count(os.path.join(folder, f"num_{name}"))
        found[round_] = buckets_in_order(game, round_, table, "slumbot", False, path, count)
    return found


def _declared_count(path: str) -> int | None:
    if not os.path.exists(path):
        return None
    counts: list[int] = mapped(path, "<i4", 0, 2).tolist()
    if len(counts) != 1 or not 1 <= counts[0] <= MOST_BUCKETS:
        raise GameError(f"{os.path.basename(path)} does not hold a number of buckets")
    return counts[0]


def read_slumbot_strategy(
    game: CardGame, folder: str, player: int, iteration: int | None, limits: Limits | None
) -> CardStrategy:
    """The average strategy. As in slumbot2019, a row with no positive weight calls."""
    layout = game._layout(player)
    tree = layout.spec.betting
    nodes_of_round = defaultdict[int, list[int]](list)
    for node in _preorder(tree):
        if tree.mover[node] == player - 1 and tree.width[node] > 1:
            nodes_of_round[layout.round_of(node)].append(node)
    with naming(folder):
        paths = files_of_strategy(game, folder, player, iteration)
    sums = {}
    for round_, nodes in nodes_of_round.items():
        with naming(paths[round_]):
            actions = int(tree.width[nodes].sum())
            sums[round_] = _sums(game, layout, round_, actions, paths[round_], limits)
    dtype = np.result_type(np.float32, *(table.dtype for table, _ in sums.values()))
    require_room(layout.spec, "a strategy", dtype.itemsize * layout.size, lists_hands=False)
    weights = np.ones(layout.size, dtype)
    for round_, (table, holdings) in sums.items():
        rows: NDArray[Any] | slice = slice(layout.sizes[round_])
        if layout.counts[round_] is None:
            rows = _rows_of_hands(game, round_)
        first = 0
        for node in nodes_of_round[round_]:
            end = first + holdings * int(tree.width[node])
            given = np.maximum(table[first:end].reshape(holdings, -1)[rows], 0)
            if not given.max() < 1e38:
                raise GameError(
                    f"{paths[round_]}: after the betting {tree.texts[node]!r} "
                    "a weight is not finite"
                )
            given[~given.any(axis=1), 0] = 1
            layout.rows(weights, node)[:, _call_first(tree, node)] = given
            first = end
    return CardStrategy(layout, weights)


def _rows_of_hands(game: CardGame, round_: int) -> NDArray[Any]:
    """In a round without buckets. In the last, each board's holes are sorted by their strength."""
    rows = game.index(round_ + 1, game.hands(round_ + 1), order="slumbot")
    if round_ + 1 < game.rounds:
        return rows
    holes = game._spec.holes_on_board(round_)
    strengths = game.strength(game.hands(round_ + 1, order="slumbot")).reshape(-1, holes)
    places = np.argsort(np.argsort(strengths, kind="stable"))
    sorted_rows: NDArray[Any] = rows - rows % holes + places.ravel()[rows]
    return sorted_rows


def _call_first(tree: Betting, node: int) -> list[int]:
    """The positions of our actions in slumbot2019's order: the call, the fold, and the raises."""
    actions = tree.actions[node]
    return sorted(range(len(actions)), key=lambda position: actions[position] != "c")


def _preorder(tree: Betting) -> Iterator[int]:
    waiting = [0]
    while waiting:
        yield (node := waiting.pop())
        waiting += [tree.children[node][action] for action in reversed(_call_first(tree, node))]


def files_of_strategy(game: CardGame, folder: str, player: int, iteration: int | None) -> list[str]:
    """The player's file for each round: of this iteration, or else of the last whole one."""
    blinds = game._spec.rules.blinds
    seat = int(blinds[player - 1] < blinds[2 - player]) if blinds[0] != blinds[1] else player - 1
    names = defaultdict[int, dict[int, str]](dict)
    try:
        listed = sorted(os.listdir(folder), key=lambda name: "sicd".find(name[-1]))
    except OSError as error:
        raise GameError(f"cannot read the folder: {error.strerror}") from error
    for name in listed:
        if (named := _SUMS.fullmatch(name)) and int(named[3]) == seat:
            names[int(named[2])][int(named[1])] = os.path.join(folder, name)
    whole = sorted(it for it, rounds in names.items() if set(rounds) == set(range(game.rounds)))
    if not whole:
        raise GameError(
            f"a folder is read as slumbot2019's strategy, but this one lacks the files "
            f"sumprobs.x.0.0.STREET.ITERATION.p{seat}.* for the streets 0 to {game.rounds - 1}"
        )
    if iteration is not None and iteration not in whole:
        known = ", ".join(map(str, whole[-10:]))
        raise GameError(f"there is no iteration {iteration}; the last ones are {known}")
    return [
        path for _, path in sorted(names[whole[-1] if iteration is None else iteration].items())
    ]


def _sums(
    game: CardGame, layout: Layout, round_: int, actions: int, path: str, limits: Limits | None
) -> tuple[NDArray[Any], int]:
    """The file's numbers, and how many rows each betting has in it."""
    some, dtype = layout.maps[round_], np.dtype(_TYPE_OF_SUFFIX[path[-1]])
    holdings = layout.declared_sizes[round_]
    if some is None:
        holdings = game.num_hands(round_ + 1, order="slumbot")
    if (size := size_of(path, limits)) != holdings * actions * dtype.itemsize:
        rows, rest = divmod(size, actions * dtype.itemsize)
        kind = "hands and no buckets" if some is None else "buckets"
        cause = (
            "its betting differs"
            if rest
            else f"it seems to have {rows:,} buckets; give their files"
        )
        raise GameError(
            f"in round {round_ + 1} player {layout.player} has {actions:,} actions and "
            f"{holdings:,} {kind}, which make {holdings * actions * dtype.itemsize:,} bytes, but "
            f"the file has {size:,}: {cause}"
        )
    return mapped(path, dtype, 0, holdings * actions), holdings
