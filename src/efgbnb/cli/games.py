"""The GAME of a command: a tree's file, a card game's name, an ACPC definition or an endgame."""

from __future__ import annotations

import argparse
import os
import re
from typing import TYPE_CHECKING

from efgbnb.cli.card_flags import add_card_flags, card_flags_given, check_card_flags
from efgbnb.cli.limits import add_limits, limits_of
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.cards.game import CardGame
    from efgbnb.cards.rules import Ranking
    from efgbnb.formats.kinds import Kind
    from efgbnb.game.game import Game
    from efgbnb.limits import Limits


def add_game(
    parser: argparse.ArgumentParser, *, buckets: bool = True, writes_buckets: bool = False
) -> argparse._ArgumentGroup:
    """Returns the group of the card games' flags."""
    parser.add_argument(
        "game",
        metavar="GAME",
        help="an .efg or LiteEFG file, an ACPC .game file or a Libratus endgame, perhaps compressed"
        " with gzip; or a card game's name, such as leduc, rhode-island or no-limit-holdem",
    )
    group = add_card_flags(parser, buckets=buckets, writes_buckets=writes_buckets)
    add_limits(parser)
    return group


def load_game(arguments: argparse.Namespace, source: str | None = None) -> Game:
    """The game that the arguments of `add_game` name, or `source` with their flags.

    A card game has no buckets yet, and has cost next to nothing; `buckets.py` gives it them.
    """
    source, limits = arguments.game if source is None else source, limits_of(arguments)
    if (kind := kind_of(source, limits)) != "efg":
        check_card_flags(arguments)
        return card_game(arguments, source, kind, limits)
    if os.path.exists(source) and (flags := card_flags_given(arguments)):
        raise not_for_trees(flags[0], source)

    from efgbnb.formats.efg.reader import read_game

    try:
        return read_game(source, limits=limits)
    except GameError as error:
        if not os.path.isfile(source) and "poker.read_" in str(error):
            raise GameError(f"{source}: a card game is read from a file, not from a pipe") from None
        raise


def load_plain_game(source: str) -> Game:
    """For a command that has none of a game's flags."""
    parser = argparse.ArgumentParser()
    add_game(parser)
    return load_game(parser.parse_args(["--", source]))


def as_cards(game: Game) -> CardGame | None:
    from efgbnb.cards.game import CardGame

    return game if isinstance(game, CardGame) else None


def not_for_trees(flag: str, source: str) -> GameError:
    return GameError(f"{flag} is for card games, but {source} is read as an .efg file")


def kind_of(source: str, limits: Limits) -> Kind:
    """Whatever is not plainly a card game is left to the reader of .efg files to explain.

    So is a pipe, since a look would use up its start.
    """
    if os.path.isfile(source):
        from efgbnb.formats.kinds import kind_of_file

        return kind_of_file(source, limits)
    if os.path.exists(source) and not os.path.isdir(source):
        return "efg"

    from efgbnb.cards.named import known_name

    if known_name(source) is not None:
        return "name"
    if re.fullmatch(r"[^./\\]+(\.game)?", source) and not os.path.lexists(source):
        raise _unknown_name(source)
    return "efg"


def _unknown_name(source: str) -> GameError:
    from difflib import get_close_matches

    from efgbnb.cards.named import GAMES

    typed = source.lower().removesuffix(".game")
    longer = [name for name in GAMES if len(typed) > 2 and typed in name]
    close = longer or get_close_matches(typed, GAMES, 1)
    advice = f"; did you mean {' or '.join(close)}?" if close else "."
    return GameError(
        f"{source}: there is no such file, and no game of that name{advice} "
        f"The names are {', '.join(GAMES)}"
    )


def card_game(arguments: argparse.Namespace, source: str, kind: Kind, limits: Limits) -> CardGame:
    from efgbnb import poker

    bets, stack, big_blind = arguments.bets, arguments.stack, arguments.big_blind
    if arguments.range_order is not None and arguments.ranges is None:
        raise GameError("--range-order needs --ranges")
    given = [f"--{n}" for n in ("board", "ranges", "pot") if getattr(arguments, n) is not None]
    if kind == "endgame":
        if given := given + ["--big-blind"] * (big_blind is not None):
            raise GameError(f"{given[0]} does not apply to the endgame {source}, which has its own")
        game = poker.read_endgame(source, bets=bets, limits=limits)
        return _amended(game, arguments.ranking, stack, paid=game._setting.rules.blinds[0])
    if given and arguments.pot is None:
        raise GameError(f"{given[0]} needs --pot, the chips in the middle as the subgame starts")
    # In a subgame the bets go by its own rounds, and the stack is what is left.
    whole = None if given else bets
    if kind == "name":
        game = poker.game(source, bets=whole, big_blind=big_blind)
    else:
        game = poker.read_game(source, bets=whole, big_blind=big_blind, limits=limits)
    if not given:
        return _amended(game, arguments.ranking, stack)
    return _amended(game, arguments.ranking, None).subgame(
        board=arguments.board or "",
        pot=arguments.pot,
        ranges=arguments.ranges or ("any", "any"),
        bets=bets,
        stack=stack,
        range_order=arguments.range_order,
    )


def _amended(
    game: CardGame, ranking: Ranking | None, stack: float | None, paid: float = 0
) -> CardGame:
    from efgbnb.cards.bets import CHIP_PLACES, checked_chips
    from efgbnb.cards.game import CardGame

    setting = game._setting.amended(ranking=ranking or game._setting.rules.ranking)
    if stack is not None:
        total = round(paid + checked_chips("--stack", stack), CHIP_PLACES)
        setting = setting.amended(stack=total, stacks=None)
    return CardGame(setting)
