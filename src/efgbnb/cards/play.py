"""Checks a strategy or a lock that comes from a user against a card game."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.bucket_maps import OneBucket
from efgbnb.cards.cost import require_room
from efgbnb.cards.deck import with_board
from efgbnb.cards.game import MOST_NODES, CardGame
from efgbnb.cards.layout import Layout
from efgbnb.cards.strategy import (
    OLD_BETTING,
    CardStrategy,
    Weights,
    carried_over,
    is_under_old_betting,
    reach_by_hand,
)
from efgbnb.common.arrays import Indices, Reals
from efgbnb.errors import GameError, warn
from efgbnb.io.frames import in_index_order, is_frame, is_labelled, text_index
from efgbnb.model.keys import number_in
from efgbnb.model.numbers import parse, spell
from efgbnb.model.play import (
    ROUNDED,
    BySet,
    action_positions,
    check_player,
    is_entries,
    keyed,
    partial_rows,
    wrong_kind,
)
from efgbnb.model.result import check_result, without_result
from efgbnb.model.strategy import Strategy
from efgbnb.tree.behaviour import checked_behaviour

# Probabilities that were computed in single precision miss 1 by less than this.
_SUM_TOLERANCE = 1e-5
_MOST_REPEATED_WEIGHTS = 2**22

NAMED_PLAYS = ("uniform", "call")

_WORDS = {"fold": "f", "call": "c", "check": "c", "raise": "r", "bet": "r"}


def card_strategy(game: CardGame, player: int, given: Any, role: str = "") -> CardStrategy:  # noqa: ANN401
    """The strategy as one of this game.

    With a `role`, such as "abstract", a CardStrategy must have the game's own buckets. Without
    one, a game with no buckets takes the strategies of all its abstractions.
    """
    layout = game._layout(player)
    check_result(game, given)
    strategy = without_result(given)
    if isinstance(strategy, CardStrategy):
        if is_under_old_betting(strategy._layout.spec, layout.spec):
            warn(f"the strategy is for {OLD_BETTING}; its play was carried over to the true game")
            strategy = carried_over(strategy, layout.spec)
        _check_fit(layout, strategy._layout, role)
        if layout.is_like(strategy._stored):
            return CardStrategy(layout, strategy._weights)
        coarser = Layout(layout.spec, player, strategy._stored.maps)
        return CardStrategy(layout, strategy._weights, coarser)
    if isinstance(strategy, np.ndarray) and game.num_nodes > MOST_NODES:
        return CardStrategy(layout, checked_weights(layout, strategy))
    if isinstance(strategy, Strategy | np.ndarray):
        behaviour = checked_behaviour(game._written_out, player, strategy).doubles()
        return from_tree(game, player, behaviour)
    if not isinstance(strategy, Mapping) and not is_entries(strategy):
        raise wrong_kind(strategy, player)
    found = partial_by_betting(layout, strategy)
    stored = _coarsest(layout, found)
    return CardStrategy(layout, _weights_from(stored, found), stored)


def named_play(game: CardGame, player: int, name: str) -> CardStrategy:
    """One of `NAMED_PLAYS`: every action equally likely, or always the call."""
    play: dict[str, object] = {}
    for betting in game.bettings(player):
        count = len(game.actions(betting))
        play[betting] = "c" if name == "call" else [1 / count] * count
    return card_strategy(game, player, play)


def checked_weights(layout: Layout, given: NDArray[Any]) -> Weights:
    """A copy of a flat array of weights: by betting, then by bucket, then by action."""
    tree = layout.spec.betting
    rows = np.array(layout.declared_sizes)[tree.round[layout.nodes]]
    ends = np.cumsum([0, *(rows * tree.width[layout.nodes])]).tolist()
    if given.shape not in ((layout.size,), (ends[-1],)) or given.dtype.kind not in "iuf":
        sizes = ", ".join(f"{size:,}" for size in layout.declared_sizes)
        advice = "its buckets (--buckets)" if layout.per_hand else "the right buckets"
        raise GameError(
            f"a strategy of player {layout.player} with {sizes} bucket(s) is a flat array of "
            f"{ends[-1]:,} numbers, not {given.dtype} in the shape {given.shape}; give its player, "
            f"and {advice}"
        )
    if len(given) > layout.size:
        lengths = np.diff(layout.first_action)[layout.nodes]
        given = np.concatenate([given[at : at + n] for at, n in zip(ends, lengths, strict=False)])
    require_room(layout.spec, "a strategy", 8 * layout.size, lists_hands=False)
    is_single = np.can_cast(given.dtype, np.float32)
    weights: Weights = np.array(given, np.float32) if is_single else np.array(given, np.float64)
    if layout.size and not 0 <= weights.min() <= weights.max() < 1e38:
        place = int(np.argmin((weights >= 0) & (weights < 1e38)))
        node = int(np.searchsorted(layout.first_action, place, "right")) - 1
        raise GameError(
            f"entry {place:,} of the strategy, after the betting "
            f"{layout.spec.betting.texts[node]!r}, is {given[place]}; a weight must be finite and "
            "at least 0"
        )
    return weights


def from_tree(game: CardGame, player: int, behaviour: Reals) -> CardStrategy:
    """`behaviour` is by action of the game's tree, in the core's order."""
    layout = game._layout(player)
    table = game._written_out._table(player)
    weights = np.zeros(layout.size)
    weights[layout.actions_of_sets(np.array(table.numbers, np.int64))] = behaviour
    return CardStrategy(layout, weights)


def _check_fit(wanted: Layout, given: Layout, role: str) -> None:
    game = f"the {role} game" if role else "this game"
    check_player(given.player, wanted.player)
    ours, theirs = wanted.spec, given.spec
    if not ours.is_like(theirs):
        one, two = ours.rules.facts(), theirs.rules.facts()
        unlike = [key for key in one | two if one.get(key) != two.get(key)]
        cause = ", ".join(unlike) or ("board" if set(ours.board) != set(theirs.board) else "ranges")
        raise GameError(
            f"the strategy is not for {game}, but for {theirs.title}; they differ in {cause}"
        )
    if not wanted.is_like(given) and (role or not wanted.per_hand):
        raise GameError(
            f"the strategy is not for {game}: it has other buckets; Abstraction.lift and "
            "Abstraction.project move a strategy from one game to another"
        )


def _coarsest(layout: Layout, found: dict[int, Reals]) -> Layout:
    """A large strategy is stored with one bucket in each round where it plays all hands alike."""
    if not layout.per_hand or layout.size <= _MOST_REPEATED_WEIGHTS:
        return layout
    varied = {layout.round_of(node) for node, rows in found.items() if rows.strides[0]}
    rounds = range(len(layout.maps))
    maps = tuple(None if r in varied else OneBucket(layout.spec, r) for r in rounds)
    return layout if len(varied) == len(rounds) else Layout(layout.spec, layout.player, maps)


def _weights_from(layout: Layout, found: dict[int, Reals]) -> Reals:
    """The weights, which are 0 in the sets that are left out."""
    require_room(layout.spec, "a strategy", 8 * layout.size, lists_hands=False)
    weights = np.zeros(layout.size)
    is_whole = True
    for node, given in found.items():
        rows = given[: layout.shape(node)[0]]
        layout.rows(weights, node)[:] = np.nan_to_num(rows)
        is_whole = is_whole and not np.isnan(rows[:, 0]).any()
    if not is_whole or len(found) < len(layout.nodes):
        is_listed = layout.spec.is_listable
        (_check_left_out if is_listed else _check_left_out_by_bucket)(layout, weights)
    return weights


def _check_left_out_by_bucket(layout: Layout, weights: Reals) -> None:
    """As `_check_left_out`, where any bucket is taken to be able to follow any other."""
    tree = layout.spec.betting
    waiting = [(0, np.ones(layout.sizes[0], np.bool_))]
    while waiting:
        node, reach = waiting.pop()
        rows = layout.rows(weights, node) > 0 if tree.mover[node] == layout.player - 1 else None
        if rows is not None and (lacking := reach & ~rows.any(axis=1)).any():
            which = f" for row {lacking.argmax()}" if rows.any() else ""
            raise GameError(
                f"the strategy lacks the betting {tree.texts[node]!r}{which}, which it can reach"
            )
        for action, child in enumerate(tree.children[node]):
            after = reach if rows is None else reach & rows[:, action]
            if tree.mover[child] >= 0 and after.any():
                is_new = tree.round[child] > tree.round[node]
                waiting.append(
                    (child, np.ones(layout.shape(child)[0], np.bool_) if is_new else after)
                )


def _check_left_out(layout: Layout, weights: Reals) -> None:
    """Raises GameError if the strategy's own moves can reach a set that it leaves out."""
    spec = layout.spec
    possible = cache(layout._possible)

    def played(node: int) -> NDArray[np.bool_]:
        buckets = layout.buckets[layout.round_of(node)]
        rows = layout.rows(weights, node) > 0
        return rows if buckets is None else rows[buckets]

    for node, reach, rows in reach_by_hand(layout, np.ones(spec.num_hands[0], np.bool_), played):
        round_ = layout.round_of(node)
        if not (lacking := reach & ~rows.any(axis=1)).any():
            continue
        if len(hands := possible(round_)[lacking[possible(round_)]]):
            hand = spec.deck.text(spec.hands(round_).cards()[hands[0]].tolist())
            bucket = layout.bucket_of(round_, hands)[0]
            held = f"{hand} (bucket {bucket})" if layout.counts[round_] else hand
            betting = f"the betting {spec.betting.texts[node]!r}"
            if rows.any():
                raise GameError(f"after {betting} the strategy lacks {held}, which can get there")
            raise GameError(f"the strategy lacks {betting}, which it can reach with {held}")


