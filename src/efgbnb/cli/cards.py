"""What a command's flags mean for a card game. `GameArgument` describes the methods."""

from __future__ import annotations

import argparse
import logging
import math
import os
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cached_property
from typing import Any, cast

import numpy as np

from efgbnb import poker
from efgbnb.abstraction.abstraction import Abstraction
from efgbnb.api import players_of
from efgbnb.cards import solve as card_solve
from efgbnb.cards.abstraction import CardPartition, SharedPartition
from efgbnb.cards.clustering import equity_maps, feature_maps
from efgbnb.cards.cost import require_evaluation
from efgbnb.cards.files.buckets import BucketOptions, read_maps
from efgbnb.cards.files.results import format_of
from efgbnb.cards.files.slumbot import files_of_strategy
from efgbnb.cards.files.strategies import is_from_other_tool
from efgbnb.cards.game import MOST_NODES, CardGame
from efgbnb.cards.layout import RoundMap, count_of
from efgbnb.cards.method import is_sampled
from efgbnb.cards.play import NAMED_PLAYS, card_strategy, named_play
from efgbnb.cards.rules import CHIP_PLACES, Ranking, checked_chips
from efgbnb.cards.strategy import CardStrategy
from efgbnb.cli import console
from efgbnb.cli.game_argument import GameArgument, Target
from efgbnb.cli.output import print_result, save_result
from efgbnb.cli.parser import flags_given
from efgbnb.cli.poker_flags import (
    Entry,
    bets_given,
    bucket_options,
    check_bucket_output,
    check_card_flags,
)
from efgbnb.cli.poker_text import (
    UNPROVED,
    ChipsAndMbb,
    buckets_text,
    card_info,
    is_unproved,
    show_card_info,
)
from efgbnb.cli.seats import files_of_seats
from efgbnb.cli.text import show_row
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, prefixed, printable, warn
from efgbnb.io.kinds import FileKind, is_card_result
from efgbnb.model.game import Game
from efgbnb.model.result import Result
from efgbnb.model.settings import Settings
from efgbnb.model.solution import SOLUTION_FORMAT, Players, Solution
from efgbnb.model.strategy import Strategy

# A smaller game is set up before its steps could be read.
_FEWEST_NODES_SHOWN = 100_000
_MOST_TEMPLATE_ROWS = 5_000_000


