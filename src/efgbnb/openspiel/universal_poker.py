"""A card game as universal_poker, and a policy for it. Importing this needs OpenSpiel."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from efgbnb.cards.bet_sizes import MOST_RAISES
from efgbnb.cards.files.games import fields_of
from efgbnb.cards.game import CardGame
from efgbnb.cards.play import card_strategy
from efgbnb.cards.rules import Rules
from efgbnb.cards.spec import CardSpec
from efgbnb.cards.strategy import OLD_BETTING, CardStrategy
from efgbnb.errors import GameError, require, warn
from efgbnb.model.strategy import Strategy
from efgbnb.openspiel.policy import Policy
from efgbnb.openspiel.tree import SpielGame, SpielState, named_errors, sequential_game

_Policy: Any = require("open_spiel.python.policy", "openspiel").Policy
_FOLD, _CALL = 0, 1

_NAME = "universal_poker"
_OF_SUBGAMES = ("potSize", "boardCards", "handReaches")


def card_policy(
    cards: CardGame, given: SpielGame | None, strategies: dict[int, Strategy]
) -> Policy:
    """`given` is the user's universal_poker game or its name, if there is one."""
    source, is_swapped = universal_poker(cards._spec, given)
    fitted = {player: card_strategy(cards, player, s) for player, s in strategies.items()}
    return CardPolicy(source, cards, fitted, is_swapped)


class CardPolicy(_Policy):  # type: ignore[misc]
    """It stores nothing by information state. `to_tabular()` lists those of a small game."""

    def __init__(
        self, game: SpielGame, cards: CardGame, strategies: dict[int, CardStrategy], swapped: bool
    ) -> None:
        super().__init__(game, [0, 1])
        self._cards, self._strategies, self._is_swapped = cards, strategies, swapped
        self._has_every_bet = game.get_parameters()["bettingAbstraction"] == "fullgame"

    def action_probabilities(
        self, state: SpielState, player_id: int | None = None
    ) -> dict[int, float]:
        """The play of the card game's actions. Raises GameError after a bet that it lacks."""
        seat = state.current_player()
        if seat < 0:
            raise GameError("no player acts in this state")
        if player_id not in (None, seat):
            raise GameError(f"OpenSpiel's player {seat} acts in this state, not {player_id}")
        betting = self._betting(state)
        if (strategy := self._strategies.get(2 - seat if self._is_swapped else seat + 1)) is None:
            names = self._cards.actions(betting)
            play = dict.fromkeys(names, 1 / len(names))
        else:
            play = strategy.look_up(self._hand(state, seat), betting)
        actions = self._actions(state, betting, list(play))
        return dict(zip(actions, play.values(), strict=True))

    def _hand(self, state: SpielState, seat: int) -> list[int]:
        """Chance numbers the cards as we do. It deals to each player in turn, then the board."""
        dealt = [move.action for move in state.full_history() if move.player < 0]
        hole = self._cards._spec.rules.hole_cards
        return dealt[seat * hole : (seat + 1) * hole] + dealt[2 * hole :]

    def _actions(self, state: SpielState, betting: str, names: list[str]) -> list[int]:
        known = {"f": _FOLD, "c": _CALL}
        if self._has_every_bet:
            # The deeper stack's least legal raise may be beyond the shorter stack.
            raises = (action for action in state.legal_actions() if action > _CALL)
            least = next(raises, 0)
            known |= {name: max(int(name[1:]), least) for name in names if name not in known}
        else:
            offered = [action for action in state.legal_actions() if action > _CALL]
            known = {self._betting(state.child(a))[len(betting) :]: a for a in offered} | known
        if lacking := [name for name in names if name not in known]:
            raise GameError(
                f"after the betting {betting!r} OpenSpiel's game lacks {lacking[0]}; load it with "
                "bettingAbstraction=fullgame"
            )
        return [known[name] for name in names]

    def _betting(self, state: SpielState) -> str:
        """The state's betting in our game, where nobody bets more than the shorter stack."""
        rules = self._cards._spec.rules
        text = str(state.information_state_string(0))
        betting = text.rpartition("[Sequences: ")[2].rstrip("]").replace("|", "/")
        if rules.stack is None:
            return betting
        stack = int(rules.stack)
        can_raise = rules.stack > max(rules.blinds)
        return re.sub(
            r"r(\d+)", lambda bet: f"r{min(int(bet[1]), stack)}" if can_raise else "c", betting
        )