def partial_by_betting(
    layout: Layout, given: Mapping[Any, Any] | BySet, noun: str = "strategy"
) -> dict[int, Reals]:
    """By each betting node that is given: a row for each bucket, and a column for each action.

    A key is a betting, or one set's number or label, as in "Ks:cr". The row of a bucket that is not
    given is NaN. The others may miss 1 by rounding. An array may be a read-only view.
    """
    tree, found = layout.spec.betting, dict[int, Reals]()
    by_set: BySet = given
    if isinstance(given, Mapping) and not isinstance(given, CardStrategy):
        by_set = {key: play for key, play in given.items() if not _is_betting(key)}
        for text in filter(_is_betting, given):
            if (node := tree.decision(text, layout.player)) in found:
                raise GameError(f"the {noun} has the betting {tree.texts[node]!r} twice")
            try:
                found[node] = _rows(layout, node, given[text], noun)
            except GameError as error:
                raise GameError(f"after the betting {text!r} {error}") from None
    for node, rows in _by_set(layout, by_set, noun).items() if by_set else ():
        if found.setdefault(node, rows) is not rows:
            raise GameError(
                f"the {noun} has the betting {tree.texts[node]!r} twice: whole, and set by set"
            )
    return found


def _is_betting(key: object) -> bool:
    return isinstance(key, str) and ":" not in key and number_in(key) is None


