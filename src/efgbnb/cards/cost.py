"""What a card game takes in memory and time, estimated before anything is built."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from efgbnb import _core
from efgbnb.cards.spec import MOST_LISTED, CardSpec
from efgbnb.common.figures import in_bytes, in_time
from efgbnb.common.memory import container_bytes, machine_bytes, process_bytes
from efgbnb.errors import GameError, NoRoomError

# A cell is a hand and a sequence that ends its round's betting. In double precision, on one core.
_SECONDS_PER_CELL = 3.75e-9
_BYTES_PER_HAND, _BYTES_PER_BETTING_NODE, _INTERPRETER_BYTES = 45, 700, 60e6
# In a pass: of each hand, and of each that is in a range.
_BYTES_PER_LISTED_HAND, _BYTES_PER_ROW = 7, 48
# Smaller tables stay in the cache, and gain nothing by half precision.
_LEAST_BYTES_HALVED = 16e6
# Annealing holds this many doubles for each action of each bucket.
_DOUBLES_PER_ACTION = 32
# Of address space, which `ulimit -v` counts: a thread's stack, and its arena of the allocator.
_BYTES_PER_THREAD = 76e6
# In an evaluation on dealt boards, on one core: a cell of the last round in single precision with
# limit betting, what double precision and other betting each multiply that by, and dealing a hand.
_SECONDS_PER_FUSED_CELL, _DOUBLE_FACTOR, _NO_LIMIT_FACTOR = 0.13e-9, 2, 3
_SECONDS_PER_DEALT_HAND = 60e-9
_BYTES_PER_WALKER, _BYTES_PER_BOARD = 40e6, 64
_BYTES_PER_SAMPLER, _SECONDS_PER_SAMPLED_HOLE = 20e6, 0.85e-6
OPPONENT_BUCKETS = 10_000
"""The most that the opponent has in a round of training on sampled boards."""
MOST_CELLS_IN_DOUBLE = 1e13
"""Of hands times betting nodes that a strategy reaches in the last round. With more, that round is
evaluated in single precision, which takes half the time and a larger allowance for rounding."""


class Cost(NamedTuple):
    seconds: float
    """What a best response takes."""
    pass_bytes: float
    """The memory of one pass, which needs no tables."""
    least_bytes: float
    """That of a solve which does without the opponent's tables or single precision, if it can."""
    full_bytes: float
    """That of a solve with all of its tables, in single precision."""


def cost_of(
    spec: CardSpec,
    player: int,
    buckets: Sequence[int | None],
    threads: int = 1,
    keeps_opponent: bool = False,
) -> Cost:
    """`buckets` has their number in each round, or None where each hand is its own.

    With `keeps_opponent`, a solve without buckets also gives the other seat's strategy.
    """
    own, other = player - 1, 2 - player
    is_held = spec.weights[:, spec.is_off_board] > 0
    in_range, in_either = is_held.mean(axis=1).tolist(), float(is_held.any(axis=0).mean())
    cells = own_tables = opponent_tables = 0.0
    pass_bytes, bucket_histories = _INTERPRETER_BYTES, 1
    for round_, counts in enumerate(spec.counts.rounds):
        hands, sequences = spec.num_hands[round_], counts.endings + counts.lines
        size = buckets[round_] or hands
        bucket_histories = min(bucket_histories * size, hands)
        cells += hands * (in_either if any(buckets) else sum(in_range) / 2) * sequences
        pass_bytes += hands * (_BYTES_PER_LISTED_HAND + in_either * _BYTES_PER_ROW)
        pass_bytes += _BYTES_PER_BETTING_NODE * 2 * sum(counts.actions)
        # Each board's slots are padded to a multiple of 16.
        padding = 8 / spec.holes_on_board(round_) if spec.ranges is not None else 0
        mine, theirs = (hands * (in_range[s] + padding) * counts.actions[s] for s in (own, other))
        # Regrets and an average for each seat, and the best strategy so far.
        opponent_tables += (12 if keeps_opponent else 8) * theirs
        if not any(buckets):
            own_tables += (12 if keeps_opponent else 14) * mine
            continue
        pass_bytes += size * 8 * (sequences + 2 * counts.actions[own])
        own_tables += size * (8 * _DOUBLES_PER_ACTION * counts.actions[own] + 12 * sequences)
        own_tables += bucket_histories * (8 * counts.actions[own] + (12 * threads + 4) * sequences)
        own_tables += 4 * theirs * (round_ + 1 < len(buckets))
    for locks in spec.locks.values():  # the core has its own copy, and a key for each hand
        pass_bytes += 2 * sum(rows.nbytes for rows in locks.rows.values()) + 8 * sum(spec.num_hands)
    tables = own_tables + opponent_tables
    least = own_tables if any(buckets) else tables / 2 if tables >= _LEAST_BYTES_HALVED else tables
    return Cost(cells * _SECONDS_PER_CELL, pass_bytes, pass_bytes + least, pass_bytes + tables)


