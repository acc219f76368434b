"""The ways in which a file can name an information set."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from efgbnb._text import printable
from efgbnb.game.infosets import Infoset
from efgbnb.game.label_parts import Pattern, lacks_part, parts_of, way_to_part
from efgbnb.io.cells import without_formulas

# Spreadsheets write 1 as 1.0, 1,0 or 1.00E+00, and 1000 with a comma, a point or a space in it.
_DECIMAL = re.compile(r"\+?(\d{1,20})(?:[.,](\d{0,30}))?(?:[eE]\+?(\d{1,2}))?", re.ASCII)
_GROUPED = re.compile(
    r"([1-9]\d{0,2}([,. '\u2019])\d{3}(?:\2\d{3}){0,5})(?:(?!\2)[.,]0+)?", re.ASCII
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060"))


def tidy(text: str) -> str:
    """Without the differences that nobody sees: padding, kinds of space and of accent."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def whole_numbers(text: str) -> set[int]:
    """Every whole number that a cell may mean: `1.000` is one in English and 1000 in German."""
    text, numbers = unicodedata.normalize("NFKC", text).removeprefix("'"), set()
    if found := _DECIMAL.fullmatch(text):
        places = found[2] or ""
        number, rest = divmod(int(found[1] + places) * 10 ** int(found[3] or 0), 10 ** len(places))
        if not rest:
            numbers.add(number)
    if found := _GROUPED.fullmatch(text):
        numbers.add(int(found[1].replace(found[2], "")))
    return numbers


def spellings(infoset: Infoset) -> set[str]:
    """The tidy cells that are the set's label: bare, or guarded in any of a template's ways."""
    label = infoset.label
    guarded = [without_formulas(label, delimiter) for delimiter in ",\t"]
    at_start_only = "'" * (guarded[0][:1] != printable(label)[:1]) + printable(label)
    return {tidy(text) for text in (label, at_start_only, *guarded)} - {""}


class SetNames:
    """Finds all of a player's sets that a tidy cell may name."""

    def __init__(self, infosets: Sequence[Infoset], player: int) -> None:
        self.infosets, self.player = infosets, player
        self._by_number = {infoset.number: infoset for infoset in infosets}
        self._by_label: dict[str, list[Infoset]] = {}
        for infoset in infosets:
            for spelling in spellings(infoset):
                self._by_label.setdefault(spelling, []).append(infoset)

    def numbered(self, text: str) -> list[Infoset]:
        return [self._by_number[n] for n in sorted(whole_numbers(text)) if n in self._by_number]

    def labelled(self, text: str) -> list[Infoset]:
        return self._by_label.get(text, [])

    def knows(self, text: str) -> bool:
        return bool(self.labelled(text) or self.numbered(text))

    def lacks(self, text: str, sought: str) -> str:
        """The error for a cell that names nothing. `sought` is "number", "label" or both."""
        cause = f"player {self.player} has no information set with the {sought} {text!r}"
        return cause + ("" if sought == "number" else way_to_part(text, self.infosets))

    def lacks_all(self, first: str) -> str:
        """The error for a table in which no row names anything. `first` is some row's key."""
        return (
            f"no row has an information set of player {self.player}, by number or label, and then "
            f"its bucket{way_to_part(first, self.infosets)}"
        )


class _Part(Infoset):
    def __str__(self) -> str:
        return f"the part {self.label!r}"


class PartNames(SetNames):
    """With `by_part` a cell names a part of the labels, which here stands in for a set."""

    def __init__(self, infosets: Sequence[Infoset], player: int, pattern: Pattern) -> None:
        self._pattern, self.parts = pattern, parts_of(infosets, pattern)
        super().__init__([_Part(at, part, ()) for at, part in enumerate(self.parts)], player)

    def numbered(self, text: str) -> list[Infoset]:
        numbers = map(str, sorted(whole_numbers(text)))
        return self.labelled(text) or [part for number in numbers for part in self.labelled(number)]

    def lacks(self, text: str, sought: str) -> str:
        return lacks_part(self.player, text, self.parts, self._pattern)

    def lacks_all(self, first: str) -> str:
        return f"no row has a part of a label and then its bucket: {self.lacks(first, '')}"
