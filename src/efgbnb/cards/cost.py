"""What a card game takes in memory and time, estimated before anything is built."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from efgbnb.cards.setting import Setting
from efgbnb.errors import GameError

# For a hand and a way out of its round's betting, in double precision on one core.
_SECONDS_PER_CELL = 3.75e-9
_BYTES_PER_HAND, _BYTES_PER_BETTING_NODE, _BYTES_AT_REST = 45, 700, 60e6
# Annealing holds this many doubles for each action of each bucket.
_DOUBLES_PER_ACTION = 32
# The core's indices have 32 bits.
_MOST_ITEMS = 2**30


class Cost(NamedTuple):
    """Memory is in bytes."""

    seconds: float
    """Of a best response."""
    of_pass: float
    least: float
    """Of a solve that does without the opponent's tables, if it can."""
    full: float


def cost_of(setting: Setting, player: int, buckets: Sequence[int | None], threads: int = 1) -> Cost:
    """`buckets` has their number in each round, or None where each hand is its own."""
    own, other = player - 1, 2 - player
    held = float(setting.weights[:, (setting.masks & setting.board_mask) == 0].any(axis=0).mean())
    cells = own_tables = opponent_tables = 0.0
    of_pass, remembered = _BYTES_AT_REST, 1
    for round_, counts in enumerate(setting.counts.rounds):
        hands, exits = setting.num_hands[round_], counts.endings + counts.lines
        rows, size = hands * held, buckets[round_] or hands
        remembered = min(remembered * size, hands)
        cells += rows * exits
        of_pass += _BYTES_PER_HAND * hands + _BYTES_PER_BETTING_NODE * 2 * sum(counts.actions)
        opponent_tables += 8 * rows * counts.actions[other]
        if not any(buckets):
            own_tables += (12 * rows + 4 * hands) * counts.actions[own]
            continue
        of_pass += size * 8 * (exits + 2 * counts.actions[own])
        own_tables += size * (8 * _DOUBLES_PER_ACTION * counts.actions[own] + 12 * exits)
        own_tables += remembered * (8 * counts.actions[own] + (12 * threads + 4) * exits)
        own_tables += 4 * rows * counts.actions[other] * (round_ + 1 < len(buckets))
    for locks in setting.locks.values():  # the core has its own copy, and a key for each hand
        of_pass += 2 * sum(rows.nbytes for rows in locks.rows.values()) + 8 * sum(setting.num_hands)
    full = of_pass + own_tables + opponent_tables
    least = full - opponent_tables if any(buckets) else full
    return Cost(cells * _SECONDS_PER_CELL, of_pass, least, full)


def require_room(setting: Setting, work: str, needed: float, limit: float | None = None) -> None:
    """Raises GameError unless `needed` bytes fit in the machine and in `limit` megabytes."""
    room = memory_within(limit)
    if needed <= room and max(setting.num_hands) < _MOST_ITEMS and setting.counts.complete:
        return
    if needed <= room and max(setting.num_hands) < _MOST_ITEMS:
        require_betting(setting)
    about = "about" if setting.counts.complete else "more than"
    seconds = cost_of(setting, 1, [None] * setting.rules.rounds).seconds
    have = "the memory limit is" if limit is not None and room == limit * 1e6 else "there is"
    raise GameError(
        f"{setting.title} is too large: its last round has {setting.num_hands[-1]:,} hands, "
        f"{work} takes {about} {in_bytes(needed)} where {have} {in_bytes(room)}, and a best "
        f"response takes {about} {in_time(seconds)}. Take a subgame, fewer bets or fewer buckets"
    )


def require_betting(setting: Setting) -> None:
    if not setting.counts.complete:
        raise GameError(
            f"{setting.title} is too large: its betting has too many lines to count. Take fewer "
            "bets, fewer raises or a shorter stack"
        )


def require_hands(setting: Setting, round_: int) -> None:
    if setting.has_hands(round_):
        return
    hands = setting.num_hands[round_]
    if hands >= _MOST_ITEMS or _BYTES_PER_HAND * hands > memory_within(None):
        raise GameError(
            f"round {round_ + 1} of {setting.title} has {hands:,} hands, which would take about "
            f"{in_bytes(_BYTES_PER_HAND * hands)}; take a subgame"
        )


def memory_within(megabytes: float | None) -> float:
    """The bytes of the machine, or of its container, up to a limit."""
    sizes = [math.inf if megabytes is None else megabytes * 1e6]
    with suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            sizes.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return min(sizes)


def in_bytes(size: float) -> str:
    return _in_units(size, ((1e12, "TB"), (1e9, "GB"), (1e6, "MB")))


def in_time(seconds: float) -> str:
    units = ((86400, "days"), (3600, "hours"), (60, "minutes"), (1, "s"), (1e-3, "ms"))
    return _in_units(seconds, units)


def _in_units(amount: float, units: Sequence[tuple[float, str]]) -> str:
    size, name = next((unit for unit in units if amount >= unit[0]), units[-1])
    return f"{float(f'{amount / size:.2g}'):,.12g} {name}"
