"""The GAME of a command. The commands see only this class, and so not the kind of game."""

from __future__ import annotations

import argparse
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Any, Literal, TypeAlias

from efgbnb.abstraction.abstraction import Abstraction
from efgbnb.api import backend_of, backend_of_file, read_result
from efgbnb.cli.flags import limits_of
from efgbnb.cli.output import deliver_json
from efgbnb.cli.seats import read_seats
from efgbnb.cli.text import player_name, show_bounds, show_locks, show_row, show_strategy
from efgbnb.common.figures import Figures
from efgbnb.errors import GameError, prefixed
from efgbnb.model.backend import SavedStrategy
from efgbnb.model.game import Game
from efgbnb.model.play import check_labels, check_player
from efgbnb.model.result import Result, mismatch, refuse_mismatch
from efgbnb.model.settings import Settings
from efgbnb.model.solution import Players, Solution, result_of_seat
from efgbnb.model.strategy import Strategy
from efgbnb.tree.game import explicit

Target: TypeAlias = Literal["original", "buckets", "start"]
"""What a strategy is loaded for: `game`, or else `game_for` its player. A strategy with other
buckets than that game's is refused, unless it is only to be the start of a solve."""

# Of a strategy that is printed as text.
_MOST_SETS_SHOWN = 300


class GameArgument(ABC):
    """A game, with what the command's flags mean for its kind and how its results are shown.

    The game is read only when it is first used, so that flags and files are checked before that.
    """

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        self.limits = limits_of(arguments)

    @cached_property
    @abstractmethod
    def game(self) -> Game:
        """As the file or the name gives it, with no buckets."""

    def require_tree(self, work: str) -> None:
        """Refuse a game that is too large to write out."""
        return

    def check_solve(self, settings: Settings) -> None:
        """Refuse at once a solve that would not fit."""
        return

    def check_original_solve(self, settings: Settings, purpose: str) -> None:
        """The same for a solve without buckets."""
        return

    def check_evaluation(self, settings: Settings) -> None:
        """The same for an evaluation or an estimate."""
        return

    @abstractmethod
    def check_learning(self) -> None:
        """Refuse a game whose buckets cannot be learned, or not be saved as the flags ask."""

    def note_how_to_stop(self, settings: Settings) -> None:
        """If the solve is not likely to end by itself."""
        return

    def steps_shown(self) -> AbstractContextManager[None]:
        """Within the block, a long set-up says what it is doing."""
        return nullcontext()

    def game_for(self, player: Players) -> Game:
        """With the buckets that the flags give this player. Making them may take long."""
        return self.game

    def load_strategy(
        self, path: str, player: int | None, any_game: bool, target: Target = "original"
    ) -> tuple[Game, int, Any]:
        """The target game, whose strategy it is, and its play.

        Without `player` the file says, or it is 1. With `any_game`, a result need not have the
        game's fingerprint. Another game's file is refused before buckets are made, if possible.
        """
        game = self.game
        saved = self._read(path, player)
        player = game._player((saved.player or 1) if player is None else player)
        if isinstance(saved.play, Strategy):
            self._check(path, saved, game, player, any_game)
            game, play = self._fit_stored(path, saved.play, target)
            return game, player, play
        if target != "original":
            if saved.infosets or isinstance(saved.play, list):
                self.require_tree(f"{path}: a strategy in JSON")
            game = self.game_for(player)
        self._check(path, saved, game, player, any_game)
        return game, player, saved.play

    def load_result(self, path: str, player: int) -> Result:
        """Of a file with both seats, this player's."""
        found: Solution | Result = read_result(path, limits=self.limits)
        return result_of_seat(found, player) if isinstance(found, Solution) else found

    def has_solution(self, path: str) -> bool:
        """Whether the file has the strategies of both seats."""
        return False

    def load_solution(self, path: str, any_game: bool) -> Solution | Result:
        """The file's Solution, or its one Result. Any buckets will do."""
        found = read_seats(path, self.limits)
        for result in found.results if isinstance(found, Solution) else [found]:
            with prefixed(path):
                if not any_game:
                    refuse_mismatch(mismatch(self.game, result), "add --any-game")
                backend_of(self.game).strategy(self.game, result.player, result.strategy)
        return found

    def show_solution(self, solution: Solution, is_saved: bool) -> None:
        for result in solution.results:
            show_row("player", result.player)
            show_locks(result.locked)
            show_bounds(result, self.units(result.settings.epsilon))
        self.show_exploitability(solution)
        if not is_saved:
            show_row("strategies", "-o FILE saves them")

    def show_exploitability(self, solution: Solution) -> None:
        under = ", only under the locks" * bool(solution.results[0].locked)
        show_row("exploitability", self.units().between(*solution.exploitability) + under)

    @abstractmethod
    def _fit_stored(self, path: str, strategy: Strategy, target: Target) -> tuple[Game, Any]:
        """The target game and the play in it, of a strategy that was saved with its own game."""

    def load_locks(self, game: Game) -> dict[int, Any] | None:
        locks: dict[int, Any] = {}
        for named, path in self.arguments.lock:
            saved = self._read(path, named)
            if (player := saved.player if named is None else named) is None:
                raise GameError(
                    f"{path}: the file does not say whose play it is; write --lock 2={path} or 1="
                )
            self._check(path, saved, game, player, self.arguments.any_game, "lock")
            if player in locks:
                raise GameError(f"--lock is given twice for player {player}; put both in one file")
            locks[player] = saved.play
        return locks or None

    @abstractmethod
    def check_mapping_flags(self) -> None:
        """Refuse the flags of `efgbnb abstract` that do not suit the game."""

    @abstractmethod
    def abstraction(self, settings: Settings) -> Abstraction:
        """The one that `efgbnb abstract` is to solve."""

    @abstractmethod
    def write_template(self, path: str) -> None: ...

    @abstractmethod
    def load_for_report(self) -> tuple[Strategy, Abstraction | None]:
        """The strategy of `efgbnb report`, and the abstraction that it belongs to, if any."""

    @abstractmethod
    def info(self) -> dict[str, Any]:
        """The JSON data of `efgbnb info`."""

    @abstractmethod
    def show_info(self, data: dict[str, Any]) -> None: ...

    def units(self, resolution: float = math.inf) -> Figures:
        return Figures(self.game._largest_payoff, resolution)

    def can_list(self, strategy: Strategy, most: int) -> bool:
        """Whether to list all its sets. `most` limits only games that may have billions."""
        return True

    def show_if_small(self, heading: str, strategy: Strategy) -> bool:
        if is_small := self.can_list(strategy, _MOST_SETS_SHOWN):
            show_strategy(heading, strategy)
        return is_small

    def show_player(self, game: Game, player: int) -> None:
        """`game` is the one that was solved."""
        show_row("player", player_name(game, player))

    def show_notes(self, game: Game, result: Result, is_listed: bool) -> None:
        """`is_listed` says whether the strategy was printed or saved."""
        if not is_listed:
            show_row("strategy", "too large to print; -o FILE saves it")

    def deliver(
        self, result: Result | Solution, data: dict[str, Any], show: Callable[[bool], None]
    ) -> None:
        """Save and print the outcome of a solve. `deliver_json` describes `show`."""
        deliver_json(self.arguments, data, show)

    def _read(self, path: str, player: int | None) -> SavedStrategy:
        return backend_of_file(path).read_strategy(path, self.limits, player)

    def _check(
        self,
        path: str,
        saved: SavedStrategy,
        game: Game,
        player: int,
        any_game: bool,
        noun: str = "strategy",
    ) -> None:
        with prefixed(path):
            check_player(saved.player, game._player(player), noun)
            if not any_game:
                refuse_mismatch(saved.mismatch(game), "add --any-game")
            if saved.infosets:
                check_labels(explicit(game)._table(player), saved.infosets, noun)
