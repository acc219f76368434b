"""`efgbnb abstract`: the least exploitable strategy that fits in an abstraction."""

from __future__ import annotations

import argparse
import os
from dataclasses import asdict
from functools import partial
from typing import Any

from efgbnb.abstraction import Abstraction, Exploitability
from efgbnb.abstraction.exploitability import settings_for_original, verified_original
from efgbnb.cli import console
from efgbnb.cli.flags import add_game, add_game_outputs, add_player, add_settings, settings_of
from efgbnb.cli.game_argument import GameArgument
from efgbnb.cli.games import game_argument
from efgbnb.cli.output import check_game_outputs, check_output
from efgbnb.cli.parser import Exit, Parser, exit_status
from efgbnb.cli.poker_flags import input_files
from efgbnb.cli.text import show_row, solve_showing_progress
from efgbnb.errors import GameError, prefixed
from efgbnb.model.result import Result
from efgbnb.model.settings import Settings
from efgbnb.runtime.signals import signals_stop_solves
from efgbnb.tree.files.efg import write_game


def add_arguments(parser: Parser) -> None:
    parser.explain(
        "The abstract game and the original one are solved in turn, and the tolerances and limits "
        "apply to each."
    )
    add_game(parser, writes_buckets=True)
    add = parser.add_argument
    add(
        "mapping",
        metavar="MAPPING",
        action=_OptionalPositional,
        help="a CSV or JSON file with a bucket for each information set that is to be merged; "
        "for a card game, a file as for --buckets",
    )
    add("--template", metavar="FILE", help="instead, write a MAPPING to fill in (.csv or .json)")
    add("--by-position", action="store_true", help="pair merged actions whatever their labels")
    add(
        "--by-part",
        metavar="REGEX",
        help=r"MAPPING has buckets for parts of the labels, such as '^\w+' for the first word",
    )
    add("--original-result", metavar="FILE", help="a saved solve of GAME, in place of a new one")
    add("--initial", metavar="FILE", help="start from a saved strategy of GAME, or a saved report")
    add_player(parser)
    add_settings(parser)
    add_game_outputs(parser, "the abstract game")


class _OptionalPositional(argparse.Action):
    """Unlike nargs="?", this finds its argument after a flag too."""

    def __init__(self, **options: Any) -> None:  # noqa: ANN401
        super().__init__(**options)
        self.required = False

    def __call__(
        self, parser: object, namespace: argparse.Namespace, value: object, flag: object = None
    ) -> None:
        setattr(namespace, self.dest, value)


def run(arguments: argparse.Namespace) -> int:
    if arguments.template is not None:
        return _write_template(arguments)
    given = game_argument(arguments)
    given.check_mapping_flags()
    settings = settings_of(arguments)
    inputs = [arguments.game, arguments.mapping, arguments.original_result, arguments.initial]
    check_game_outputs(arguments, *inputs, *input_files(arguments))
    with given.steps_shown():
        return _run_on(given, given.abstraction(settings), settings)


def _run_on(given: GameArgument, abstraction: Abstraction, settings: Settings) -> int:
    arguments, player = given.arguments, abstraction.player
    original = initial = None
    # A saved file that does not fit is refused now, and not after a long solve.
    if (path := arguments.original_result) is not None:
        original = given.load_result(path, player)
        with prefixed(path):
            original = verified_original(abstraction.original, player, original, settings)
    if (path := arguments.initial) is not None:
        _, _, play = given.load_strategy(path, player, any_game=True)
        with prefixed(path):
            initial = abstraction.project(play)
    if arguments.write_game is not None:
        write_game(abstraction.game, arguments.write_game)
    if arguments.no_solve:
        return Exit.OK
    given.note_how_to_stop(settings)
    with signals_stop_solves() as termination:
        solve = partial(solve_showing_progress, arguments)
        result = solve(abstraction.game, player, settings, "abstract game", initial=initial)
        if original is None:
            original = solve(
                abstraction.original, player, settings_for_original(result), "original game"
            )
        loss = abstraction.exploitability(result, original_result=original)
        show = partial(_show, given, abstraction, result, loss)
        given.deliver(result, _json_data(result, loss), show)
    # If only the saved solve was interrupted, a rerun would end the same way, as at a limit.
    if loss.status == "interrupted" and not termination.requested:
        return Exit.LIMIT
    return exit_status(loss.status)


def _write_template(arguments: argparse.Namespace) -> int:
    path = arguments.template
    others = ("mapping", "original_result", "initial", "write_game", "output", "json")
    if any(getattr(arguments, other) for other in others):
        raise GameError("--template only writes a file; it takes no MAPPING and no other files")
    if arguments.buckets is not None:
        raise GameError(
            "--template takes no --buckets; --write-buckets FILE --no-solve saves those"
        )
    if arguments.by_part is not None:
        raise GameError("--template lists whole information sets, so it takes no --by-part")
    check_output(path, arguments.game)
    if os.path.isfile(path) and os.path.getsize(path) and not console.is_output(path):
        raise GameError(f"{path}: the file exists, and a blank template would replace its buckets")

    game_argument(arguments).write_template(path)
    return Exit.OK


def _json_data(result: Result, loss: Exploitability) -> dict[str, Any]:
    def summary(solved: Result) -> dict[str, Any]:
        names = ("status", "lower_bound", "upper_bound", "nodes", "seconds")
        data = {name: getattr(solved, name) for name in names}
        return {"infosets": len(solved.strategy), **data, "settings": asdict(solved.settings)}

    data = loss.to_dict()
    strategy = {"strategy": data.pop("strategy")} if "strategy" in data else {}
    solves = {"abstract_game": summary(result), "original_game": summary(loss.original_result)}
    return {**data, **solves, **strategy}


def _show(
    given: GameArgument,
    abstraction: Abstraction,
    result: Result,
    loss: Exploitability,
    is_saved: bool,
) -> None:
    is_listed = is_saved or given.show_if_small("strategy in the abstract game", result.strategy)
    show_row("status", loss.status)
    given.show_player(abstraction.game, loss.player)
    for name, solved in (("original game", loss.original_result), ("abstract game", result)):
        ending = f"{solved.status} after {solved.nodes:,} node(s) and {solved.seconds:.2f} s"
        reason = "" if solved.reason is None else f": {solved.reason}"
        show_row(name, f"{len(solved.strategy):,} information set(s), {ending}{reason}")
    units = given.units(result.settings.epsilon)
    show_row("original value", units.between(*loss.value))
    show_row("guarantee", units.between(*loss.guarantee))
    show_row("exploitability", units.between(*loss.achieved))
    show_row("least possible", units.between(*loss.least))
    given.show_notes(abstraction.game, result, is_listed)