def _by_set(layout: Layout, given: BySet, noun: str) -> dict[int, Reals]:
    table = CardStrategy(layout, None)._table
    found = dict[int, Reals]()
    if isinstance(given, Mapping) and not isinstance(given, CardStrategy):
        labels = set(table.labels)
        keys = [key if key in labels else _label_of(layout, key) for key in given]
        # Two spellings of one label are left as they are, for an error that names them.
        if len(set(keys)) == len(keys):
            given = dict(zip(keys, given.values(), strict=True))
    rows = partial_rows(table, layout.player, given, noun, _with_letters)
    nodes, buckets = layout.located(np.array([table.numbers[index] for index in rows], np.int64))
    for node, bucket, row in zip(nodes.tolist(), buckets.tolist(), rows.values(), strict=True):
        if node not in found:
            found[node] = np.full(layout.shape(node), np.nan)
        found[node][bucket] = row
        found[node][bucket] /= found[node][bucket].sum()
    return found


def _label_of(layout: Layout, key: object) -> object:
    """The label of the set that a key such as "Ks:CR" means in other suits or letters."""
    hand, colon, betting = key.rpartition(":") if isinstance(key, str) else ("", "", "")
    with suppress(GameError):
        node = layout.spec.betting.decision(betting, layout.player)
        round_ = layout.round_of(node)
        if colon and not layout.counts[round_]:
            return layout.labels(node, _hands_named(layout, round_, [hand]))[0]
    return key


def _hands_named(layout: Layout, round_: int, texts: Sequence[str]) -> Indices:
    """A subgame's own board may be left out of a hand of its first round."""
    game = CardGame(layout.spec)
    spec = layout.spec
    cards = game.cards(texts)
    if cards.shape[1] == spec.rules.hole_cards and spec.board:
        cards = with_board(cards, spec.board)
    return game.index(round_ + 1, cards)


def _from_frame(layout: Layout, node: int, frame: Any) -> object:  # noqa: ANN401
    """A pandas object's labels count: columns by action, and rows by hand or by bucket."""
    tree = layout.spec.betting
    labels = text_index(frame)
    if labels is not None and not is_frame(frame) and all(map(_is_action, labels)):
        return dict(frame.items())
    if labels is None:
        frame = in_index_order(frame, f"the play after the betting {tree.texts[node]!r}")
    elif layout.counts[round_ := int(tree.round[node])]:
        raise GameError("the rows are labelled with text, but must be the buckets from 0")
    else:
        hands = _hands_named(layout, round_, labels)
        if not np.array_equal(np.sort(hands), np.arange(layout.sizes[round_])):
            raise GameError("the rows must name each hand once, up to suit symmetry")
        frame = frame.iloc[np.argsort(hands)]
    if not is_frame(frame):
        return frame.to_list()
    if all(isinstance(name, str) and _is_action(name) for name in frame.columns):
        return {name: np.asarray(frame[name]) for name in frame.columns}
    if any(isinstance(name, str) for name in frame.columns):
        _check_positions(list(frame.columns), tree.actions[node])
    return np.asarray(frame)


