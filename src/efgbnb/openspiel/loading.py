"""Finds an OpenSpiel game, and refuses one that cannot be walked."""

from __future__ import annotations

import difflib
import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from efgbnb._adapters import too_large
from efgbnb._extras import require
from efgbnb.errors import GameError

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
            f"{type(game).__module__.partition('.')[0]}'s {type(game).__name__}"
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
    rng, size = random.Random(0), _MARGIN * max_nodes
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