class CardArgument(GameArgument):
    def __init__(self, arguments: argparse.Namespace, kind: FileKind) -> None:
        super().__init__(arguments)
        self._file_kind = kind

    @cached_property
    def game(self) -> CardGame:
        check_card_flags(self.arguments)
        return card_game(self.arguments, self.arguments.game, self._file_kind, self.limits)

    def require_tree(self, work: str) -> None:
        if (game := self.game).num_nodes > MOST_NODES:
            over = "" if game._spec.counts.complete else "more than "
            raise GameError(
                f"{work} needs the game's tree, which is written out only up to {MOST_NODES:,} "
                f"nodes; {game.title} has {over}{game.num_nodes:,}"
            )

    def check_solve(self, settings: Settings) -> None:
        self._require_solvable(self._bucket_counts(), settings)
        self._check_output()

    def check_original_solve(self, settings: Settings, purpose: str) -> None:
        work = f"the solve without buckets, which {purpose} needs,"
        self._require_solvable([None] * self.game.rounds, settings, work)

    def check_evaluation(self, settings: Settings) -> None:
        """Without --buckets the strategy may bring its own, so this takes the fewest."""
        game = self.game
        counts = [1] * game.rounds if self.arguments.buckets is None else self._bucket_counts()
        for player in players_of(game, self.arguments.player or 1):
            require_evaluation(game._spec, player, counts, settings.threads, settings.memory_limit)

    def check_learning(self) -> None:
        dealt = self.game._spec.dealt
        path = self.arguments.bucket_output
        if path is not None and not path.lower().endswith(".npz"):
            check_bucket_output(path)
            if not all(dealt[1:]):
                raise GameError(
                    f"{path}: this game has two rounds with the same cards; save as .npz"
                )
        self._check_output()

    def _require_solvable(
        self, counts: Sequence[int | None], settings: Settings, work: str = "a solve"
    ) -> None:
        """Refuse, with the estimate, a game that would not fit with these numbers of buckets."""
        for player in players_of(self.game, self.arguments.player):
            is_sampled(self.game._spec, player, counts, settings, work)
        if settings.method != "auto":
            self.require_tree(f"--method {settings.method}")

    def _check_output(self) -> None:
        """The result is binary, which its user should learn before the solve."""
        if (path := self.arguments.output) is None:
            return
        if console.is_output(path) and sys.stdout.isatty():
            raise GameError(
                f"{path}: a card game's result is binary; --json prints all but its strategy"
            )
        if path.lower().endswith((".json", ".gz")):
            warn(
                f"{path}: a card game's result is saved as .npz, whatever the name; "
                "--json prints JSON"
            )

    def note_how_to_stop(self, settings: Settings) -> None:
        is_endless = settings.time_limit is None and self._is_beyond_search(settings)
        if is_endless and not self.arguments.quiet:
            console.note(
                "with no --time-limit this may run long; Ctrl-C ends it with the best strategy"
            )

    def steps_shown(self) -> AbstractContextManager[None]:
        def show(record: logging.LogRecord) -> None:
            if getattr(record, "is_step", False):
                text = printable(record.getMessage())
                console.note(re.sub(r"(?<= )\d{4,}(?= )", lambda n: f"{int(n[0]):,}", text))

        if self.arguments.quiet or self.game.num_nodes < _FEWEST_NODES_SHOWN:
            return nullcontext()
        logger = logging.getLogger("efgbnb")
        return console.listening(logger, min(logger.getEffectiveLevel(), logging.INFO), show)

    def game_for(self, player: Players) -> CardGame:
        if self.arguments.buckets is not None and player == "both":
            return SharedPartition(self.game, self._maps()).game
        if self.arguments.buckets is not None:
            return self._partition(cast(int, player)).game
        bucket_options(self.arguments, has_files=False)
        return self.game

    def load_strategy(
        self, path: str, player: int | None, any_game: bool, target: Target = "original"
    ) -> tuple[Game, int, Any]:
        """It may also be another tool's, or one of the plays that have a name."""
        is_named = path in NAMED_PLAYS and not os.path.lexists(path)
        iteration = getattr(self.arguments, "iteration", None)
        if iteration is not None and not os.path.isdir(path):
            raise GameError("--iteration needs a folder with slumbot2019's strategy")
        if not is_named and not is_from_other_tool(path):
            return super().load_strategy(path, player, any_game, target)
        player = self.game._player(1 if player is None else player)
        if os.path.isdir(path):
            with prefixed(path):
                files_of_strategy(self.game, path, player, iteration)  # before the buckets are made
        game = self.game_for(player)
        if is_named:
            strategy = named_play(game, player, path)
        else:
            strategy = poker.read_strategy(
                game, path, player, iteration=iteration, limits=self.limits
            )
        return self.game if target == "original" else game, player, strategy

    def has_solution(self, path: str) -> bool:
        is_one_file = is_card_result(path) and format_of(path) == SOLUTION_FORMAT
        return is_one_file or bool(files_of_seats(path))

    def show_solution(self, solution: Solution, is_saved: bool) -> None:
        layout = cast(CardStrategy, solution.results[0].strategy)._layout
        if not layout.per_hand:
            show_row("buckets", buckets_text(layout.counts))
        super().show_solution(solution, is_saved)
        if any(map(is_unproved, solution.results)):
            show_row("note", UNPROVED)

    def _fit_stored(self, path: str, strategy: Strategy, target: Target) -> tuple[CardGame, Any]:
        """It must have the rules of the game, but may have any buckets."""
        original, player = self.game, strategy.player
        with prefixed(path):
            card_strategy(original, player, strategy)
        game = original if target == "original" else self.game_for(player)
        layout = game._abstracted
        if layout is None or layout.is_like(cast(CardStrategy, strategy)._layout):
            return game, strategy
        if target == "start":  # the solve carries it over
            return game, strategy
        raise GameError(
            f"{path}: the strategy has other buckets; it brings its own, so leave --buckets out"
        )

    def check_mapping_flags(self) -> None:
        """From here on, MAPPING is as if it were given with --buckets."""
        arguments = self.arguments
        if arguments.by_part is not None:
            raise GameError("--by-part is for explicit games; a card game's buckets go by hands")
        if arguments.by_position:
            raise GameError(
                "--by-position is for .efg files; a card game's buckets share all actions"
            )
        if arguments.mapping is not None:
            if arguments.buckets is not None:
                raise GameError("give the buckets as MAPPING or with --buckets, but not both")
            arguments.buckets = arguments.mapping
        elif arguments.buckets is None:
            raise GameError("--buckets or a MAPPING is needed; --template FILE writes one to edit")

    def abstraction(self, settings: Settings) -> Abstraction:
        """Refuses at once what would fail only after the buckets, or after the first solve."""
        arguments = self.arguments
        counts = self._bucket_counts()
        self._check_output()
        if arguments.write_game is not None:
            self.require_tree("--write-game")
        if not arguments.no_solve:
            self._require_solvable(counts, settings)
            if arguments.original_result is None:
                self.check_original_solve(settings, "exploitability")
        return Abstraction(self._partition(arguments.player))

    def write_template(self, path: str) -> None:
        """Each hand starts in a bucket of its own, so the file is a valid MAPPING as it stands."""
        game = self.game
        hands = game._spec.num_hands
        if path.lower().removesuffix(".gz").endswith((".json", ".tsv")):
            raise GameError(f"{path}: a card game's template is a .csv or an .npz file")
        if sum(hands) > _MOST_TEMPLATE_ROWS:
            raise GameError(
                f"{game.title} has {sum(hands):,} hands, and a template lists at most "
                f"{_MOST_TEMPLATE_ROWS:,}; take a subgame"
            )
        poker.write_buckets(game, [np.arange(count) for count in hands], path)

    def load_for_report(self) -> tuple[Strategy, Abstraction | None]:
        original, arguments = self.game, self.arguments
        if arguments.mapping is not None:
            raise GameError(
                "--mapping is for .efg files; a card game's strategy brings its buckets"
            )
        path, player = arguments.strategy, arguments.player
        if player is None and arguments.betting is not None and self.has_solution(path):
            tree = original._layout(1).spec.betting
            player = int(tree.mover[tree.decision(arguments.betting)]) + 1
        game, player, play = self.load_strategy(path, player, arguments.any_game, "buckets")
        with prefixed(path):
            strategy = card_strategy(cast(CardGame, game), player, play)
        if arguments.betting is not None:
            # Refuses a wrong betting now, and not after the passes.
            original._spec.betting.decision(arguments.betting, player)
        if not (strategy._stored.per_hand or strategy._stored.is_compact):
            partition = CardPartition(original, strategy._stored.maps, player)
            return strategy._as_stored(), Abstraction(partition)
        if arguments.splits:
            raise GameError("--splits needs an abstraction, and so a strategy with buckets")
        return strategy, None

    def info(self) -> dict[str, Any]:
        player = 1 if self.arguments.player is None else self.arguments.player
        is_read = [isinstance(entry, str) for entry in self._bucket_entries()]
        return card_info(self.game, player, self._bucket_counts(read_files=True), is_read)

    def show_info(self, data: dict[str, Any]) -> None:
        show_card_info(self.game, data)

    def units(self, resolution: float = math.inf) -> ChipsAndMbb:
        return ChipsAndMbb(self.game, resolution)

    def can_list(self, strategy: Strategy, most: int) -> bool:
        return strategy._is_quick_to_list(most) and len(strategy) <= most

    def show_player(self, game: Game, player: int) -> None:
        super().show_player(game, player)
        if (layout := cast(CardGame, game)._abstracted) is not None:
            show_row("buckets", buckets_text(layout.counts))

    def show_notes(self, game: Game, result: Result, is_listed: bool) -> None:
        layout = cast(CardGame, game)._abstracted
        is_open = result.status != "optimal" and self._is_beyond_search(result.settings)
        if is_unproved(result):
            show_row("note", UNPROVED)
        elif result._is_trained and result.status != "optimal":
            show_row("note", "training gives no useful upper bound; --player both does")
        elif is_open and layout is not None and layout.forgets():
            upper = "the upper bound is the refinement's (a player who recalls its buckets)"
            show_row("note", f"{upper}, so the gap stays open")
        super().show_notes(game, result, is_listed)

    def deliver(
        self, result: Result | Solution, data: dict[str, Any], show: Callable[[bool], None]
    ) -> None:
        """What is saved is `result`, since `data` lacks a card game's strategy."""
        path = self.arguments.output
        if path is not None and (failure := save_result(result, path)):
            with suppress(GameError, BrokenPipeError):  # the error must still name the spare file
                print_result(self.arguments, data, show)
            raise GameError(failure)
        if path is None or not console.is_output(path):
            print_result(self.arguments, data, show)

    def _is_beyond_search(self, settings: Settings) -> bool:
        """Whether the tree is too large for branch and bound, so that the gap may never close."""
        return settings.method == "auto" and self.game.num_nodes > card_solve.MOST_SEARCHED_NODES

    def _partition(self, player: int) -> CardPartition:
        player = self.game._player(player)
        return CardPartition(self.game, self._maps(), player)

    def _maps(self) -> list[RoundMap]:
        """Reads and computes the buckets, and saves them for --write-buckets."""
        game = self.game
        found = self._bucket_files()
        counts = [entry if isinstance(entry, int) else None for entry in self._bucket_entries()]
        # The seed is not --seed, so that every command makes the same buckets of the same flags.
        made: Sequence[RoundMap]
        if self.arguments.bucket_kind == "potential-aware":
            made = poker.potential_aware_buckets(game, counts, seed=0)
        elif self.arguments.bucket_kind == "features":
            made = feature_maps(game, counts, seed=0)
        elif self.arguments.bucket_kind == "textures":
            made = poker.texture_buckets(game, counts, seed=0)
        else:
            made = equity_maps(game, counts)
        buckets = [read if new is None else new for read, new in zip(found, made, strict=True)]
        if self.arguments.write_buckets is not None:
            poker.write_buckets(game, buckets, self.arguments.write_buckets)
        return buckets

    def _bucket_counts(self, *, read_files: bool = False) -> list[int | None]:
        """By round, the most buckets, without computing any. An unread file counts as one."""
        files = self._bucket_files() if read_files else None
        counts: list[int | None] = []
        for round_, entry in enumerate(self._bucket_entries()):
            if isinstance(entry, str):
                counts.append(1 if files is None else count_of(files[round_]))
            else:
                counts.append(entry and min(entry, self.game.num_hands(round_ + 1)))
        return counts

    def _bucket_entries(self) -> list[Entry]:
        game = self.game
        entries: str | list[Entry] | None = self.arguments.buckets
        if not isinstance(entries, list):
            return [entries] * game.rounds
        check_rounds(entries, game)
        return entries

    def _bucket_files(self) -> list[RoundMap]:
        game = self.game
        entries = self._bucket_entries()
        paths = dict.fromkeys(entry for entry in entries if isinstance(entry, str))
        options = BucketOptions(**bucket_options(self.arguments, bool(paths)))
        files = {path: read_maps(game, path, options, self.limits) for path in paths}
        found: list[RoundMap] = [None] * game.rounds
        for round_, entry in enumerate(entries):
            if isinstance(entry, str):
                found[round_] = files[entry][round_]
                if found[round_] is None and isinstance(self.arguments.buckets, list):
                    raise GameError(f"{entry}: the file has no buckets for round {round_ + 1}")
        return found