def _check_positions(headings: list[object], actions: Sequence[str]) -> None:
    """For columns that are taken by position, as some heading is no action's name."""
    taken = ", ".join(actions)
    for heading, action in zip(headings, actions, strict=False):
        if (named := _action_name(heading, actions)) in actions and named != action:
            raise GameError(f"the column {heading!r} is out of place; head the columns {taken}")
    warn(f"the columns {', '.join(map(str, headings))[:80]} were taken by position for {taken}")


def _is_action(name: str) -> bool:
    return name.lower() in _WORDS or re.fullmatch(r"[fc]|r[\d.]*", name.lower()) is not None


def _with_letters(play: object, actions: Sequence[str]) -> object:
    """One set's play, with a word such as "call" replaced by its letter."""
    if isinstance(play, str):
        return _action_name(play, actions)
    if pairs := keyed(play):
        return [(_action_name(key, actions), probability) for key, probability in pairs]
    return play


def _rows(layout: Layout, node: int, play: object, noun: str) -> Reals:
    actions = layout.spec.betting.actions[node]
    shape = layout.shape(node)
    try:
        if is_labelled(play):
            play = _from_frame(layout, node, play)
        elif isinstance(play, Mapping):
            play = {
                action: _from_frame(layout, node, column) if is_labelled(column) else column
                for action, column in play.items()
            }
        array = _numbers(_by_position(play, actions))
        if array.shape[-1:] != shape[-1:]:
            raise ValueError  # one number would be spread over the actions
        if array.ndim == 2 and len(array) == layout.declared_sizes[layout.round_of(node)]:
            array = array[: shape[0]]
        np.broadcast_to(array, shape)
    except GameError as error:
        raise GameError(f"in the {noun}, {error}") from None
    except (TypeError, ValueError, OverflowError):
        raise GameError(
            f"the {noun} needs numbers in the shape {shape}: a row for each bucket, and a column "
            f"for each of {', '.join(actions)}"
        ) from None
    rows = _distributions(np.atleast_2d(array), noun, layout.spec.betting.texts[node])
    return np.broadcast_to(rows, shape)


def _distributions(rows: Reals, noun: str, text: str) -> Reals:
    """Rows that were rounded are divided by their sums, with a warning."""
    sums, width = rows.sum(axis=1), rows.shape[1]
    invalid = np.flatnonzero(~((rows >= 0) & (rows <= 1 + _SUM_TOLERANCE)).all(axis=1))
    rounded = np.flatnonzero(abs(sums - 1) > _SUM_TOLERANCE)
    if len(rounded) and not len(invalid):
        first = np.arange(len(rounded)) * width
        wrong = _core.first_unexplained_sum(rows[rounded].ravel(), first, first + width)
        invalid = rounded[[wrong] if wrong >= 0 else []]
    if len(invalid):
        raise GameError(
            f"row {invalid[0]} is {rows[invalid[0]].tolist()}, which is no distribution"
        )
    if not len(rounded):
        return rows
    warn(f"the {noun} after the betting {text!r}: {ROUNDED}")
    probabilities: Reals = rows / sums[:, None]
    return probabilities


def _by_position(play: object, actions: Sequence[str]) -> object:
    """An action's name becomes a row, and columns by name a table."""
    if isinstance(play, str):
        play = {play: 1}
    first = play[0] if isinstance(play, list | tuple) and play else None
    if isinstance(first, Mapping) or _is_name(first):
        return [_by_position(row, actions) for row in play]  # type: ignore[attr-defined]
    pairs = keyed(play)
    # Pairs of numbers are the rows of a betting with two actions.
    if pairs is None or not (isinstance(play, Mapping) or _is_name(pairs[0][0])):
        return play
    columns = [np.zeros(())] * len(actions)
    names = [_action_name(key, actions) for key, _ in pairs]
    for position, (_, column) in zip(action_positions(actions, names), pairs, strict=True):
        columns[position] = _numbers(column)
    return np.stack(np.broadcast_arrays(*columns), axis=-1)


def _is_name(item: object) -> bool:
    return isinstance(item, str) and item[:1].isalpha()


def _action_name(key: object, actions: Sequence[str]) -> object:
    """The letter for a word such as "fold". "raise" will do where there is one raise."""
    if not isinstance(key, str):
        return key
    letter = _WORDS.get(key.lower(), key.lower())
    fitting = [action for action in actions if letter in (action, action[0])]
    return fitting[0] if len(fitting) == 1 else key


def _numbers(given: object) -> Reals:
    array = np.asarray(given)
    if array.dtype.kind in "UO":
        items = [item if isinstance(item, float) else parse(spell(item)) for item in array.flat]
        return np.array(items, np.float64).reshape(array.shape)
    return array.astype(np.float64, casting="same_kind", copy=False)
