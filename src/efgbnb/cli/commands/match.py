"""`efgbnb match`: what strategies of a card game win from each other."""

from __future__ import annotations

import argparse
import math
from collections import Counter
from collections.abc import Sequence

from efgbnb import poker
from efgbnb.cards.match.sides import Side
from efgbnb.cli import console
from efgbnb.cli.cards import CardArgument
from efgbnb.cli.flags import add_any_game, add_game, add_quiet, add_time_limit, settings_of
from efgbnb.cli.games import game_argument
from efgbnb.cli.output import check_output
from efgbnb.cli.parser import Parser, exit_status
from efgbnb.cli.poker_flags import input_files
from efgbnb.cli.sides import SIDE_HELP, card_argument, files_of_side, load_seats
from efgbnb.cli.text import chips_and_mbb, show_row
from efgbnb.common import checks
from efgbnb.errors import GameError, printable
from efgbnb.poker.matches import DEFAULT_HANDS, DEFAULT_LOGGED_HANDS, MOST_HANDS, MOST_LOGGED_HANDS
from efgbnb.runtime.signals import signals_stop_solves

# The first line of progress comes after so many seconds, and each later one after a longer wait.
_SILENT_SECONDS, _WAIT_FACTOR = 2.0, 1.5
_ESTIMATE_NOTE = "an estimate is sampled, and has one standard error; it is no bound"


def add_arguments(parser: Parser) -> None:
    parser.explain(
        "Each side has both seats in turn. More than two give a table of every pair. Ctrl-C or "
        "SIGTERM ends it with the estimate from the hands that are done."
    )
    add_game(parser)
    add = parser.add_argument
    add("sides", nargs="+", metavar="SIDE", help=f"two or more, each {SIDE_HELP}")
    add(
        "--hands",
        type=int,
        default=DEFAULT_HANDS,
        metavar="N",
        help="to sample for each pair; on each, all hole cards play at once (default: %(default)s)",
    )
    method = parser.add_mutually_exclusive_group().add_argument
    method("--exact", action="store_true", help="sum over all deals (default: if that is quick)")
    method("--sampled", action="store_true", help="sample, however small the game")
    add("--seed", type=int, default=0, metavar="N", help="draws the cards (default: 0)")
    add_time_limit(parser)
    add("--threads", type=int, default=1, metavar="N", help="to share the boards (default: 1)")
    add("--names", nargs="+", metavar="NAME", help="of the sides (default: as they are given)")
    add("--log", metavar="FILE", help="also play single hands, and save them as an ACPC log")
    add("--log-hands", type=int, metavar="N", help=f"how many (default: {DEFAULT_LOGGED_HANDS})")
    add_any_game(parser)
    add("--json", action="store_true", help="print JSON")
    add_quiet(parser)


def run(arguments: argparse.Namespace) -> int:
    names = _checked_names(arguments)
    _check_flags(arguments)
    given = card_argument(game_argument(arguments), "match")
    with given.steps_shown():
        loaded = {word: _load_side(given, word) for word in dict.fromkeys(arguments.sides)}
    sides = {name: loaded[word] for name, word in zip(names, arguments.sides, strict=True)}
    with signals_stop_solves() as signal:
        table = poker.cross_table(
            given.game,
            sides,
            arguments.hands,
            arguments.seed,
            exact=True if arguments.exact else False if arguments.sampled else None,
            time_limit=arguments.time_limit,
            threads=arguments.threads,
            progress=None if arguments.quiet else _ProgressLines(),
        )
        is_whole = True
        try:
            if arguments.log is not None and signal.requested:
                console.note("the log was not begun")
            elif arguments.log is not None:
                is_whole = _write_log(arguments, given, sides)
        finally:  # the figures are shown even if the log cannot be saved
            if arguments.log is None or not console.is_output(arguments.log):
                _show(table, arguments.json)
            console.flush()
    if signal.requested:
        return exit_status("interrupted")
    return exit_status(table.status if is_whole else "time_limit")


def _checked_names(arguments: argparse.Namespace) -> list[str]:
    """A side that is given twice is told apart by its position."""
    sides, names = arguments.sides, arguments.names
    if len(sides) < 2:
        raise GameError("a match needs two sides, or more for a table")
    if names is None:
        times = Counter(sides)
        names = [f"{word}#{at}" if times[word] > 1 else word for at, word in enumerate(sides, 1)]
    if len(set(names)) != len(sides) or len(names) != len(sides):
        raise GameError(f"--names needs a different name for each of the {len(sides)} sides")
    return list(names)


