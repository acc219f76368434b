"""Walks an OpenSpiel game into arrays."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from efgbnb._adapters import checked_cap, node_counter, too_large
from efgbnb.errors import GameError
from efgbnb.game.arrays import game_from_arrays
from efgbnb.game.game import Game
from efgbnb.openspiel.loading import (
    SpielGame,
    SpielState,
    named_errors,
    refuse_if_far_too_large,
    sequential_game,
)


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
        self._max_nodes, self._keep_states = checked_cap(max_nodes), keep_states
        self.source = sequential_game(given)
        self.information_states: dict[int, dict[str, InformationState]] = {
            player + 1: {} for player in range(self.source.num_players())
        }
        with named_errors(self.source):
            refuse_if_far_too_large(self.source, self._max_nodes)
            with node_counter(progress_bar, "openspiel", None) as count_node:
                self.game = self._walk(count_node)

    def _walk(self, count_node: Callable[[], object]) -> Game:
        # A node gets its index when its parent is met, so the cap counts every node that is known.
        parent, probability, action_label = array("i", [-1]), array("d", [1]), [""]
        visited, player, infoset, payoffs = array("i"), array("i"), array("i"), array("d")
        infoset_label: list[str] = []
        nothing, shared = [0.0] * len(self.information_states), dict[str, str]()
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
                action_label += map(shared.setdefault, labels, labels)
            else:
                mover = state.current_player() + 1
                known = self._information_state(state, mover)
                number, key, actions = known.number, known.key, known.actions
                probability.extend([1] * len(actions))
                action_label += known.labels
            player.append(mover)
            infoset.append(number)
            infoset_label.append(key)
            payoffs.extend(state.returns() if mover < 0 else nothing)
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
        key, actions = state.information_state_string(player - 1), sorted(state.legal_actions())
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
