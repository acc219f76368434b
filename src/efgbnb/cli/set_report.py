"""`efgbnb report`: what a saved strategy does in each information set."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from efgbnb._text import printable
from efgbnb.cli import console
from efgbnb.cli.arguments import Commands, Exit, add_opponent, add_quiet, check_output
from efgbnb.cli.card_flags import input_files
from efgbnb.cli.card_progress import steps_shown
from efgbnb.cli.games import add_game, as_cards, load_game, not_for_trees
from efgbnb.cli.identity import add_any_game
from efgbnb.cli.limits import limits_of
from efgbnb.cli.saved import has_other_buckets, load_for_cards, load_strategy, naming
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.abstraction import Abstraction
    from efgbnb.cards.game import CardGame
    from efgbnb.game.game import Game
    from efgbnb.strategy.strategy import Strategy

_ROWS_SHOWN = 200


def register(commands: Commands) -> None:
    summary = "show how often a saved strategy reaches each information set, and its values there"
    parser = commands.add_parser("report", help=summary, description=summary.capitalize() + ".")
    add_game(parser)
    add = parser.add_argument
    add("strategy", metavar="STRATEGY", help="a saved result or strategy of GAME")
    add("--player", type=int, metavar="N", help="whose strategy it is, if the file does not say")
    add("--opponent", metavar="FILE", help="the opponent's strategy (default: a best response)")
    add("--betting", metavar="B", help="in a card game, only the sets after this betting")
    add("--rows", type=int, metavar="N", help=f"print at most N sets (default: {_ROWS_SHOWN})")
    add("--csv", metavar="FILE", help="instead of printing, save all sets (.gz compresses it)")
    add("--mapping", metavar="FILE", help="report on this abstraction of an .efg file")
    add("--by-position", action="store_true", help="pair merged actions whatever their labels")
    add("--splits", action="store_true", help="instead, rank merged sets by the gain of splitting")
    add_opponent(parser)
    add_any_game(parser)
    add_quiet(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    _check(arguments)
    game = load_game(arguments)
    with steps_shown(arguments, cards := as_cards(game)):
        strategy, abstraction = (
            _of_tree(arguments, game) if cards is None else _of_cards(arguments, cards)
        )
        if not arguments.splits:
            _show_report(arguments, game, abstraction, strategy)
        elif abstraction is None:
            source = "--mapping" if cards is None else "a strategy with buckets"
            raise GameError(f"--splits needs an abstraction, and so {source}")
        else:
            _show_splits(arguments, abstraction, strategy)
    return Exit.OK


def _check(arguments: argparse.Namespace) -> None:
    if arguments.rows is not None and arguments.rows < 0:
        raise GameError(f"--rows must be at least 0, not {arguments.rows}")
    if arguments.by_position and arguments.mapping is None:
        raise GameError("--by-position needs --mapping")
    for flag in ("opponent", "betting", "csv"):
        if arguments.splits and getattr(arguments, flag) is not None:
            raise GameError(f"--{flag} does not apply to --splits")
    if arguments.csv is not None:
        if arguments.rows is not None:
            raise GameError("--rows does not apply to --csv, which saves all sets")
        inputs = [arguments.game, arguments.strategy, arguments.opponent, arguments.mapping]
        check_output(arguments.csv, *filter(None, [*inputs, *input_files(arguments)]))


def _of_tree(arguments: argparse.Namespace, game: Game) -> tuple[Strategy, Abstraction | None]:
    from efgbnb.strategy.fitting import fitted_strategy

    if arguments.betting is not None:
        raise not_for_trees("--betting", arguments.game)
    limits = limits_of(arguments)
    player, saved = load_strategy(
        arguments.strategy, game, arguments.player, limits, any_game=arguments.any_game
    )
    with naming(arguments.strategy):
        strategy = fitted_strategy(game, player, saved, "given")
    if arguments.mapping is None:
        return strategy, None

    from efgbnb.abstraction import abstract
    from efgbnb.formats.mapping.reader import read_mapping

    buckets = read_mapping(arguments.mapping, game, player, limits)
    with naming(arguments.mapping):
        abstraction = abstract(game, buckets, player, by_position=arguments.by_position)
    return abstraction.project(strategy), abstraction


def _of_cards(arguments: argparse.Namespace, game: CardGame) -> tuple[Strategy, Abstraction | None]:
    from efgbnb.abstraction.cards import CardAbstraction
    from efgbnb.strategy.card_fitting import card_strategy

    if arguments.mapping is not None:
        raise GameError("--mapping is for .efg files; a card game's strategy brings its buckets")
    seen, player, saved = load_for_cards(
        arguments, arguments.strategy, game, arguments.player, any_game=arguments.any_game
    )
    if has_other_buckets(seen, saved):
        raise GameError(
            f"{arguments.strategy}: the strategy has other buckets; it brings its own, so leave "
            "--buckets out"
        )
    with naming(arguments.strategy):
        strategy = card_strategy(seen, player, saved)
    if strategy._stored.by_hand:
        return strategy, None
    abstraction = CardAbstraction(game, list(strategy._stored.buckets), player)
    return type(strategy)(strategy._stored, strategy._weights), abstraction


def _show_report(
    arguments: argparse.Namespace, game: Game, abstraction: Abstraction | None, strategy: Strategy
) -> None:
    from efgbnb.reports.reporting import report

    opponent, cards = None, as_cards(game)
    if arguments.opponent is not None:
        if len(game.players) == 1:
            raise GameError("--opponent needs a game of two players")
        _, opponent = load_strategy(
            arguments.opponent,
            game,
            3 - strategy.player,
            limits_of(arguments),
            any_game=arguments.any_game,
        )
    if cards is not None and arguments.betting is not None:
        cards._setting.betting.decision(arguments.betting, strategy.player)  # before the passes
    found = report(
        game if abstraction is None else abstraction.game,
        strategy,
        opponent=opponent,
        refine_opponent=arguments.refine_opponent,
        own_payoffs=arguments.own_payoffs,
    )
    found = found if arguments.betting is None else found.at(arguments.betting)
    if arguments.csv is None:
        console.show(found.table(_ROWS_SHOWN if arguments.rows is None else arguments.rows))
    else:
        found.write_csv(arguments.csv)


def _show_splits(
    arguments: argparse.Namespace, abstraction: Abstraction, strategy: Strategy
) -> None:
    from efgbnb.abstraction.splits import rank_splits
    from efgbnb.reports.text import aligned

    splits = rank_splits(abstraction, strategy, own_payoffs=arguments.own_payoffs)
    shown = splits[: _ROWS_SHOWN if arguments.rows is None else arguments.rows]
    rows = [[printable(s.label), f"{s.members:,}", f"{s.estimate:.4g}"] for s in shown]
    console.show("\n".join(aligned([["label", "members", "estimate"], *rows], ["label"])))
    if len(shown) < len(splits):
        console.show(f"... and {len(splits) - len(shown):,} more")
    console.show("The estimates only rank. To prove a gain, split and solve again.")