def _check_flags(arguments: argparse.Namespace) -> None:
    settings_of(arguments)
    checks.whole_number("--hands", arguments.hands, 1, MOST_HANDS)
    if arguments.log_hands is not None:
        checks.whole_number("--log-hands", arguments.log_hands, 1, MOST_LOGGED_HANDS)
        if arguments.log is None:
            raise GameError("--log-hands needs --log")
    if arguments.log is not None and len(arguments.sides) > 2:
        raise GameError("--log is for a match of two sides")
    files = [path for word in arguments.sides for path in files_of_side(word)]
    check_output(arguments.log, arguments.game, *files, *input_files(arguments))


def _load_side(given: CardArgument, word: str) -> Side:
    if len(seats := load_seats(given, word)) < 2:
        raise GameError(
            f"{word}: it has only one seat, and a side plays both; solve with --player both, or "
            "give two strategies as ONE,TWO"
        )
    return seats[1], seats[2]


def _write_log(arguments: argparse.Namespace, given: CardArgument, sides: dict[str, Side]) -> bool:
    """Whether all hands were played. They have a time limit of their own."""
    wanted = arguments.log_hands or DEFAULT_LOGGED_HANDS
    first, second = sides.values()
    options = {"names": list(sides), "time_limit": arguments.time_limit}
    hands = poker.write_hands(
        given.game, first, second, arguments.log, wanted, arguments.seed, **options
    )
    if hands < wanted:
        console.note(f"the log was stopped after {hands:,} of {wanted:,} hands")
    return hands == wanted


class _ProgressLines:
    def __init__(self) -> None:
        self._due: dict[tuple[str, str], float] = {}

    def __call__(self, first: str, second: str, now: poker.Match) -> None:
        if now.seconds >= self._due.get((first, second), _SILENT_SECONDS) and now.hands:
            self._due[first, second] = now.seconds * _WAIT_FACTOR
            done = f"{now.seconds:7.1f} s {now.hands:>13,} hands"
            console.note(printable(f"{done}  {first} against {second}: {_in_mbb(now)} mbb/g"))


def _show(table: poker.CrossTable, as_json: bool) -> None:
    first, second, *more = table.names
    if more and as_json:
        console.show_json(table.to_dict())
    elif more:
        _show_table(table)
    elif as_json:
        console.show_json(table[first, second].to_dict() | {"first": first, "second": second})
    else:
        _show_match(first, second, table[first, second])


def _show_match(first: str, second: str, played: poker.Match) -> None:
    show_row("status", played.status)
    show_row("first", first)
    show_row("second", second)
    if math.isnan(played.mean):
        show_row("first wins", "no figure: it was stopped too early")
    elif played.exact:
        show_row("first wins", f"exactly {chips_and_mbb(played.big_blind, played.mean, finer=3)}")
    else:
        figures = chips_and_mbb(played.big_blind, played.mean, played.error, finer=1)
        show_row("first wins", f"an estimated {figures}")
        show_row("hands", f"{played.hands:,}")
        show_row("note", _ESTIMATE_NOTE)
    show_row("seconds", f"{played.seconds:.2f}")


def _show_table(table: poker.CrossTable) -> None:
    """The columns are numbered, since names may be long."""
    names = table.names
    rows = [["", *(str(at) for at in range(1, len(names) + 1))]]
    for at, name in enumerate(names, 1):
        cells = ("" if other == name else _in_mbb(table[name, other]) for other in names)
        rows.append([f"{at} {printable(name)}", *cells])
    show_row("status", table.status)
    console.show("mbb/g that each row wins from each column:")
    _show_columns(rows)
    are_exact = [played.exact for played in table.matches.values()]
    show_row("note", "all are exact" if all(are_exact) else f"with +-, {_ESTIMATE_NOTE}")


def _show_columns(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *cells in rows:
        figures = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        console.show("   ".join([label.ljust(widths[0]), *figures]).rstrip())


def _in_mbb(played: poker.Match) -> str:
    if math.isnan(played.mean):
        return "none"
    figures = [played.mean] if played.exact else [played.mean, played.error]
    return " +- ".join(f"{1000 * chips / played.big_blind:.1f}" for chips in figures)
