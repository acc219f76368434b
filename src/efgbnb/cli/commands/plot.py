"""`efgbnb plot`: a picture of a saved result."""

from __future__ import annotations

import argparse
import re
from functools import partial

from efgbnb.api import backend_of_file, read_result
from efgbnb.cards.hand_chart import player_after
from efgbnb.cli.flags import add_any_game, add_game
from efgbnb.cli.games import game_argument
from efgbnb.cli.output import check_output, picture_format, save_picture
from efgbnb.cli.parser import Exit, Parser, flags_given
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, prefixed
from efgbnb.io.kinds import is_card_result
from efgbnb.model.result import FORMAT
from efgbnb.model.solution import Solution, result_of_seat
from efgbnb.model.strategy import Strategy
from efgbnb.tree.files.results import whole_strategy

_MOST_CARD_SETS = 200_000


def add_arguments(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "result",
        metavar="RESULT",
        help="a saved result; for a strategy also a report, or with --game any saved strategy",
    )
    add("-o", "--output", required=True, metavar="FILE", help="a .png, .svg or .pdf file")
    add("--strategy", action="store_true", help="draw the strategy instead of the bounds")
    add("--infosets", type=_ranges, metavar="LIST", help="only these sets, such as 1-20,35")
    add("--label", metavar="TEXT", help="only the sets whose label contains TEXT")
    add("--grid", action="store_true", help="draw a card game's strategy as the grid of hands")
    add("--betting", metavar="LINE", help="with --grid: the betting so far, such as rc/")
    add("--board", metavar="CARDS", help="with --grid: the board so far, such as QsJhTd")
    add("--game", metavar="GAME", help="the file or name of the game, for a strategy of your own")
    add("--player", type=int, metavar="N", help="whose strategy that is (default: 1)")
    add_any_game(parser)
    add("--title", metavar="TEXT", help="a line above the picture")
    add(
        "--max-data-size",
        type=float,
        default=Limits.max_data_size,
        metavar="MB",
        help="limit on the size of RESULT, decompressed (default: %(default)s)",
    )


def run(arguments: argparse.Namespace) -> int:
    picture_format(arguments.output)
    _check_flags(arguments)
    check_output(arguments.output, arguments.result, arguments.game)

    limits = Limits(max_data_size=arguments.max_data_size)
    from efgbnb import plot

    if arguments.grid:
        strategy = _read_strategy(arguments, limits)
        betting = arguments.betting or ""
        figure = plot.plot_grid(strategy, betting, arguments.board, title=arguments.title)
    elif arguments.strategy:
        strategy = _read_strategy(arguments, limits)
        _check_size(strategy)
        chosen = _chosen(strategy, arguments.infosets, arguments.label)
        figure = plot.plot_strategy(strategy, infosets=chosen, title=arguments.title)
    else:
        result = read_result(arguments.result, limits=limits)
        if isinstance(result, Solution):
            with prefixed(arguments.result):
                result = result_of_seat(result, arguments.player)
        elif arguments.player is not None:
            raise GameError("--player needs --strategy, --grid or a file with both seats")
        figure = plot.plot_bounds(result, title=arguments.title)
    save_picture(figure, arguments.output)
    return Exit.OK


def _check_flags(arguments: argparse.Namespace) -> None:
    given = partial(flags_given, arguments)
    if arguments.strategy and arguments.grid:
        raise GameError("--strategy and --grid are two pictures; ask for one")
    if not arguments.strategy and given("infosets", "label"):
        raise GameError("--infosets and --label need --strategy")
    if not arguments.grid and given("betting", "board"):
        raise GameError("--betting and --board need --grid")
    if not (arguments.strategy or arguments.grid) and given("game"):
        raise GameError("--game needs --strategy or --grid")


def _read_strategy(arguments: argparse.Namespace, limits: Limits) -> Strategy:
    from efgbnb.plot._canvas import strategy_to_draw

    path, player = arguments.result, arguments.player
    if arguments.game is None and arguments.grid and player is None and is_card_result(path):
        if isinstance(found := read_result(path, limits=limits), Solution):
            mover = player_after(
                getattr(found.results[0].strategy, "game", None), arguments.betting or ""
            )
            found = result_of_seat(found, mover)
        return strategy_to_draw(found.strategy, None, None)
    if arguments.game is None:
        return strategy_to_draw(_solved_strategy(path, limits, player), None, player)
    add_game(plain := argparse.ArgumentParser())
    given = game_argument(plain.parse_args(["--", arguments.game]))
    game = given.game
    given.limits = limits  # only now, since --max-data-size is for RESULT alone
    if arguments.grid and player is None:
        player = player_after(game, arguments.betting or "")
    _, player, play = given.load_strategy(path, player, arguments.any_game)
    with prefixed(path):
        return strategy_to_draw(play, game, player)


def _solved_strategy(path: str, limits: Limits, player: int | None) -> Strategy:
    """Loads the strategy of a file that can be read without its game."""
    try:
        saved = backend_of_file(path).read_strategy(path, limits, player)
        with prefixed(path):
            if saved.player is None:
                raise GameError(f'this is not an efgbnb result: it lacks "format": "{FORMAT}"')
            return whole_strategy(saved)
    except GameError as error:
        if "not an efgbnb result" not in str(error):
            raise
        raise GameError(f"{error}; a strategy of your own needs --game") from None


def _check_size(strategy: Strategy) -> None:
    """All the sets are listed first, however few of them are chosen."""
    if not strategy._is_quick_to_list(_MOST_CARD_SETS):
        raise GameError(
            f"--strategy draws a card game's strategy of up to {_MOST_CARD_SETS:,} information "
            "sets, and this one has more; solve with fewer --buckets, or take a subgame"
        )


def _ranges(text: str) -> list[range]:
    ranges = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,19})\s*(?:-\s*(\d{1,19})\s*)?", part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise argparse.ArgumentTypeError(f"{part!r} is not a number or a range such as 1-20")
        ranges.append(range(int(match[1]), int(match[2] or match[1]) + 1))
    return ranges


def _chosen(strategy: Strategy, ranges: list[range] | None, text: str | None) -> list[int]:
    """Sets need not be numbered without gaps, so a range stands for those that lie in it."""
    numbers = [] if ranges else list(strategy)
    for span in ranges or ():
        inside = sorted(number for number in strategy if number in span)
        if not inside:
            name = f"{span[0]}" if span[0] == span[-1] else f"from {span[0]} to {span[-1]}"
            raise GameError(f"player {strategy.player} has no information set {name}")
        numbers += inside
    if text is not None:
        matching = {infoset.number for infoset in strategy.infosets if text in infoset.label}
        numbers = [number for number in numbers if number in matching]
        if not numbers:
            raise GameError(f"no chosen information set has {text!r} in its label")
    return numbers
