"""Game definitions of the Annual Computer Poker Competition."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import get_close_matches

from efgbnb.cards.bets import MOST_CHIPS
from efgbnb.cards.deck import RANKS, SUITS
from efgbnb.cards.rules import MOST_RAISES, MOST_ROUNDS, Rules
from efgbnb.errors import GameError, warn
from efgbnb.formats.kinds import is_lite
from efgbnb.io.atomic import FilePath
from efgbnb.io.lines import lines_of
from efgbnb.limits import Limits

_KEYS = (
    *("numPlayers", "numRounds", "numSuits", "numRanks", "numHoleCards"),
    *("stack", "blind", "raiseSize", "firstPlayer", "maxRaises", "numBoardCards"),
)
_KEY_OF_WORD = {key.lower(): key for key in _KEYS} | {"blinds": "blind", "stacks": "stack"}
_LINE = re.compile(r"([^\W\d]*)\s*[=:]?\s*(.*)")


def read_rules(path: FilePath, limits: Limits | None = None) -> Rules:
    with lines_of(path, limits) as lines:
        if lines and is_lite(lines[0][1].encode()):
            raise GameError("this is a LiteEFG game, not an ACPC definition; see efgbnb.read_game")
        return _Definition(lines).rules()


def fields_of(rules: Rules) -> dict[str, list[int]]:
    """The numbers in a whole game's definition, by key."""
    fields: dict[str, Sequence[float]] = {
        "numPlayers": [2],
        "numRounds": [rules.rounds],
        "blind": rules.blinds,
        "stack": rules.stacks or ([rules.stack] * 2 if rules.stack else []),
        "raiseSize": rules.raise_sizes if rules.bets is None else [],
        "firstPlayer": rules.first_players,
        "maxRaises": rules.max_raises,
        "numSuits": [len(rules.suits)],
        "numRanks": [len(rules.ranks)],
        "numHoleCards": [rules.hole_cards],
        "numBoardCards": rules.board_cards,
    }
    if broken := [chips for values in fields.values() for chips in values if chips % 1]:
        raise GameError(f"an ACPC game has whole chips, but this one has {broken[0]:.15g}")
    return {key: list(map(int, values)) for key, values in fields.items() if values}


class _Definition:
    def __init__(self, lines: list[tuple[int, str]]) -> None:
        self._values: dict[str, list[int]] = {}
        self._line_of_key: dict[str, int] = {}
        self._kind: str | None = None
        if not lines:
            raise GameError("the file is empty")
        if lines[0][1].startswith("EFG"):
            raise GameError("this is an .efg file; see efgbnb.read_game")
        for place, (number, line) in enumerate(lines):
            word = re.sub(r"[-_\s]", "", line).lower()
            if word == "endgamedef":
                if place + 1 < len(lines):
                    warn(f"line {lines[place + 1][0]}: the text after END GAMEDEF is ignored")
                break
            try:
                self._take(number, line, word)
            except GameError as error:
                raise GameError(f"line {number}: {error}") from None

    def rules(self) -> Rules:
        if (players := self._one("numPlayers", 1, 10)) != 2:
            raise GameError(f"the game has {players} players, but only heads-up games are solved")
        rounds = self._one("numRounds", 1, MOST_ROUNDS)
        blinds = self._each("blind", 2, "player", 0)
        stacks = self._each("stack", 2, "player") if "stack" in self._values else None
        no_limit = self._kind == "nolimit"
        if no_limit and stacks is None:
            stacks = (MOST_CHIPS, MOST_CHIPS)
            warn(
                f"the definition has no stack, so each player has {MOST_CHIPS:,} chips, as with "
                "the ACPC dealer; an all-in of that size keeps the bounds wide"
            )
        most = self._padded("maxRaises", rounds, MOST_RAISES)
        sizes = (max(blinds),) * rounds if no_limit else self._each("raiseSize", rounds, "round")
        if not any(blinds):
            raise GameError("no player has a blind, so there is nothing to play for")
        return Rules(
            ranks=RANKS[-self._one("numRanks", 1, len(RANKS)) :],
            suits=SUITS[-self._one("numSuits", 1, len(SUITS)) :],
            hole_cards=self._one("numHoleCards", 1, 2),
            board_cards=self._each("numBoardCards", rounds, "round", 0),
            blinds=blinds,
            big_blind=max(blinds),
            raise_sizes=tuple(
                size if cap else max(size, 1) for size, cap in zip(sizes, most, strict=True)
            ),
            max_raises=most,
            first_players=self._padded("firstPlayer", rounds, 1),
            stack=min(stacks) if stacks else None,
            stacks=stacks if stacks and stacks[0] != stacks[1] else None,
            bets=((1.0,),) * rounds if no_limit else None,
        )

    def _take(self, number: int, line: str, word: str) -> None:
        if word in ("limit", "nolimit"):
            if self._kind not in (None, word):
                raise GameError("the game is called both limit and nolimit")
            self._kind = word
        elif word.startswith("bettingabstraction"):
            warn(f"line {number}: bettingAbstraction is ignored; give the bets as an option")
        elif word != "gamedef":
            name, rest = _LINE.fullmatch(line).groups()  # type: ignore[union-attr]
            if (key := _KEY_OF_WORD.get(name.lower().replace("_", ""))) is None:
                close = get_close_matches(name.lower(), _KEY_OF_WORD, 1)
                advice = f"; did you mean {_KEY_OF_WORD[close[0]]}?" if close else ""
                raise GameError(f"{line[:40]!r} is not part of an ACPC game definition{advice}")
            words = rest.replace(",", " ").split()
            if not words or not all(re.fullmatch(r"[0-9]{1,10}", item) for item in words):
                raise GameError(f"{key} takes whole numbers, not {rest[:40]!r}")
            if self._values.setdefault(key, list(map(int, words))) != list(map(int, words)):
                raise GameError(f"{key} has other values on line {self._line_of_key[key]}")
            self._line_of_key[key] = number

    def _one(self, key: str, least: int, most: int) -> int:
        value = self._each(key, 1, "game")[0]
        if not least <= value <= most:
            raise GameError(
                f"line {self._line_of_key[key]}: {key} must be from {least} to {most}, not {value}"
            )
        return value

    def _padded(self, key: str, rounds: int, default: int) -> tuple[int, ...]:
        """As the ACPC dealer reads it: a round that has no value has the default."""
        if key in self._values:
            self._values[key] += [default] * (rounds - len(self._values[key]))
        return self._each(key, rounds, "round", default)

    def _each(self, key: str, size: int, owner: str, default: int | None = None) -> tuple[int, ...]:
        if key not in self._values:
            if default is None:
                raise GameError(f"the definition lacks {key}")
            return (default,) * size
        values, where = self._values[key], f"line {self._line_of_key[key]}: {key}"
        if len(values) > size and owner == "round":
            warn(f"{where} has {len(values)} values; those after the {size} round(s) are ignored")
        elif len(values) != size:
            raise GameError(
                f"{where} needs {size} value(s), one for each {owner}, but has {len(values)}"
            )
        return tuple(values[:size])
