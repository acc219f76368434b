"""`efgbnb abstract`: the least exploitable strategy that fits in an abstraction."""

from __future__ import annotations

import argparse
import os
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

from efgbnb._figures import Figures
from efgbnb._signals import signals_stop_solves
from efgbnb.cli import card_abstract, console, derived, report
from efgbnb.cli.arguments import (
    EXIT_STATUSES,
    Commands,
    Exit,
    add_player,
    check_output,
    exit_status,
)
from efgbnb.cli.card_flags import input_files
from efgbnb.cli.card_progress import note_how_to_stop, steps_shown
from efgbnb.cli.delivery import check_card_output, deliver, deliver_cards
from efgbnb.cli.games import add_game, as_cards, kind_of, load_game
from efgbnb.cli.limits import limits_of
from efgbnb.cli.saved import load_strategy, naming
from efgbnb.cli.settings import add_settings, settings_of
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.abstraction import Abstraction, Exploitability
    from efgbnb.game.game import Game
    from efgbnb.settings import Settings
    from efgbnb.strategy.result import Result
    from efgbnb.strategy.strategy import Strategy


def register(commands: Commands) -> None:
    summary = "solve an abstraction, and bound its exploitability in the original game"
    parser = commands.add_parser(
        "abstract",
        help=summary,
        description=f"{summary.capitalize()}. The abstract game and the original one are solved in "
        "turn, and the tolerances and limits apply to each.",
        epilog=EXIT_STATUSES,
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
    derived.add_outputs(parser, "the abstract game")
    parser.set_defaults(run=run)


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
    if kind_of(arguments.game, limits_of(arguments)) != "efg":
        if arguments.by_part is not None:
            raise GameError("--by-part is for explicit games; a card game's buckets go by hands")
        card_abstract.take_mapping(arguments)
    elif arguments.mapping is None and arguments.buckets is None:
        raise GameError("a MAPPING is needed; --template FILE writes one to fill in")
    settings = settings_of(arguments)
    inputs = [arguments.game, arguments.mapping, arguments.original_result, arguments.initial]
    derived.check_outputs(arguments, [*inputs, *input_files(arguments)])

    game = load_game(arguments)
    if (cards := as_cards(game)) is None:
        return _run_on(arguments, _read_abstraction(arguments, game), settings)
    check_card_output(arguments)
    with steps_shown(arguments, cards):
        return _run_on(
            arguments, card_abstract.read_abstraction(arguments, cards, settings), settings
        )


def _run_on(arguments: argparse.Namespace, abstraction: Abstraction, settings: Settings) -> int:
    original = _read_original(arguments, abstraction, settings)
    initial = _read_initial(arguments, abstraction)
    derived.save_game(arguments, abstraction.game)
    if arguments.no_solve:
        return Exit.OK

    if (cards := as_cards(abstraction.game)) is not None:
        note_how_to_stop(arguments, cards, settings)
    with signals_stop_solves() as termination:
        from efgbnb.abstraction.exploitability import settings_for_original

        figures = report.figures_for(abstraction.game, settings.epsilon)
        solve = partial(derived.solve_showing_progress, arguments, abstraction.player, figures)
        result = solve("abstract game", abstraction.game, settings, initial)
        if original is None:
            original = solve("original game", abstraction.original, settings_for_original(result))
        loss = abstraction.exploitability(result, original_result=original)
        facts = _facts(result, loss)
        if cards is None:
            deliver(arguments, facts, partial(_show, abstraction, result, loss, figures))
        else:
            deliver_cards(
                arguments, result, facts, partial(card_abstract.show, cards, result, loss)
            )
    # A saved solve that was once interrupted is only a limit now: another run would end the same.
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

    from efgbnb.formats.mapping.template import write_template

    game = load_game(arguments)
    if (cards := as_cards(game)) is None:
        write_template(path, game, arguments.player)
    else:
        card_abstract.write_template(path, cards)
    return Exit.OK


def _read_abstraction(arguments: argparse.Namespace, game: Game) -> Abstraction:
    from efgbnb.abstraction import abstract
    from efgbnb.formats.mapping.reader import read_mapping, read_part_mapping
    from efgbnb.game.label_parts import part_pattern

    path, player, limits = arguments.mapping, arguments.player, limits_of(arguments)
    pattern = None if arguments.by_part is None else part_pattern(arguments.by_part)
    buckets = (
        read_mapping(path, game, player, limits)
        if pattern is None
        else read_part_mapping(path, game, player, pattern, limits)
    )
    with naming(path):
        return abstract(game, buckets, player, by_position=arguments.by_position, by_part=pattern)


def _read_original(
    arguments: argparse.Namespace, abstraction: Abstraction, settings: Settings
) -> Result | None:
    """A result that does not fit is refused now, and not after a long solve."""
    if arguments.original_result is None:
        return None
    from efgbnb.abstraction.exploitability import vouched_original
    from efgbnb.formats.result_file import read_result

    original = read_result(arguments.original_result, limits=limits_of(arguments))
    with naming(arguments.original_result):
        return vouched_original(abstraction.original, abstraction.player, original, settings)


def _read_initial(arguments: argparse.Namespace, abstraction: Abstraction) -> Strategy | None:
    if (path := arguments.initial) is None:
        return None
    _, saved = load_strategy(
        path, abstraction.original, abstraction.player, limits_of(arguments), any_game=True
    )
    with naming(path):
        return abstraction.project(saved)


def _facts(result: Result, loss: Exploitability) -> dict[str, Any]:
    def summary(solved: Result) -> dict[str, Any]:
        names = ("status", "lower_bound", "upper_bound", "nodes", "seconds")
        facts = {name: getattr(solved, name) for name in names}
        return {"infosets": len(solved.strategy), **facts, "settings": asdict(solved.settings)}

    data = loss.to_dict()
    strategy = {"strategy": data.pop("strategy")} if "strategy" in data else {}
    solves = {"abstract_game": summary(result), "original_game": summary(loss.original_result)}
    return {**data, **solves, **strategy}


def _show(
    abstraction: Abstraction, result: Result, loss: Exploitability, figures: Figures, saved: bool
) -> None:
    if not saved:
        report.show_strategy("strategy in the abstract game", result.strategy)
    report.show_row("status", loss.status)
    report.show_row("player", report.player_name(abstraction.game, loss.player))
    for name, solved in (("original game", loss.original_result), ("abstract game", result)):
        report.show_row(name, f"{len(solved.strategy):,} information set(s), {report.work(solved)}")
    for name, (lower, upper) in report.intervals(loss):
        report.show_row(name, f"{figures.below(lower)} to {figures.above(upper)}")
