"""What a command's flags mean for an explicit game. `GameArgument` describes the methods."""

from __future__ import annotations

import os
from functools import cached_property
from typing import Any

from efgbnb.abstraction.abstraction import Abstraction, abstract
from efgbnb.cli import console
from efgbnb.cli.game_argument import GameArgument, Target
from efgbnb.cli.poker_flags import card_flags_given
from efgbnb.cli.text import show_row
from efgbnb.errors import GameError, prefixed
from efgbnb.model.play import check_labels
from efgbnb.model.settings import Settings
from efgbnb.model.strategy import Strategy
from efgbnb.tree.buckets import part_pattern
from efgbnb.tree.files.efg import read_game
from efgbnb.tree.files.mapping import read_mapping, write_template
from efgbnb.tree.game import TreeGame, explicit
from efgbnb.tree.strategy import fitted_strategy

_INFOSETS_SHOWN = 5
_RECALL = {
    "perfect": "perfect",
    "a-loss": "A-loss (all that is forgotten traces back to the player's own actions)",
    "general": "general (the player forgets things that it saw)",
    "absent-minded": "absent-minded (one play can meet the same information set twice)",
}


class TreeArgument(GameArgument):
    @cached_property
    def game(self) -> TreeGame:
        source = self.arguments.game
        if os.path.exists(source) and (flags := card_flags_given(self.arguments)):
            raise self._not_for_trees(flags[0])
        try:
            return explicit(read_game(source, limits=self.limits))
        except GameError as error:
            if not os.path.isfile(source) and "poker.read_" in str(error):
                raise GameError(
                    f"{source}: a card game is read from a file, not from a pipe"
                ) from None
            raise

    def check_evaluation(self, settings: Settings) -> None:
        if self.arguments.iteration is not None:
            raise self._not_for_trees("--iteration")

    def check_learning(self) -> None:
        _ = self.game  # if it is no game at all, reading it says why
        raise GameError(
            f"{self.arguments.game}: buckets are learned for card games, but this is an .efg file"
        )

    def _fit_stored(self, path: str, strategy: Strategy, target: Target) -> tuple[TreeGame, Any]:
        """The strategy is a card game's, and this may be that game's tree."""
        with prefixed(path):
            check_labels(self.game._table(strategy.player), strategy.infosets)
        return self.game, dict(strategy)

    def check_mapping_flags(self) -> None:
        if self.arguments.mapping is None and self.arguments.buckets is None:
            raise GameError("a MAPPING is needed; --template FILE writes one to fill in")

    def abstraction(self, settings: Settings) -> Abstraction:
        return self._mapped(self.arguments.player, self.arguments.by_part)

    def write_template(self, path: str) -> None:
        write_template(path, self.game, self.arguments.player)

    def load_for_report(self) -> tuple[Strategy, Abstraction | None]:
        game, arguments = self.game, self.arguments
        if arguments.betting is not None:
            raise self._not_for_trees("--betting")
        path = arguments.strategy
        _, player, play = self.load_strategy(path, arguments.player, arguments.any_game)
        with prefixed(path):
            strategy = fitted_strategy(game, player, play)
        if arguments.mapping is not None:
            abstraction = self._mapped(player, None)
            return abstraction.project(strategy), abstraction
        if arguments.splits:
            raise GameError("--splits needs an abstraction, and so --mapping")
        return strategy, None

    def info(self) -> dict[str, Any]:
        game = self.game
        if self.arguments.player is not None:
            raise self._not_for_trees("--player")
        return {
            "format": "efgbnb-info",
            "version": 1,
            "title": game.title,
            "nodes": game.num_nodes,
            "leaves": game.num_leaves,
            "depth": game.depth,
            "constant_sum": game.is_constant_sum,
            "players": [self._player_info(player + 1) for player in range(len(game.players))],
        }

    def show_info(self, data: dict[str, Any]) -> None:
        game = self.game
        show_row("title", game.title)
        for size in ("nodes", "leaves", "depth"):
            show_row(size, f"{data[size]:,}")
        show_row("constant-sum", "yes" if game.is_constant_sum else f"no: {game._sum_violation}")
        for player in data["players"]:
            console.show()
            show_row(f"player {player['player']}", player["name"])
            show_row("  information sets", f"{player['infosets']:,}")
            show_row("  sequences", f"{player['sequences']:,}")
            show_row("  recall", _RECALL[player["recall"]])
            table = game._table(player["player"])
            numbers = player["recall_infosets"]
            for place, number in enumerate(numbers[:_INFOSETS_SHOWN]):
                show_row("" if place else "  shown by", table[table.index_of_number[number]])
            if len(numbers) > _INFOSETS_SHOWN:
                show_row("", f"and {len(numbers) - _INFOSETS_SHOWN:,} more; --json lists them all")

    def _player_info(self, player: int) -> dict[str, Any]:
        recall = self.game.recall(player)
        return {
            "player": player,
            "name": self.game.players[player - 1],
            "infosets": len(self.game._table(player)),
            "sequences": self.game.num_sequences(player),
            "recall": recall.kind,
            "recall_infosets": list(recall.infosets),
        }

    def _mapped(self, player: int, by_part: str | None) -> Abstraction:
        game, path = self.game, self.arguments.mapping
        pattern = None if by_part is None else part_pattern(by_part)
        buckets = read_mapping(path, game, player, self.limits, pattern)
        with prefixed(path):
            by_position = self.arguments.by_position
            return abstract(game, buckets, player, by_position=by_position, by_part=pattern)

    def _not_for_trees(self, flag: str) -> GameError:
        source = self.arguments.game
        return GameError(f"{flag} is for card games, but {source} is read as an .efg file")
