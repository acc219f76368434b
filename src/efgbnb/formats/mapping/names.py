"""The ways in which a file can name an information set."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from efgbnb._text import printable
from efgbnb.formats.cells import without_formulas
from efgbnb.game.infosets import Infoset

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
        self.player = player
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
