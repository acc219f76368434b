"""The ways in which a file can name an information set."""

from __future__ import annotations

from collections.abc import Sequence

from efgbnb._text import printable
from efgbnb.game.infosets import Infoset
from efgbnb.game.label_parts import Pattern, lacks_part, parts_of, way_to_part
from efgbnb.io.bucket_names import BUCKET_HEADINGS, whole_numbers
from efgbnb.io.cells import without_formulas
from efgbnb.io.table import tidy, word_of

_WORDS_OF_ROLE = {
    "key": "infoset infosets informationset infostate informationstate set key part",
    "number": "number infosetnumber informationsetnumber setnumber infosetid",
    "label": "label name infosetlabel infosetname",
    "bucket": " ".join(BUCKET_HEADINGS),
    "player": "player",
}
_ROLE_OF_WORD = {word: role for role, words in _WORDS_OF_ROLE.items() for word in words.split()}
KEY_ROLES = frozenset({"key", "number", "label"})


def role_of(heading: str) -> str | None:
    """The field of an Entry that a column or a JSON key stands for."""
    return _ROLE_OF_WORD.get(word_of(heading))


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

    def is_header(self, cells: Sequence[str]) -> bool:
        roles = set(map(role_of, cells))
        return "bucket" in roles and not roles.isdisjoint(KEY_ROLES)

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
