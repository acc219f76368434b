"""The ways to get a card game."""

from __future__ import annotations

import os
from dataclasses import replace

from efgbnb.cards.bets import Bets
from efgbnb.cards.game import CardGame
from efgbnb.cards.named import GAMES, known_name
from efgbnb.cards.rules import Ranking
from efgbnb.cards.setting import Setting
from efgbnb.errors import GameError
from efgbnb.formats.cards.acpc import read_rules
from efgbnb.formats.cards.libratus import read_subgame
from efgbnb.io.atomic import FilePath
from efgbnb.limits import Limits

NAMES = tuple(GAMES)


def game(
    name: str,
    *,
    ranking: Ranking | None = None,
    bets: Bets | None = None,
    big_blind: int | None = None,
) -> CardGame:
    """One of the usual games, which `NAMES` lists. The options are those of `read_game`."""
    if not isinstance(name, str) or (known := known_name(name)) is None:
        raise GameError(f"there is no game named {name!r}; the names are {', '.join(NAMES)}")
    rules = GAMES[known] if ranking is None else replace(GAMES[known], ranking=ranking)
    return CardGame(Setting(rules.with_bets(bets).with_big_blind(big_blind), known))


def read_game(
    path: FilePath,
    *,
    ranking: Ranking = "five-card",
    bets: Bets | None = None,
    big_blind: int | None = None,
    limits: Limits | None = None,
) -> CardGame:
    """Read an ACPC game definition for two players with one or two hole cards.

    Args:
        path: The file, in any encoding, perhaps compressed with gzip.
        ranking: `three-card` has straights and flushes of three cards, as in Rhode Island
            hold'em. In `best-three`, too, only a hand's best three cards count. In `short-deck`
            a flush beats a full house, and the ace also plays below the lowest rank.
        bets: For a no-limit game, the raises beside all-in, as shares of the pot after calling:
            one list such as [0.5, "75%"], or a list for each round. Unless given, the pot.
        big_blind: Counts the game in other chips: its blinds, stacks and fixed raises are scaled.
        limits: How large the file may be.

    Raises:
        GameError: The file is not such a definition. The message names the line.
    """
    rules = replace(read_rules(path, limits), ranking=ranking).with_bets(bets)
    title = os.path.basename(path).removesuffix(".gz").removesuffix(".game")
    return CardGame(Setting(rules.with_big_blind(big_blind), title or "poker"))


def read_endgame(
    path: FilePath, *, bets: Bets | None = None, limits: Limits | None = None
) -> CardGame:
    """Read one of Libratus's endgames, as a subgame of `game("no-limit-holdem")`."""
    return read_subgame(game("no-limit-holdem"), path, bets, limits)
