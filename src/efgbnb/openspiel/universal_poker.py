"""The universal_poker game that has a card game's rules."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from efgbnb._extras import require
from efgbnb.cards.rules import MOST_RAISES, Rules
from efgbnb.cards.setting import Setting
from efgbnb.errors import GameError, warn
from efgbnb.formats.cards.acpc import fields_of
from efgbnb.openspiel.loading import SpielGame, named_errors, sequential_game
from efgbnb.strategy.old_betting import OLD_BETTING

_NAME = "universal_poker"
_OF_SUBGAMES = ("potSize", "boardCards", "handReaches")


def universal_poker(setting: Setting, given: SpielGame | str | None) -> tuple[SpielGame, bool]:
    """The given game if it fits, and whether its seats are ours swapped.

    Without one, a new game, which allows every legal bet.
    """
    rules = setting.rules
    if rules.old_betting:
        raise GameError(f"the strategy is for {OLD_BETTING}; pass the true game with it")
    if setting.ranges is not None:
        raise GameError(f"{setting.title} is a subgame, and only a whole game can be exported")
    if rules.bets is None and _stack_matters(rules):
        raise GameError(f"{setting.title} is a limit game with a stack, which {_NAME} ignores")
    game = _load(rules) if given is None else sequential_game(given)
    with named_errors(game):
        is_swapped = _check_fit(game, setting)
    if rules.ranking != "five-card":
        warn(
            f"{_NAME} has no {rules.ranking} ranking, so it pays some showdowns of "
            f"{setting.title} to the other player, and the bounds do not hold there"
        )
    return game, is_swapped


def _stack_matters(rules: Rules) -> bool:
    raised = sum(a * b for a, b in zip(rules.raise_sizes, rules.max_raises, strict=True))
    return rules.stack is not None and rules.stack <= max(rules.blinds) + raised


def _parameters(rules: Rules) -> dict[str, Any]:
    parameters: dict[str, Any] = {"betting": "limit" if rules.bets is None else "nolimit"}
    for key, values in fields_of(rules).items():
        single = key.startswith("num") and key != "numBoardCards"
        parameters[key] = values[0] if single else " ".join(map(str, values))
    if rules.bets is None:
        parameters.pop("stack", None)
    return parameters


def _load(rules: Rules) -> SpielGame:
    # OpenSpiel's reader of definitions has no way to ask for every bet.
    every_bet = {} if rules.bets is None else {"bettingAbstraction": "fullgame"}
    with named_errors(_NAME):
        return require("pyspiel", "openspiel").load_game(_NAME, _parameters(rules) | every_bet)


def _check_fit(game: SpielGame, setting: Setting) -> bool:
    """Returns whether it fits only with the seats swapped."""
    if game.get_type().short_name != _NAME:
        raise GameError(f"a strategy of {setting.title} is exported only to {_NAME}")
    theirs, rules = game.get_parameters(), setting.rules
    if any(theirs.get(key) for key in _OF_SUBGAMES):
        raise GameError("it is a subgame, and only a whole game can be exported")
    # As the ACPC dealer reads them, the rounds that have no value have the default.
    for key, default in (("maxRaises", MOST_RAISES), ("firstPlayer", 1)):
        values = str(theirs.get(key) or "").split()
        theirs[key] = " ".join(values + [str(default)] * (rules.rounds - len(values)))
    difference = _difference(theirs, rules, setting.title)
    if difference and _difference(theirs, _with_seats_swapped(rules), setting.title):
        raise GameError(difference)
    if rules.bets is None and theirs.get("bettingAbstraction") != "fcpa":
        raise GameError("a limit game has its raises only with bettingAbstraction=fcpa")
    return bool(difference)


def _difference(theirs: dict[str, Any], rules: Rules, title: str) -> str:
    """The first parameter that makes it another game; empty if there is none."""
    for key, value in _parameters(rules).items():
        ours, given = str(value).split(), str(theirs.get(key)).split()
        if given[: len(ours)] != ours and not (key == "stack" and _has_stacks(rules, given)):
            return f"its {key} is {theirs.get(key)}, but {title} has {value}"
    return ""


def _has_stacks(rules: Rules, given: list[str]) -> bool:
    """Chips beyond the shorter stack change nothing."""
    stacks = tuple(map(int, given[:2]))
    if len(stacks) < 2 or min(stacks) != rules.stack:
        return False
    pairs = enumerate(zip(rules.blinds, stacks, strict=True))
    return tuple(seat for seat, (blind, stack) in pairs if blind == stack) == rules.all_in_by_blind


def _with_seats_swapped(rules: Rules) -> Rules:
    return replace(
        rules,
        blinds=rules.blinds[::-1],
        stacks=rules.stacks and rules.stacks[::-1],
        first_players=tuple(3 - player for player in rules.first_players),
    )
