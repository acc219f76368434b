"""Reads `bets` as users give it: lists of sizes, or a mapping of settings by round and player."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from itertools import accumulate
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from efgbnb.cards.bet_sizes import (
    ALL_IN,
    ALL_IN_WORDS,
    MOST_RAISES,
    PLAYERS,
    SeatBets,
    Size,
    Sizes,
    checked_size,
    in_order,
    multiples,
    seats_of,
    simplest,
)
from efgbnb.cards.rules import Rules, entries_of
from efgbnb.common import checks
from efgbnb.errors import GameError, prefixed, warn

Bets: TypeAlias = str | Iterable[float | str] | Iterable[Iterable[float | str]] | Mapping[str, Any]

_FIELD_OF_SETTING = {
    "bet": "bet",
    "raise": "raise_",
    "donk": "donk",
    "all_in": "all_in",
    "all_in_threshold": "all_in_threshold",
    "max_raises": "max_raises",
}
_SIZES = "sizes"
"""The setting that stands for both "bet" and "raise"."""
_BOARD_OF_STREET = {"preflop": 0, "flop": 3, "turn": 4, "river": 5}
_POSITIONS = ("oop", "ip")
_KEYS = (_SIZES, *_FIELD_OF_SETTING, *_BOARD_OF_STREET, *_POSITIONS, *PLAYERS)

# A bare number this large is far more often a percentage than so many pots.
_LEAST_PERCENTAGE = 10


class _Entry(NamedTuple):
    """A value, and what the keys that lead to it say. None stands for every round or seat."""

    path: str
    setting: str | None = None
    round: int | None = None
    """Below 0 for a street that is over when the game starts."""
    seat: int | None = None
    value: Any = None

    def applies_to(self, setting: str, round_: int, seat: int) -> bool:
        is_meant = self.setting == setting or (
            self.setting == _SIZES and setting in ("bet", "raise")
        )
        return is_meant and self.round in (None, round_) and self.seat in (None, seat)

    def overrides(self, other: _Entry) -> bool:
        """Whether it names all that the other does, and more."""
        return self._named() > other._named()

    def _named(self) -> set[str]:
        is_named = {
            "setting": self.setting != _SIZES,
            "round": self.round is not None,
            "seat": self.seat is not None,
        }
        return {part for part, named in is_named.items() if named}


def with_bets(rules: Rules, bets: Bets | None) -> Rules:
    """A list replaces the game's bets, and a mapping only what it names."""
    if rules.bets is None:
        if bets is not None:
            raise GameError("bets are for no-limit games; this one has fixed raises")
        return rules
    if bets is None or isinstance(bets, Mapping):
        known = list(map(seats_of, rules.bets))
        entries = list(_entries(rules, bets or {}, _Entry("bets")))
    else:
        known = [seats_of(())] * rules.rounds
        entries = [_Entry("bets", _SIZES, value=_sizes_by_round(bets, rules.rounds))]

    rounds, caps = [], []
    for round_, before in enumerate(known):
        seats = [_amended(rules, before[seat], entries, round_, seat) for seat in (0, 1)]
        most, wanted = rules.max_raises[round_], [seat.max_raises for seat in seats]
        if any(most < cap < MOST_RAISES for cap in wanted):
            warn(f"the game allows {most} raise(s) in round {round_ + 1}; max_raises adds none")
        caps.append(min(most, max(wanted)))
        donk_seat = rules.first_players[round_] - 1 if round_ else None
        rounds.append(simplest(seats, caps[-1], donk_seat))
    return replace(rules, bets=tuple(rounds), max_raises=tuple(caps))


def _amended(
    rules: Rules, bets: SeatBets, entries: list[_Entry], round_: int, seat: int
) -> SeatBets:
    changes = {}
    for setting, name in _FIELD_OF_SETTING.items():
        found = [entry for entry in entries if entry.applies_to(setting, round_, seat)]
        deciding = [entry for entry in found if not any(e.overrides(entry) for e in found)]
        for entry in deciding:
            if entry.value[round_] != deciding[0].value[round_]:
                raise GameError(
                    f"{deciding[0].path} and {entry.path} disagree on player {seat + 1}'s "
                    f'"{setting}" in round {round_ + 1}, and neither is more specific; give that '
                    "case once, under its round and its player"
                )
            changes[name] = entry.value[round_]
    bets = replace(bets, **changes)

    faces_blind = round_ == 0 and rules.blinds[0] != rules.blinds[1]
    if wrong := multiples((bets.donk or ()) + (() if faces_blind else bets.bet)):
        raise GameError(
            f"{wrong[0]} is a multiple of the bet faced, but the first bet of round {round_ + 1} "
            'faces none; give it for "raise" (--raise-sizes), or for a round with blinds'
        )
    return bets


def _entries(rules: Rules, given: object, above: _Entry) -> Iterator[_Entry]:
    """The values in nested mappings, each read as a list with an item for each round."""
    if isinstance(given, Mapping):
        for key, value in given.items():
            yield from _entries(rules, value, _under_key(rules, above, key))
        return
    entry = above._replace(setting=above.setting or _SIZES)
    with prefixed(entry.path):
        if entry.setting == "donk":
            _check_donk(rules, entry)
        values = _values(rules, entry, given)
    yield entry._replace(value=values)


def _under_key(rules: Rules, above: _Entry, key: object) -> _Entry:
    word = re.sub(r"[-_\s]", "", str(key)).lower()
    with prefixed(above.path):
        part, meaning = _meaning(rules, word, key)
        if getattr(above, part) is not None:
            raise GameError(f"{key!r} names a second {'player' if part == 'seat' else part}")
    return above._replace(path=f"{above.path}[{key!r}]", **{part: meaning})