def check_rounds(entries: Sequence[Entry], game: CardGame, flag: str = "--buckets") -> None:
    if len(entries) != game.rounds:
        example = ",".join(["all"] * (game.rounds > 1) + ["10"] * max(game.rounds - 1, 1))
        raise GameError(
            f"{flag} needs an entry for each of the {game.rounds} round(s) of {game.title}, "
            f"as in {example}, but has {len(entries)}"
        )


def card_game(
    arguments: argparse.Namespace, source: str, kind: FileKind, limits: Limits
) -> CardGame:
    """The game of a name or a file, as the flags change it."""
    bets = bets_given(arguments)
    stack = arguments.stack
    big_blind = arguments.big_blind
    if arguments.range_order is not None and arguments.ranges is None:
        raise GameError("--range-order needs --ranges")
    given = flags_given(arguments, "board", "ranges", "pot")
    if kind == "endgame":
        if given := given + flags_given(arguments, "big_blind"):
            raise GameError(f"{given[0]} does not apply to the endgame {source}, which has its own")
        game = poker.read_endgame(source, bets=bets, limits=limits)
        return _amended(game, arguments.ranking, stack, paid=game._spec.rules.blinds[0])
    if given and arguments.pot is None:
        raise GameError(f"{given[0]} needs --pot, the chips in the middle as the subgame starts")
    # In a subgame the bets go by its own rounds, and the stack is what is left.
    whole_game_bets = None if given else bets
    if kind == "name":
        game = poker.game(source, bets=whole_game_bets, big_blind=big_blind)
    else:
        game = poker.read_game(source, bets=whole_game_bets, big_blind=big_blind, limits=limits)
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
    spec = game._spec.amended(ranking=ranking or game._spec.rules.ranking)
    if stack is not None:
        total = round(paid + checked_chips("--stack", stack), CHIP_PLACES)
        spec = spec.amended(stack=total, stacks=None)
    return CardGame(spec)