def universal_poker(spec: CardSpec, given: SpielGame | str | None) -> tuple[SpielGame, bool]:
    """The given game if it fits, and whether its seats are ours swapped.

    Without one, a new game, which allows every legal bet.
    """
    rules = spec.rules
    if rules.old_betting:
        raise GameError(f"the strategy is for {OLD_BETTING}; pass the true game with it")
    if spec.ranges is not None:
        raise GameError(f"{spec.title} is a subgame, and only a whole game can be exported")
    if rules.bets is None and _stack_matters(rules):
        raise GameError(f"{spec.title} is a limit game with a stack, which {_NAME} ignores")
    if given is None:
        # OpenSpiel's reader of definitions has no way to ask for every bet.
        every_bet = {} if rules.bets is None else {"bettingAbstraction": "fullgame"}
        with named_errors(_NAME):
            game = require("pyspiel", "openspiel").load_game(_NAME, _parameters(rules) | every_bet)
    else:
        game = sequential_game(given)
    with named_errors(game):
        is_swapped = _check_fit(game, spec)
    if rules.ranking != "five-card":
        warn(
            f"{_NAME} has no {rules.ranking} ranking, so it pays some showdowns of "
            f"{spec.title} to the other player, and the bounds do not hold there"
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


def _check_fit(game: SpielGame, spec: CardSpec) -> bool:
    """Returns whether it fits only with the seats swapped."""
    if game.get_type().short_name != _NAME:
        raise GameError(f"a strategy of {spec.title} is exported only to {_NAME}")
    theirs, rules = game.get_parameters(), spec.rules
    if any(theirs.get(key) for key in _OF_SUBGAMES):
        raise GameError("it is a subgame, and only a whole game can be exported")
    # As the ACPC dealer reads them, the rounds that have no value have the default.
    for key, default in (("maxRaises", MOST_RAISES), ("firstPlayer", 1)):
        values = str(theirs.get(key) or "").split()
        theirs[key] = " ".join(values + [str(default)] * (rules.rounds - len(values)))
    difference = _difference(theirs, rules, spec.title)
    if difference and _difference(theirs, _with_seats_swapped(rules), spec.title):
        raise GameError(difference)
    if rules.bets is None and theirs.get("bettingAbstraction") != "fcpa":
        raise GameError("a limit game has its raises only with bettingAbstraction=fcpa")
    return bool(difference)


def _difference(theirs: dict[str, Any], rules: Rules, title: str) -> str:
    """The first parameter that makes it another game; empty if there is none."""
    for key, value in _parameters(rules).items():
        ours, given = str(value).split(), str(theirs.get(key)).split()
        is_as_good = (key == "stack" and _has_stacks(rules, given)) or (
            key == "maxRaises" and _has_raises(rules, given)
        )
        if given[: len(ours)] != ours and not is_as_good:
            return f"its {key} is {theirs.get(key)}, but {title} has {value}"
    return ""


def _has_raises(rules: Rules, given: list[str]) -> bool:
    """Without a limit, a raise beyond our cap is one more bet that our game lacks."""
    pairs = zip(map(int, given), rules.max_raises, strict=False)
    return rules.bets is not None and all(theirs >= ours for theirs, ours in pairs)


def _has_stacks(rules: Rules, given: list[str]) -> bool:
    """Chips beyond the shorter stack change nothing."""
    stacks = tuple(map(int, given[:2]))
    if len(stacks) < 2 or min(stacks) != rules.stack:
        return False
    pairs = enumerate(zip(rules.blinds, stacks, strict=True))
    return tuple(seat for seat, (blind, stack) in pairs if blind == stack) == rules.all_in_by_blind


def _with_seats_swapped(rules: Rules) -> Rules:
    stacks = rules.stacks and rules.stacks[::-1]
    first_players = tuple(3 - player for player in rules.first_players)
    return replace(rules, blinds=rules.blinds[::-1], stacks=stacks, first_players=first_players)