def _meaning(rules: Rules, word: str, key: object) -> tuple[str, Any]:
    """The field of an entry that the key sets, and its value."""
    for setting in (_SIZES, *_FIELD_OF_SETTING):
        if word == setting.replace("_", ""):
            return "setting", setting
    if word in PLAYERS:
        return "seat", PLAYERS.index(word)
    if word in _POSITIONS:
        return "seat", (rules.first_players[-1] - 1 + _POSITIONS.index(word)) % 2
    if word in _BOARD_OF_STREET:
        return "round", _round_of_street(rules, word)
    if number := re.fullmatch(r"round([0-9]{1,9})", word):
        return "round", checks.whole_number("a round", int(number[1]), 1, rules.rounds) - 1
    if word.isdecimal():
        raise GameError(
            f'{key!r} does not say whether it is a round or a player; write "round{word}" or '
            f'"player{word}"'
        )
    keys = [*_KEYS, *(f"round{number + 1}" for number in range(rules.rounds))]
    close = get_close_matches(word, keys, 1)
    advice = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(keys)}"
    raise GameError(f"there is no key {key!r:.40}; {advice}")


def _round_of_street(rules: Rules, street: str) -> int:
    boards, cards = list(accumulate(rules.board_cards)), _BOARD_OF_STREET[street]
    if boards.count(cards) == 1:
        return boards.index(cards)
    if cards < boards[0] and boards[0] in _BOARD_OF_STREET.values():
        return -1
    raise GameError(
        f"the {street} is the round with {cards} cards on the board, and this game has "
        f'{boards.count(cards)} such rounds; name a round by its number, as in "round1"'
    )


def _check_donk(rules: Rules, entry: _Entry) -> None:
    rounds = range(rules.rounds) if entry.round is None or entry.round < 0 else [entry.round]
    if entry.seat is not None and all(rules.first_players[r] - 1 != entry.seat for r in rounds):
        raise GameError("only the player who acts first in a round can make a donk bet")
    # A subgame's first round may be a later one of the game that the bets were written for.
    if entry.round == 0 and not rules.board_cards[0]:
        raise GameError("a donk bet follows a call in the round before, and the first has none")


def _values(rules: Rules, entry: _Entry, given: object) -> list[Any]:
    value: float
    if entry.setting == "max_raises":
        value = checks.whole_number("max_raises", given, 0, MOST_RAISES)
    elif entry.setting == "all_in":
        value = _all_in_pots(given)
    elif entry.setting == "all_in_threshold":
        value = _share(given)
        if isinstance(given, bool) or not 0 < value <= 1:
            raise GameError(
                f"{given!r:.40} is not a share of the stack above 0 and up to 1, such as 67%"
            )
    else:
        listed = [given] if isinstance(given, Real) else given
        return _sizes_by_round(listed, rules.rounds, may_differ=entry.round is None)
    return [value] * rules.rounds


def _all_in_pots(given: object) -> float:
    if isinstance(given, str | bool | np.bool_):
        word = str(given).strip().lower()
        word = {"true": "always", "false": "never"}.get(word, word)
        if word in ALL_IN_WORDS:
            return ALL_IN_WORDS[word]
    if not (pots := _share(given)) >= 0:
        raise GameError(
            f"{given!r:.40} is not True (always), False (never), or a multiple of the pot, such as "
            "1.5 or 150%"
        )
    return pots


def _sizes_by_round(bets: object, rounds: int, may_differ: bool = True) -> list[Sizes]:
    """Reads one list of sizes for all rounds, a list for each, or text like "33%,75%/none"."""
    if isinstance(bets, str):
        lists = [[] if t.strip().lower() in ("", "none") else t.split(",") for t in bets.split("/")]
        bets = lists[0] if len(lists) == 1 else lists
    given = _listed(bets)
    is_flat = all(isinstance(size, Real | str) for size in given)
    if not is_flat and not may_differ:
        raise GameError("one round takes one list of sizes")
    sizes = [given] * rounds if is_flat else list(map(_listed, given))
    if len(sizes) != rounds:
        raise GameError(f"bets has {len(sizes)} lists for {rounds} round(s)")
    found = [in_order(_size(s, rounds - round_) for s in some) for round_, some in enumerate(sizes)]
    bare = [_share(size) for some in sizes for size in some if "%" not in str(size)]
    if large := [fraction for fraction in bare if fraction >= _LEAST_PERCENTAGE]:
        warn(
            f"the bet {large[0]:g} was read as {large[0]:g} times the pot. If a percentage is "
            f"meant, write {large[0]:g}% or {large[0] / 100:g}; if not, {100 * large[0]:g}%"
        )
    return found


def _size(given: object, rounds_left: int) -> Size:
    if not isinstance(given, str):
        return checked_size(given)
    if 0 < (fraction := _share(given)) < math.inf:
        return fraction
    word = given.strip().lower()
    is_all_in = re.fullmatch(r"a|all[-_ ]?in", word)
    return checked_size(ALL_IN if is_all_in else f"{rounds_left}e" if word == "e" else word)


def _share(given: object) -> float:
    """Reads a number, or text such as "0.75" or "75%". Anything else gives NaN."""
    if not isinstance(given, Real | str):
        return math.nan
    number = given.strip() if isinstance(given, str) else given
    if isinstance(number, str) and number.endswith("%"):
        # By its exponent, so that "33%" is the very number that 0.33 is.
        number = number[:-1].strip() + "e-2"
    try:
        return float(number)
    except (ValueError, OverflowError):
        return math.nan


def _listed(bets: object) -> list[Any]:
    if (entries := entries_of(bets)) is None:
        raise GameError(f"bets must list shares of the pot, such as [0.5, 1], not {bets!r}")
    return entries
