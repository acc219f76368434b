"""The games to measure: generated sets, and .efg files."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, get_args

from benchmarks.harness import absent
from efgbnb import Game, GameError, Infoset, read_game
from efgbnb.generators import leduc, random_game
from efgbnb.model.game import RecallKind

SETS = ("random-b3", "random-b4", "leduc")
# OpenSpiel's games, and the players in the team.
TEAMS = {
    "team-kuhn3": ("kuhn_poker(players=3)", (1, 2)),
    "team-kuhn4": ("kuhn_poker(players=4)", (2, 3, 4)),
    "team-kuhn5": ("kuhn_poker(players=5)", (1, 2, 3, 4)),
    "team-goofspiel": ("goofspiel(players=3,num_cards=4,imp_info=True)", (1, 2)),
    "team-leduc-early": ("leduc_poker(players=3,suit_isomorphism=True)", (1, 2)),
    "team-leduc": ("leduc_poker(players=3)", (2, 3)),
}

_RANDOM_DEPTH, _RANDOM_GAMES = 6, 24
_LEDUC_NAME = re.compile(r"leduc(\d+)-buckets(\d+)x(\d+)-seat([12])")
_LEDUC_SHAPES = ((3, 1, 3), (3, 2, 2), (3, 2, 3), (3, 3, 2), (3, 3, 3), (5, 3, 4), (5, 5, 3))
_ABSENT_SHAPES = (
    *((absent.simulation, *shape) for shape in ((2, 6), (3, 5), (4, 4))),
    *((absent.detection, *shape) for shape in ((6, 3), (8, 3), (10, 3), (6, 4))),
)


class Entry(NamedTuple):
    """A game that is not loaded yet. Without a player, the more forgetful one maximises."""

    name: str
    make: Callable[[], Game]
    player: int | None

    def load(self) -> Case:
        start = time.perf_counter()
        game = self.make()
        seconds = time.perf_counter() - start
        player = _most_forgetful(game) if self.player is None else self.player
        return Case(self.name, game, player, seconds)


class Case(NamedTuple):
    name: str
    game: Game
    player: int
    loading_seconds: float = 0.0


def entries(source: str, player: int | None) -> list[Entry]:
    """The games of a set, a Leduc name, a folder or a file. `player` applies to files only."""
    if source == "leduc":
        return [_leduc(*shape, seat) for shape in _LEDUC_SHAPES for seat in (1, 2)]
    if source in SETS:
        make = partial(random_game, int(source.removeprefix("random-b")), _RANDOM_DEPTH)
        return [Entry(f"seed{seed}", partial(make, seed), 1) for seed in range(_RANDOM_GAMES)]
    if source == "random-b4-depth8":
        return [Entry(source, partial(random_game, 4, 8, 1), 1)]
    if source == "absent":
        return [
            Entry(f"{make.__name__}{seed}", partial(make, seed, *shape), 1)
            for seed, (make, *shape) in enumerate(_ABSENT_SHAPES)
        ]
    if source == "three-rounds":
        return [Entry(source, _three_rounds, 1)]
    if source == "liars-dice":
        return [Entry(source, _liars_dice, 1)]
    if source in TEAMS:
        return [Entry(source, partial(_team, *TEAMS[source]), 1)]
    if match := _LEDUC_NAME.fullmatch(source):
        return [_leduc(*map(int, match.groups()))]
    return [Entry(path.name, partial(read_game, path), player) for path in _files(source)]


def title(source: str) -> str:
    """A path's last part, so that a table says nothing of where the files were."""
    return Path(source).resolve().name or source


def _leduc(ranks: int, before: int, after: int, seat: int) -> Entry:
    name = f"leduc{ranks}-buckets{before}x{after}-seat{seat}"
    return Entry(name, partial(leduc, ranks, (before, after), seat=seat), seat)


def _liars_dice() -> Game:
    """OpenSpiel's, with one die each. Player 1 recalls its die and the last bid."""
    from efgbnb import abstract, openspiel

    def last_bid(infoset: Infoset) -> tuple[str, str]:
        die, *bids = infoset.label.split()
        return die, "".join(bids[-1:])

    return abstract(openspiel.import_game("liars_dice"), last_bid).game


def _three_rounds() -> Game:
    """Leduc with four ranks and a second board card. Player 1 has three buckets after each."""
    from efgbnb import abstract, poker
    from efgbnb.cards.rules import GAMES
    from efgbnb.cards.spec import CardSpec

    betting = {"raise_sizes": (2, 4, 4), "max_raises": (2, 2, 2), "first_players": (1, 1, 1)}
    rules = replace(GAMES["leduc"], ranks="TJQK", board_cards=(0, 1, 1), **betting)
    return abstract(poker.CardGame(CardSpec(rules, "three-rounds")), [None, 3, 3]).game


def _team(name: str, members: tuple[int, ...]) -> Game:
    from efgbnb import merge_team, openspiel

    return merge_team(openspiel.import_game(name), members).game


def _files(source: str) -> list[Path]:
    path = Path(source)
    if not source or not path.exists():
        raise GameError(
            f"'{source}' is not a folder, a file, a set ({', '.join(SETS)}) or a name such as "
            "leduc3-buckets2x3-seat1"
        )
    if not path.is_dir():
        return [path]
    files = [file for file in path.iterdir() if file.name.lower().endswith((".efg", ".efg.gz"))]
    if not files:
        raise GameError(f"{source}: the folder has no .efg or .efg.gz file")
    return sorted(files)


def _most_forgetful(game: Game) -> int:
    """Player 1 on a tie."""
    players = range(1, len(game.players) + 1)
    return max(players, key=lambda player: get_args(RecallKind).index(game.recall(player).kind))