class EvaluationCost(NamedTuple):
    seconds: float
    """On one thread, if the strategy plays every line."""
    size: float
    """In bytes, the strategy included."""


def evaluation_cost(
    spec: CardSpec, player: int, buckets: Sequence[int | None], threads: int = 1
) -> EvaluationCost:
    """That of a best response on boards that are dealt on the way. See `cost_of` for `buckets`."""
    in_range = float(spec.weights[:, spec.is_off_board].any(axis=0).mean())
    seconds, size = 0.0, _INTERPRETER_BYTES + _BYTES_PER_WALKER * threads * spec.is_large(-1)
    for round_, counts in enumerate(spec.counts.rounds):
        rows, sequences = spec.num_hands[round_] * in_range, counts.endings + counts.lines
        per_cell, bytes_per_plan = _SECONDS_PER_CELL, 8
        if 0 < round_ == len(buckets) - 1:
            is_single = spec.num_hands[round_] * sum(counts.actions) > MOST_CELLS_IN_DOUBLE
            per_cell = _SECONDS_PER_FUSED_CELL * (1 if is_single else _DOUBLE_FACTOR)
            bytes_per_plan = 5 if is_single else 10
            if spec.rules.stack is not None:
                per_cell *= _NO_LIMIT_FACTOR
                bytes_per_plan *= 2
        seconds += rows * (sequences * per_cell + _SECONDS_PER_DEALT_HAND)
        per_bucket = bytes_per_plan * sequences + 8 * counts.actions[player - 1]
        size += (buckets[round_] or spec.num_hands[round_]) * per_bucket
        size += _BYTES_PER_BETTING_NODE * 2 * sum(counts.actions)
    return EvaluationCost(seconds, size)


class TrainingCost(NamedTuple):
    seconds_per_board: float
    """On one thread, and only roughly."""
    size: float
    """In bytes: the most that the training or the proof that follows it takes."""


def training_cost(
    spec: CardSpec, player: int, buckets: Sequence[int | None], threads: int = 1
) -> TrainingCost:
    """That of a solve on sampled boards. See `cost_of` for `buckets`."""
    shared, tables, lines = feature_table_bytes(spec) + _BYTES_PER_SAMPLER * threads, 0.0, 1
    for round_, counts in enumerate(spec.counts.rounds):
        own, other = counts.actions[player - 1], counts.actions[2 - player]
        # A line's actions are padded to a multiple of 16, which in limit betting adds 3.
        padding = lines * (3 if spec.rules.stack is None and own == 13 * lines else 15)
        tables += (buckets[round_] or spec.num_hands[round_]) * (12 * own + 8 * padding)
        tables += _BYTES_PER_BETTING_NODE * 2 * (own + other)
        if round_ + 1 < len(buckets):
            tables += min(spec.num_hands[round_], OPPONENT_BUCKETS) * 8 * (other + 15 * lines)
        lines = counts.lines
    proof = evaluation_cost(spec, player, buckets, threads).size
    seconds = _SECONDS_PER_SAMPLED_HOLE * (len(spec.holes) + 100)
    return TrainingCost(seconds, shared + max(_INTERPRETER_BYTES + tables, proof))


def feature_table_bytes(spec: CardSpec) -> float:
    """At its peak. Boards with symmetries of their own add about half."""
    unseen, symmetries = spec.deck.size - len(spec.board), len(spec.dealing.symmetries())
    boards = [math.comb(unseen, cards) / symmetries for cards in accumulate(spec.dealt[:-1])]
    return 1.5 * len(spec.holes) * (8 * sum(boards) + 48 * sum(boards[:-1]))


def require_evaluation(
    spec: CardSpec, player: int, buckets: Sequence[int | None], threads: int, limit: float | None
) -> None:
    needed = evaluation_cost(spec, player, buckets, threads).size
    require_room(spec, "a pass", needed, limit, lists_hands=False)


