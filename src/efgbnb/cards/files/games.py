"""Game definitions of the Annual Computer Poker Competition, and Libratus's endgames."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from efgbnb.cards.bet_notation import Bets, with_bets
from efgbnb.cards.bet_sizes import MOST_RAISES
from efgbnb.cards.deck import RANKS, SUITS
from efgbnb.cards.game import CardGame
from efgbnb.cards.rules import GAMES, MOST_CHIPS, MOST_ROUNDS, Ranking, Rules, known_name
from efgbnb.cards.spec import CardSpec
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, prefixed, warn
from efgbnb.io.atomic import FilePath
from efgbnb.io.encoding import lines_of
from efgbnb.io.kinds import is_lite

NAMES = tuple(GAMES)

_KEYS = (
    *("numPlayers", "numRounds", "numSuits", "numRanks", "numHoleCards"),
    *("stack", "blind", "raiseSize", "firstPlayer", "maxRaises", "numBoardCards"),
)
_KEY_OF_WORD = {key.lower(): key for key in _KEYS} | {"blinds": "blind", "stacks": "stack"}
_LINE = re.compile(r"([^\W\d]*)\s*[=:]?\s*(.*)")
_ENDGAME_KEY = re.compile(r"(?:^|\s)-(round|board|pot|reach)\b", re.IGNORECASE)

_CARDS, _HOLES = 52, 1326


def game(
    name: str,
    *,
    ranking: Ranking | None = None,
    bets: Bets | None = None,
    big_blind: int | None = None,
) -> CardGame:
    """One of the usual games, which `NAMES` lists. The options are those of `read_game`."""
    if not isinstance(name, str) or (known := known_name(name)) is None:
        raise GameError(f"there is no game named {name!r}; the names are {', '.join(NAMES)}")
    rules = GAMES[known] if ranking is None else replace(GAMES[known], ranking=ranking)
    return CardGame(CardSpec(with_bets(rules, bets).with_big_blind(big_blind), known))


def read_game(
    path: FilePath,
    *,
    ranking: Ranking = "five-card",
    bets: Bets | None = None,
    big_blind: int | None = None,
    limits: Limits | None = None,
) -> CardGame:
    """Read an ACPC game definition for two players with one or two hole cards.

    Args:
        path: The file, in any encoding, perhaps compressed with gzip.
        ranking: `three-card` has straights and flushes of three cards, as in Rhode Island
            hold'em. In `best-three`, too, only a hand's best three cards count. In `short-deck`
            a flush beats a full house, and the ace also plays below the lowest rank.
        bets: For a no-limit game, the raises beside all-in, as fractions of the pot after a call:
            one list such as [0.5, "75%"], or a list for each round. Unless given, the pot. Or a
            mapping such as {"bet": [0.5], "raise": "2.5x", "river": {"oop": {"bet": [1]}}}, whose
            other settings are "donk", "max_raises", "all_in" and "all_in_threshold".
        big_blind: Counts the game in other chips: its blinds, stacks and fixed raises are scaled.
        limits: How large the file may be.

    Raises:
        GameError: The file is not such a definition. The message names the line.
    """
    with lines_of(path, limits) as lines:
        rules = _Definition(lines).rules()
    rules = with_bets(replace(rules, ranking=ranking), bets)
    title = os.path.basename(path).removesuffix(".gz").removesuffix(".game")
    return CardGame(CardSpec(rules.with_big_blind(big_blind), title or "poker"))


def read_endgame(
    path: FilePath, *, bets: Bets | None = None, limits: Limits | None = None
) -> CardGame:
    """Read one of Libratus's endgames, as a subgame of `game("no-limit-holdem")`."""
    whole = game("no-limit-holdem")
    with lines_of(path, limits) as lines:
        before, *parts = _ENDGAME_KEY.split(" ".join(text for _, text in lines))
        keys = [key.lower() for key in parts[::2]]
        fields = dict(zip(keys, map(str.strip, parts[1::2]), strict=True))
        if before or len(fields) < len(keys) or not {"board", "pot", "reach"} <= fields.keys():
            raise GameError("a Libratus endgame has -round, -board, -pot and -reach, once each")
        if not re.fullmatch(r"[0-9]{1,10}", fields["pot"]):
            raise GameError(f"-pot takes a whole number, not {fields['pot'][:40]!r}")
        try:
            reach = np.array(fields["reach"].split(), np.float64)
        except ValueError as error:
            raise GameError(f"-reach takes numbers: {str(error)[:80]}") from None
        if len(reach) != 2 * _HOLES:
            raise GameError(f"-reach needs {2 * _HOLES:,} numbers, but has {len(reach):,}")
        # The file's suits run s, h, d, c, which is ours reversed, so `^ 3` turns a card into ours.
        low, high = np.triu_indices(_CARDS, 1)
        square = np.zeros((2, _CARDS, _CARDS))
        square[:, low ^ 3, high ^ 3] = square[:, high ^ 3, low ^ 3] = reach.reshape(2, -1)
        subgame = whole.subgame(
            board=fields["board"], pot=int(fields["pot"]), ranges=square[:, low, high], bets=bets
        )
        if fields.get("round", round_ := str(whole.rounds - subgame.rounds + 1)) != round_:
            raise GameError(
                f"-round is {fields['round'][:40]!r}, but the board is of round {round_}"
            )
    return subgame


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
    """The keys and values of an ACPC game definition."""

    def __init__(self, lines: list[tuple[int, str]]) -> None:
        self._values: dict[str, list[int]] = {}
        self._line_of_key: dict[str, int] = {}
        self._kind: str | None = None
        if not lines:
            raise GameError("the file is empty")
        if is_lite(lines[0][1].encode()):
            raise GameError("this is a LiteEFG game, not an ACPC definition; see efgbnb.read_game")
        if lines[0][1].startswith("EFG"):
            raise GameError("this is an .efg file; see efgbnb.read_game")
        for place, (number, line) in enumerate(lines):
            word = re.sub(r"[-_\s]", "", line).lower()
            if word == "endgamedef":
                if place + 1 < len(lines):
                    warn(f"line {lines[place + 1][0]}: the text after END GAMEDEF is ignored")
                break
            with prefixed(f"line {number}"):
                self._take(number, line, word)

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
