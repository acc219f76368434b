"""Matches the entries of a mapping file with a player's information sets."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from efgbnb.errors import GameError, printable
from efgbnb.io.cells import (
    BUCKET_HEADINGS,
    NO_VALUE,
    bucket_in,
    note_lookalikes,
    whole_numbers,
    without_formulas,
)
from efgbnb.io.table import tidy, word_of
from efgbnb.model.infosets import Infoset, some_numbers
from efgbnb.tree.buckets import (
    Pattern,
    by_part_hint,
    partial_match_warning,
    parts_of,
    unknown_part_message,
)

_WORDS_OF_ROLE = {
    "key": "infoset infosets informationset infostate informationstate set key part",
    "number": "number infosetnumber informationsetnumber setnumber infosetid",
    "label": "label name infosetlabel infosetname",
    "bucket": " ".join(BUCKET_HEADINGS),
    "player": "player",
}
_ROLE_OF_WORD = {word: role for role, words in _WORDS_OF_ROLE.items() for word in words.split()}
KEY_ROLES = frozenset({"key", "number", "label"})

_Reading: TypeAlias = Callable[[str], list[Infoset]]


def role_of(heading: str) -> str | None:
    """The field of an Entry that a column or a JSON key stands for."""
    return _ROLE_OF_WORD.get(word_of(heading))


def spellings(infoset: Infoset) -> set[str]:
    """The ways a cell may spell the label: as it is, or escaped so as not to be a formula."""
    label = infoset.label
    escaped = [without_formulas(label, delimiter) for delimiter in ",\t"]
    at_start_only = "'" * (escaped[0][:1] != printable(label)[:1]) + printable(label)
    return {tidy(text) for text in (label, at_start_only, *escaped)} - {""}


class SetNames:
    """Finds all of a player's sets that a cell may name, once `tidy` has trimmed it."""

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

    def unknown_cell_message(self, text: str, sought: str) -> str:
        """The error for a cell that names nothing. `sought` is "number", "label" or both."""
        cause = f"player {self.player} has no information set with the {sought} {text!r}"
        return cause + ("" if sought == "number" else by_part_hint(text, self.infosets))

    def unknown_table_message(self, first: str) -> str:
        """The error for a table in which no row names anything. `first` is some row's key."""
        return (
            f"no row has an information set of player {self.player}, by number or label, and then "
            f"its bucket{by_part_hint(first, self.infosets)}"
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

    def unknown_cell_message(self, text: str, sought: str) -> str:
        return unknown_part_message(self.player, text, self.parts, self._pattern)

    def unknown_table_message(self, first: str) -> str:
        cause = self.unknown_cell_message(first, "")
        return f"no row has a part of a label and then its bucket: {cause}"


class Entry(NamedTuple):
    """One row or record, as tidy text. `key` is a number or a label: the file does not say."""

    where: str
    key: str = ""
    number: str = ""
    label: str = ""
    bucket: str = ""
    player: str = ""
    heading: str = ""
    """The heading of the key's column, if it is no word for a set: "card", perhaps."""


def bucket_by_number(
    entries: Sequence[Entry], names: SetNames, warnings: list[str]
) -> dict[int, str]:
    entries = [_with_key_resolved(entry) for entry in entries if _concerns(entry, names.player)]
    readings = _readings([entry.key for entry in entries if entry.key], names)
    found = [(entry, _infoset(entry, names, readings)) for entry in entries]
    _check_labels(found, names, warnings)

    first: dict[int, tuple[str, str]] = {}
    for entry, infoset in found:
        bucket = _bucket(entry)
        earlier, where = first.setdefault(infoset.number, (bucket, entry.where))
        if earlier != bucket:
            raise GameError(
                f"{entry.where}: {infoset} gets the bucket {bucket!r}, but {earlier!r} at {where}"
            )
    if missing := [entry for entry in entries if entry.bucket.casefold() in NO_VALUE]:
        warnings.append(
            f"{missing[0].where}: {missing[0].bucket!r} was read as no bucket{_cases(missing)}; if "
            "it is one, give it another name"
        )
    buckets = {number: bucket for number, (bucket, _) in first.items() if bucket}
    note_lookalikes(dict.fromkeys(buckets.values()), warnings)
    _note_respelled([entry for entry, _ in found], warnings)
    if not isinstance(names, PartNames):
        _note_partial_match(found, names, warnings)
    return buckets


def _concerns(entry: Entry, player: int) -> bool:
    """False for an entry that says nothing, or nothing about this player's sets."""
    if entry.player and player not in whole_numbers(entry.player):
        if not whole_numbers(entry.player):
            raise GameError(f"{entry.where}: {entry.player!r} is not a player's number")
        if _bucket(entry):
            raise GameError(
                f"{entry.where}: this is for player {entry.player}, but player {player} is being "
                "abstracted; see --player"
            )
        return False
    return any((entry.key, entry.number, entry.label, entry.bucket))


def _with_key_resolved(entry: Entry) -> Entry:
    """Beside a label a key is the number, and beside a number it is the label."""
    if entry.key and (entry.number or entry.label):
        number, label = entry.number or entry.key, entry.label or entry.key
        return entry._replace(key="", number=number, label=label)
    return entry


def _readings(keys: Sequence[str], names: SetNames) -> list[_Reading]:
    """If all keys are numbers or all are labels, that settles those that could be either."""
    both: list[_Reading] = [names.numbered, names.labelled]
    return [reading for reading in both if all(map(reading, keys))] or both


def _infoset(entry: Entry, names: SetNames, readings: Sequence[_Reading]) -> Infoset:
    if text := entry.number:
        found, what = names.numbered(text), "number"
    elif text := entry.label:
        found, what = names.labelled(text), "label"
    elif text := entry.key:
        found = list(dict.fromkeys(infoset for read in readings for infoset in read(text)))
        what = "number or label"
    else:
        raise GameError(f"{entry.where}: the bucket {entry.bucket!r} has no information set")
    if not found:
        raise GameError(f"{entry.where}: {names.unknown_cell_message(text, what)}")
    if len(found) == 1:
        return found[0]
    if found == names.labelled(text):
        remedy = "they share that label, so name them by number"
    elif found == names.numbered(text):
        remedy = "write the number with digits alone"
    else:
        remedy = 'head the column "number" or "label" (in JSON, use records with such a key)'
    raise GameError(
        f"{entry.where}: {text!r} could be any of the information sets {some_numbers(found)}; "
        + remedy
    )


def _check_labels(
    found: Sequence[tuple[Entry, Infoset]], names: SetNames, warnings: list[str]
) -> None:
    """A spreadsheet may turn a label into a date, but not into the label of another set."""
    given = [(entry, infoset) for entry, infoset in found if entry.number and entry.label]
    wrong = [(entry, infoset) for entry, infoset in given if entry.label not in spellings(infoset)]
    of_other_sets = [pair for pair in wrong if names.labelled(pair[0].label)]
    if not wrong:
        return
    entry, infoset = (of_other_sets or wrong)[0]
    cause = (
        f"{entry.where}: the label is {entry.label!r}, but player {names.player}'s information set "
        f"{infoset.number} has the label {tidy(infoset.label)!r}{_cases(wrong)}"
    )
    if of_other_sets or len(wrong) == len(given):
        raise GameError(
            f"{cause}; the mapping may be for another game or player. To go by the numbers alone, "
            "leave the labels out"
        )
    warnings.append(f"{cause}; the number decides")


def _bucket(entry: Entry) -> str:
    return bucket_in(entry.bucket, entry.where)


def _note_partial_match(
    found: Sequence[tuple[Entry, Infoset]], names: SetNames, warnings: list[str]
) -> None:
    """Under a heading such as "card", even a set's number may be meant as a part of the labels."""
    bucket_of_key = {}
    for entry, infoset in found:
        is_label = not entry.number and (entry.key or entry.label) in spellings(infoset)
        if is_label or entry.heading:
            key = infoset.label if is_label else str(infoset.number)
            bucket_of_key[key] = _bucket(entry) or None
    listed = {infoset.number for _, infoset in found}
    left_out = [infoset for infoset in names.infosets if infoset.number not in listed]
    if warning := partial_match_warning(bucket_of_key, left_out):
        warnings.append(warning)


def _note_respelled(entries: Sequence[Entry], warnings: list[str]) -> None:
    """`1` and `1.0` are one number, but may have been meant as a bucket and a part of one."""
    first: dict[str, str] = {}
    for entry in entries:
        bucket = _bucket(entry)
        if bucket and (other := first.setdefault(bucket, entry.bucket)) != entry.bucket:
            warnings.append(
                f"{entry.where}: the buckets {other!r} and {entry.bucket!r} were read as one "
                "number; if they are two, give one another name"
            )
            return


def _cases(cases: Sequence[object]) -> str:
    return f" ({len(cases)} such cases)" if len(cases) > 1 else ""
