"""`efgbnb info` for a card game: its rules, its sizes and its cost, with nothing built."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from typing import Any

from efgbnb.cards.cost import cost_of, in_bytes, in_time, memory_within, require_room
from efgbnb.cards.game import CardGame
from efgbnb.cards.rules import MOST_RAISES
from efgbnb.cli import console
from efgbnb.cli.buckets import bucket_counts
from efgbnb.cli.card_report import buckets_text
from efgbnb.cli.report import show_row
from efgbnb.errors import GameError


def facts_of(arguments: argparse.Namespace, game: CardGame, player: int) -> dict[str, Any]:
    setting, counts = game._setting, bucket_counts(arguments, game, read_files=True)
    cost = cost_of(setting, game._player(player), counts)
    try:
        require_room(setting, "a solve", cost.least)
        fits = True
    except GameError:
        fits = False
    return {
        "format": "efgbnb-card-info",
        "version": 1,
        "title": game.title,
        "rules": setting.rules.as_data(),
        "board": setting.deck.text(setting.board),
        "nodes": game.num_nodes,
        "leaves": game.num_leaves,
        "counted_in_full": setting.counts.complete,
        "hands": setting.num_hands,
        "player": player,
        "buckets": counts,
        "pass_seconds": cost.seconds,
        "pass_bytes": round(cost.of_pass),
        "solve_bytes": round(cost.full),
        "least_solve_bytes": round(cost.least),
        "fits": fits,
    }


def show(game: CardGame, facts: dict[str, Any]) -> None:
    show_row("title", game.title)
    _show_rules(game)
    console.show()
    over = "" if facts["counted_in_full"] else "more than "
    about = over or "about "
    for size in ("nodes", "leaves"):
        show_row(size, f"{over}{facts[size]:,}")
    show_row("hands by round", _by_round(f"{hands:,}" for hands in facts["hands"]))
    show_row("player", facts["player"])
    if any(facts["buckets"]):
        show_row("buckets", buckets_text(facts["buckets"]))
    seconds = in_time(facts["pass_seconds"])
    show_row("a pass", f"{about}{in_bytes(facts['pass_bytes'])}, and {seconds} on one thread")
    full, least = in_bytes(facts["solve_bytes"]), in_bytes(facts["least_solve_bytes"])
    show_row("a solve", about + full + f", or {least} with a weak upper bound" * (least != full))
    room = f"there is {in_bytes(memory_within(None))}"
    advice = "take a subgame, fewer bets or fewer buckets"
    show_row("fits here", f"yes: {room}" if facts["fits"] else f"no: {room}; {advice}")


def _show_rules(game: CardGame) -> None:
    setting, rules = game._setting, game._setting.rules
    show_row("deck", f"{setting.deck.size} cards: ranks {rules.ranks}, suits {rules.suits}")
    show_row("hole cards", rules.hole_cards)
    show_row("board cards", _by_round(rules.board_cards))
    show_row("ranking", rules.ranking)
    if setting.ranges is None:
        show_row("blinds", " and ".join(f"{blind:.12g}" for blind in rules.blinds))
    else:
        show_row("board", setting.deck.text(setting.board) or "none yet")
        show_row("pot", f"{sum(rules.blinds):.12g}")
        free = setting.masks & setting.board_mask == 0
        held = (f"{int((weights[free] > 0).sum()):,}" for weights in setting.weights)
        show_row("ranges", " and ".join(held) + " holdings")
    show_row("big blind", rules.big_blind)
    if rules.stack is not None:
        paid = 0 if setting.ranges is None else rules.blinds[0]
        stacks = " and ".join(f"{stack - paid:.12g}" for stack in rules.stacks or [rules.stack])
        show_row("stack", stacks + " left to bet" * bool(paid))
    if rules.bets is None:
        show_row("limit raises", _by_round(rules.raise_sizes))
    else:
        shares = (",".join(f"{share:g}" for share in some) or "none" for some in rules.bets)
        show_row("no-limit bets", f"{_by_round(shares)} of the pot, and all-in")
    if set(rules.max_raises) != {MOST_RAISES}:
        show_row("most raises", _by_round(rules.max_raises))
    show_row("first to act", _by_round(rules.first_players))


def _by_round(values: Iterable[object]) -> str:
    return " / ".join(map(str, values))
