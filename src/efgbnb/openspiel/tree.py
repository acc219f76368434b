"""Finds an OpenSpiel game, refuses one that cannot be walked, and walks the rest into arrays."""

from __future__ import annotations

import difflib
import random
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, require, type_name
from efgbnb.model.game import Game
from efgbnb.tree.adapters import node_counter, too_large
from efgbnb.tree.arrays import game_from_arrays
from efgbnb.tree.game import explicit

SpielGame: TypeAlias = Any
SpielState: TypeAlias = Any

# A probe's mean is at most the tree's size, so by Markov's inequality it passes four times that
# size with probability 1/4 at most. That all of 14 do has a probability below 1e-8.
_PROBES, _MARGIN = 14, 4
_PROBE_WIDTH, _PROBE_DEPTH = 64, 200


def sequential_game(given: SpielGame | str) -> SpielGame:
    """The game, with simultaneous moves made turn-based."""
    pyspiel = require("pyspiel", "openspiel")
    game = _load(given) if isinstance(given, str) else given
    if not isinstance(game, pyspiel.Game):
        raise TypeError(
            "expected an OpenSpiel game or its name, not "
            f"{type(game).__module__.partition('.')[0]}'s {type_name(game)}"
        )
    kind, kinds = game.get_type(), pyspiel.GameType
    with named_errors(game):
        if kind.dynamics == kinds.Dynamics.MEAN_FIELD:
            raise GameError("it is a mean-field game, which has no finite tree")
        if kind.chance_mode == kinds.ChanceMode.SAMPLED_STOCHASTIC:
            raise GameError("it samples its chance moves, and does not list their probabilities")
        if not kind.provides_information_state_string:
            raise GameError("it has no information state strings to say what a player knows")
        if kind.dynamics == kinds.Dynamics.SIMULTANEOUS:
            return pyspiel.convert_to_turn_based(game)
    return game


@contextmanager
def named_errors(game: SpielGame | str) -> Iterator[None]:
    """Name the game in our errors, and make OpenSpiel's own errors ours."""
    try:
        yield
    except GameError as error:
        raise GameError(f"{game}: {error}") from error.__cause__
    except (require("pyspiel", "openspiel").SpielError, UnicodeError) as error:
        raise GameError(f"{game}: OpenSpiel failed: {' '.join(str(error).split())}") from error


def refuse_if_far_too_large(game: SpielGame, max_nodes: int) -> None:
    """Spares the user a walk of `max_nodes` nodes that is all but sure to end in a refusal."""
    rng = random.Random(0)
    size = _MARGIN * max_nodes
    if all(_seems_larger(game, size, rng) for _ in range(_PROBES)):
        raise too_large(f"an estimated {size:,} or more", max_nodes)


def _seems_larger(game: SpielGame, size: int, rng: random.Random) -> bool:
    """Estimates the nodes on each level from a random sample of the level above."""
    sample, level, nodes = [game.new_initial_state()], 1.0, 1.0
    for _ in range(_PROBE_DEPTH):
        moves = [(state, action) for state in sample for action in _actions(state)]
        level *= len(moves) / len(sample)
        nodes += level
        if not moves or nodes > size:
            break
        chosen = rng.sample(moves, min(len(moves), _PROBE_WIDTH))
        sample = [state.child(action) for state, action in chosen]
    return nodes > size


def _actions(state: SpielState) -> list[int]:
    if state.is_chance_node():
        return [action for action, _ in state.chance_outcomes()]
    return [] if state.is_terminal() else list(state.legal_actions())


def _load(text: str) -> SpielGame:
    pyspiel = require("pyspiel", "openspiel")
    name = text.partition("(")[0]
    if name.startswith("python_") and name not in pyspiel.registered_names():
        require("open_spiel.python.games", "openspiel")  # registers them
    # OpenSpiel's own error for this prints every game's name on standard error.
    if name not in (names := pyspiel.registered_names()):
        close = difflib.get_close_matches(name, names)
        hint = f"; did you mean {' or '.join(close)}?" if close else ""
        raise GameError(f"OpenSpiel has no game {name!r}{hint}")
    with named_errors(text):
        try:
            return pyspiel.load_game(text)
        except (ValueError, LookupError) as error:  # how C++ reports a malformed parameter
            raise GameError(f"OpenSpiel cannot read the parameters: {error}") from error


