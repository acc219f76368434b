"""`efgbnb info`: a game's sizes, and what each player forgets or what a solve will take."""

from __future__ import annotations

import argparse
from functools import partial
from typing import TYPE_CHECKING, Any

from efgbnb.cli import console
from efgbnb.cli.arguments import Commands, Exit
from efgbnb.cli.games import add_game, as_cards, load_game, not_for_trees
from efgbnb.cli.report import show_row

if TYPE_CHECKING:
    from efgbnb.game.game import Game

_INFOSETS_SHOWN = 5
_RECALL = {
    "perfect": "perfect",
    "a-loss": "A-loss (all that is forgotten traces back to the player's own actions)",
    "general": "general (the player forgets things that it saw)",
    "absent-minded": "absent-minded (one play can meet the same information set twice)",
}


def register(commands: Commands) -> None:
    summary = "show a game's sizes and each player's kind of recall, or a card game's cost"
    parser = commands.add_parser("info", help=summary, description=summary.capitalize() + ".")
    cards = add_game(parser)
    cards.add_argument("--player", type=int, metavar="N", help="whose solve to cost (default: 1)")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    game = load_game(arguments)
    if (cards := as_cards(game)) is not None:
        from efgbnb.cli import card_info

        player = 1 if arguments.player is None else arguments.player
        facts, show = card_info.facts_of(arguments, cards, player), partial(card_info.show, cards)
    elif arguments.player is not None:
        raise not_for_trees("--player", arguments.game)
    else:
        facts, show = _facts(game), partial(_show, game)
    if arguments.json:
        console.show_json(facts)
    else:
        show(facts)
    return Exit.OK


def _facts(game: Game) -> dict[str, Any]:
    players = []
    for player, name in enumerate(game.players, 1):
        recall = game.recall(player)
        players.append(
            {
                "player": player,
                "name": name,
                "infosets": len(game._table(player)),
                "sequences": game.num_sequences(player),
                "recall": recall.kind,
                "recall_infosets": list(recall.infosets),
            }
        )
    return {
        "format": "efgbnb-info",
        "version": 1,
        "title": game.title,
        "nodes": game.num_nodes,
        "leaves": game.num_leaves,
        "depth": game.depth,
        "constant_sum": game.is_constant_sum,
        "players": players,
    }


def _show(game: Game, facts: dict[str, Any]) -> None:
    show_row("title", game.title)
    for size in ("nodes", "leaves", "depth"):
        show_row(size, f"{facts[size]:,}")
    show_row("constant-sum", "yes" if game.is_constant_sum else f"no: {game._sum_violation}")
    for player in facts["players"]:
        console.show()
        show_row(f"player {player['player']}", player["name"])
        show_row("  information sets", f"{player['infosets']:,}")
        show_row("  sequences", f"{player['sequences']:,}")
        show_row("  recall", _RECALL[player["recall"]])
        table, numbers = game._table(player["player"]), player["recall_infosets"]
        for place, number in enumerate(numbers[:_INFOSETS_SHOWN]):
            show_row("" if place else "  shown by", table[table.index_of_number[number]])
        if len(numbers) > _INFOSETS_SHOWN:
            show_row("", f"and {len(numbers) - _INFOSETS_SHOWN:,} more; --json lists them all")