def require_room(
    spec: CardSpec,
    work: str,
    needed: float,
    limit: float | None = None,
    *,
    lists_hands: bool = True,
) -> None:
    """Raises GameError unless `needed` bytes fit here and in `limit` megabytes.

    It is a MemoryError too if only a cap on this process or its container is in the way.
    """
    asked = math.inf if limit is None else limit * 1e6
    room = min(asked, machine_bytes())
    if needed <= room and (spec.is_listable or not lists_hands):
        require_betting(spec)
        _require_caps(f"{work} of {spec.title}", needed)
        return
    if room == asked <= _INTERPRETER_BYTES and needed <= machine_bytes():
        raise GameError(
            f"the memory limit of {limit:.12g} MB leaves no room for any game: the interpreter and "
            f"its libraries take about {in_bytes(_INTERPRETER_BYTES)} of it. With those, {work} of "
            f"{spec.title} needs a limit of {math.ceil(needed / 1e6):,} MB"
        )
    about = "about" if spec.counts.complete else "more than"
    evaluation = evaluation_cost(spec, 1, [1] * spec.rules.rounds)
    advice = "Take a subgame, fewer bets or fewer buckets"
    if lists_hands and spec.is_large(-1) and spec.counts.complete and evaluation.size <= room:
        advice += ". With buckets in each round after the first, it can be solved and evaluated"
    have = (
        f"the memory limit is {limit:,.12g} MB" if room == asked else f"there is {in_bytes(room)}"
    )
    raise GameError(
        f"{spec.title} is too large: its last round has {spec.num_hands[-1]:,} hands, "
        f"{work} takes {about} {in_bytes(needed)} where {have}, and a best "
        f"response takes {about} {in_time(evaluation.seconds)}. {advice}"
    )


def _require_caps(work: str, needed: float) -> None:
    """A container that passes its cap is killed, so its check is strict. A process only fails to
    allocate, so the estimate of the interpreter's own memory is not held against it."""
    for owner, cap, slack in (
        ("container", container_bytes(), 0),
        ("process", process_bytes(), _INTERPRETER_BYTES),
    ):
        if needed > max(cap, 0) + slack:
            raise NoRoomError(
                f"out of memory: {work} takes about {in_bytes(needed)}, and the cap on this "
                f"{owner} leaves {in_bytes(max(cap, 0))}"
            )


def require_betting(spec: CardSpec) -> None:
    if not spec.counts.complete:
        least = evaluation_cost(spec, 1, [1] * spec.rules.rounds)
        raise GameError(
            f"{spec.title} is too large: its betting has too many lines to count, and a best "
            f"response takes more than {in_bytes(least.size)} and {in_time(least.seconds)}. Take "
            "fewer bets, fewer raises or a shorter stack"
        )


def require_hands(spec: CardSpec, round_: int) -> None:
    if round_ not in spec.listed_hands:
        hands = spec.num_hands[round_]
        require_list(spec, round_, hands, _BYTES_PER_HAND * hands, "take a subgame")


def checked_boards(spec: CardSpec, round_: int) -> _core.Boards:
    """`spec.boards(round_)`. Raises GameError if that list would not fit."""
    hands = spec.num_hands[round_]
    boards = 2 * hands // spec.holes_on_board(round_)  # symmetric ones have fewer hands
    size = _BYTES_PER_BOARD * boards
    if boards >= MOST_LISTED or size > machine_bytes():
        raise GameError(
            f"round {round_ + 1} of {spec.title} has {hands:,} hands, whose boards alone would "
            f"take about {in_bytes(size)}; take a subgame, or one of Waugh's orders"
        )
    return spec.boards(round_)


def require_list(spec: CardSpec, round_: int, hands: int, size: float, advice: str) -> None:
    """Raises GameError unless a list of so many of the round's hands fits in `size` bytes."""
    if hands >= MOST_LISTED or size > machine_bytes():
        raise GameError(
            f"round {round_ + 1} of {spec.title} has {hands:,} hands, which would take about "
            f"{in_bytes(size)}; {advice}"
        )
    _require_caps(f"listing round {round_ + 1} of {spec.title}", size)


def memory_within(megabytes: float | None, threads: int = 0) -> float:
    """In bytes: the least of this limit and of those on the machine, container and process."""
    asked = math.inf if megabytes is None else megabytes * 1e6
    process = max(process_bytes() - threads * _BYTES_PER_THREAD, 0)
    return min(asked, machine_bytes(), container_bytes(), process)