@dataclass(slots=True)
class InformationState:
    """One of a player's information sets, as OpenSpiel knows it."""

    key: str
    number: int
    actions: list[int]
    labels: list[str]
    history: str | None = None
    state: SpielState = None
    """If states are kept, the one whose `history` sorts first, as a TabularPolicy chooses."""


class SpielTree:
    """A whole OpenSpiel game as `game`, and by player from 1 its `information_states`."""

    def __init__(
        self, given: SpielGame | str, max_nodes: int, progress_bar: bool, *, keep_states: bool
    ) -> None:
        self._max_nodes = Limits(max_nodes=max_nodes).max_nodes
        self._keep_states = keep_states
        self.source = sequential_game(given)
        self.information_states: dict[int, dict[str, InformationState]] = {
            player + 1: {} for player in range(self.source.num_players())
        }
        with named_errors(self.source):
            refuse_if_far_too_large(self.source, self._max_nodes)
            with node_counter(progress_bar, "openspiel", None) as count_node:
                self.game = explicit(self._walk(count_node))

    def _walk(self, count_node: Callable[[], object]) -> Game:
        # A node gets its index when its parent is met, so the cap counts every node that is known.
        parent = array("i", [-1])
        probability = array("d", [1])
        action_label = [""]
        visited, player, infoset, payoffs = array("i"), array("i"), array("i"), array("d")
        infoset_label: list[str] = []
        no_payoffs, interned = [0.0] * len(self.information_states), dict[str, str]()
        waiting: list[tuple[int, SpielState, int | None, bool]]
        waiting = [(0, self.source.new_initial_state(), None, True)]
        while waiting:
            node, state, action, is_last = waiting.pop()
            # A copy of a state takes time in proportion to its depth; the last child needs none.
            if not is_last:
                state = state.child(action)
            elif action is not None:
                state.apply_action(action)
            visited.append(node)
            count_node()
            if state.is_terminal():
                mover, number, key, actions = -1, -1, "", []
            elif state.is_chance_node():
                outcomes = state.chance_outcomes()
                mover, number, key, actions = 0, -1, "", [move for move, _ in outcomes]
                probability.extend([chance for _, chance in outcomes])
                labels = list(map(state.action_to_string, actions))
                action_label += map(interned.setdefault, labels, labels)
            else:
                mover = state.current_player() + 1
                known = self._information_state(state, mover)
                number, key, actions = known.number, known.key, known.actions
                probability.extend([1] * len(actions))
                action_label += known.labels
            player.append(mover)
            infoset.append(number)
            infoset_label.append(key)
            payoffs.extend(state.returns() if mover < 0 else no_payoffs)
            if mover < 0:
                continue
            if not actions:
                raise GameError(f"{_place(state)} is not terminal, but has no actions")
            first, last = len(parent), len(actions) - 1
            if first + last >= self._max_nodes:
                raise too_large(f"more than {self._max_nodes:,}", self._max_nodes)
            parent.extend([node] * len(actions))
            waiting += [(first + a, state, actions[a], a == last) for a in range(last, -1, -1)]

        row = np.empty(len(visited), dtype=np.int32)
        row[np.asarray(visited)] = np.arange(len(visited), dtype=np.int32)
        return game_from_arrays(
            parent=parent,
            probability=probability,
            action_label=action_label,
            player=np.asarray(player)[row],
            infoset=np.asarray(infoset)[row],
            infoset_label=np.array(infoset_label, dtype=object)[row],
            payoffs=np.asarray(payoffs).reshape(len(row), -1)[row],
            title=str(self.source),
        )

    def _information_state(self, state: SpielState, player: int) -> InformationState:
        if player not in self.information_states:
            raise GameError(f"{_place(state)} belongs to neither chance nor a single player")
        own = self.information_states[player]
        key = state.information_state_string(player - 1)
        actions = sorted(state.legal_actions())
        if (known := own.get(key)) is None:
            labels = [state.action_to_string(player - 1, action) for action in actions]
            known = own[key] = InformationState(key, len(own) + 1, actions, labels)
        elif known.actions != actions:
            raise GameError(
                f"player {player}'s information state {key!r} has the legal actions {actions} at "
                f"{_place(state)}, but {known.actions} elsewhere"
            )
        if self._keep_states:
            history = state.history_str()
            if known.history is None or history < known.history:
                known.history, known.state = history, state.clone()
        return known


def _place(state: SpielState) -> str:
    history = state.history()
    return f"the state after the actions {history}" if history else "the initial state"
