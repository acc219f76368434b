"""Between strategies and OpenSpiel's policies."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

from efgbnb.errors import GameError, require, type_name
from efgbnb.model.keys import number_in
from efgbnb.model.strategy import Strategy
from efgbnb.openspiel.tree import InformationState, SpielTree
from efgbnb.tree.adapters import exported_behaviour

Policy: TypeAlias = Any


def tabular_policy(tree: SpielTree, strategies: Mapping[int, Strategy]) -> Policy:
    behaviours = {p: exported_behaviour(tree.game, s).doubles() for p, s in strategies.items()}
    _check_keys(tree, strategies)
    _check_actions(tree)
    # Left to find the states itself, TabularPolicy recurses on depth and keeps every one of them.
    states = {
        known.history: known.state
        for own in tree.information_states.values()
        for known in own.values()
    }
    module = require("open_spiel.python.policy", "openspiel")
    policy = module.TabularPolicy(tree.source, states=states)
    for player, behaviour in behaviours.items():
        table = tree.game._table(player)
        for known in tree.information_states[player].values():
            actions = table.actions(table.index_of_number[known.number])
            policy.policy_for_key(known.key)[known.actions] = behaviour[actions]
    return policy


def require_policy(policy: Policy) -> None:
    if not isinstance(policy, Mapping) and not hasattr(policy, "action_probabilities"):
        raise TypeError(f"expected an OpenSpiel policy or a mapping, not {type_name(policy)}")


def policy_rows(tree: SpielTree, policy: Policy, player: int) -> dict[int, list[Any]]:
    """By the number of each set that the policy has, the probabilities of its legal actions."""
    own = tree.information_states[player].values()
    given = [known for known in own if _has(policy, known.key)]
    return {known.number: _row(tree, policy, known) for known in given or own}


def _has(policy: Policy, key: str) -> bool:
    """Asks as `_row` does, so that a defaultdict has every key."""
    try:
        return not isinstance(policy, Mapping) or policy[key] is not None
    except KeyError:
        return False


def _row(tree: SpielTree, policy: Policy, known: InformationState) -> list[Any]:
    try:
        table = isinstance(policy, Mapping)
        answer = policy[known.key] if table else policy.action_probabilities(known.state)
    except (LookupError, require("pyspiel", "openspiel").SpielError) as error:
        raise GameError(
            f"the policy has no entry for the information state {known.key!r}; it must be a "
            f"policy for {tree.source}"
        ) from error
    try:
        probabilities = dict(answer)
    except (TypeError, ValueError):
        raise GameError(
            f"the policy at {known.key!r} must pair actions with probabilities, not be {answer!r}"
        ) from None
    row: dict[int, Any] = {}
    for key, probability in probabilities.items():
        if (action := _action(known, key)) in row:
            raise GameError(f"the policy at {known.key!r} has the action {action} twice")
        if action is not None:
            row[action] = probability
        elif probability != 0:
            raise GameError(
                f"the policy at {known.key!r} gives {probability} to the action {key!r}, but "
                f"the legal ones are {known.actions}, named {known.labels}"
            )
    return [row.get(action, 0) for action in known.actions]


def _action(known: InformationState, key: Any) -> int | None:  # noqa: ANN401
    """A legal action, by its number or else its name. JSON turns the number into text."""
    if (number := key if (whole := number_in(key)) is None else whole) in known.actions:
        return int(number)
    is_name = whole is None and known.labels.count(key) == 1
    return known.actions[known.labels.index(key)] if is_name else None


def _check_keys(tree: SpielTree, strategies: Mapping[int, Strategy]) -> None:
    for player in strategies:
        own = tree.information_states[player]
        for other, theirs in tree.information_states.items():
            if other != player and (shared := own.keys() & theirs.keys()):
                raise GameError(
                    f"players {player} and {other} both have the information state "
                    f"{min(shared)!r}, and a TabularPolicy has only one row for it"
                )


def _check_actions(tree: SpielTree) -> None:
    """OpenSpiel would write past the end of a row, and may then crash."""
    columns = tree.source.num_distinct_actions()
    for own in tree.information_states.values():
        for known in own.values():
            if not 0 <= known.actions[0] <= known.actions[-1] < columns:
                raise GameError(
                    f"{tree.source}: the game declares {columns} distinct actions, but has the "
                    f"actions {known.actions} at {known.key[:60]!r}, so a TabularPolicy has no "
                    "place for them"
                )
