"""One player's part of a mapping that has every player's sets by label, as OpenSpiel's have."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from efgbnb.game.game import Game
from efgbnb.game.infosets import InfosetTable
from efgbnb.strategy.keys import number_in
from efgbnb.strategy.partial import keyed, warn_at


def own_part(game: Game, player: int, given: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """The mapping as it is, unless its keys are all labels and some are other players'."""
    table = game._table(player)
    if not all(isinstance(key, str) for key in given):
        return given
    foreign = given.keys() - set(table.labels)
    if not foreign or all(number_in(key) in table.index_of_number for key in given):
        return given
    others = (other for other in range(1, len(game.players) + 1) if other != player)
    if foreign.difference(*(game._table(other).labels for other in others)):
        return given
    part = {key: play for key, play in given.items() if key not in foreign}
    return part | _rows_by_number(table, part)


def _rows_by_number(table: InfosetTable, given: Mapping[str, Any]) -> dict[str, list[Any]]:
    """OpenSpiel numbers actions across the whole game, and a set has its legal ones in that order.

    A play may list illegal ones with 0, or leave legal ones out. Those that have a number for just
    each action show what the actions' names stand for in the others.
    """
    rows, unclear, numbers_of_name = {}, [], dict[str, set[int]]()
    for index, (_, label, actions) in enumerate(table):
        if not (play := _by_number(given.get(label), actions)):
            continue
        played = {number: p for number, p in play.items() if p != 0}
        if len(legal := sorted(play if len(play) == len(actions) else played)) == len(actions):
            rows[label] = [play[number] for number in legal]
            for name, number in zip(actions, legal, strict=True):
                numbers_of_name.setdefault(name, set()).add(number)
        else:
            unclear.append((index, played))
    number_of_name = {name: min(some) for name, some in numbers_of_name.items() if len(some) == 1}
    doubtful = []
    for index, played in unclear:
        numbers = [number_of_name.get(name) for name in table[index].actions]
        if all(numbers.count(number) == 1 for number in played):
            rows[table.labels[index]] = [played.get(number, 0) for number in numbers]
        else:
            doubtful.append(index)
    cause = (
        "the actions' numbers are read as positions; if they are OpenSpiel's numbers, list just "
        "the legal actions, or use efgbnb.openspiel.import_policy"
    )
    warn_at(table, doubtful, cause, "strategy")
    return rows


def _by_number(play: object, actions: Sequence[str]) -> dict[Any, Any]:
    """Empty unless the play goes by distinct numbers that are not just the actions' names."""
    pairs = keyed(play) or []
    found = {number_in(key): probability for key, probability in pairs}
    named = all(key in actions for key, _ in pairs)
    return {} if named or None in found or len(found) < len(pairs) else found
