"""Holds the entries of a mapping file against a player's information sets."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from efgbnb.errors import GameError
from efgbnb.formats.mapping.names import PartNames, SetNames, spellings
from efgbnb.game.infosets import Infoset, some_numbers
from efgbnb.game.label_parts import half_matched
from efgbnb.io.bucket_names import NO_VALUE, bucket_in, note_lookalikes, whole_numbers
from efgbnb.io.table import tidy

_Reading: TypeAlias = Callable[[str], list[Infoset]]


class Entry(NamedTuple):
    """One row or record, as tidy text. `key` is a number or a label: the file does not say."""

    where: str
    key: str = ""
    number: str = ""
    label: str = ""
    bucket: str = ""
    player: str = ""
    heading: str = ""
    """Of the key's column, if it is no word for a set: "card", perhaps."""


def bucket_by_number(
    entries: Sequence[Entry], names: SetNames, doubts: list[str]
) -> dict[int, str]:
    entries = [_with_roles_settled(entry) for entry in entries if _is_players(entry, names.player)]
    readings = _readings([entry.key for entry in entries if entry.key], names)
    found = [(entry, _infoset(entry, names, readings)) for entry in entries]
    _check_labels(found, names, doubts)

    first: dict[int, tuple[str, str]] = {}
    for entry, infoset in found:
        bucket = _bucket(entry)
        earlier, where = first.setdefault(infoset.number, (bucket, entry.where))
        if earlier != bucket:
            raise GameError(
                f"{entry.where}: {infoset} gets the bucket {bucket!r}, but {earlier!r} at {where}"
            )
    if missing := [entry for entry in entries if entry.bucket.casefold() in NO_VALUE]:
        doubts.append(
            f"{missing[0].where}: {missing[0].bucket!r} was read as no bucket{_cases(missing)}; if "
            "it is one, give it another name"
        )
    buckets = {number: bucket for number, (bucket, _) in first.items() if bucket}
    note_lookalikes(dict.fromkeys(buckets.values()), doubts)
    _note_respelled([entry for entry, _ in found], doubts)
    if not isinstance(names, PartNames):
        _note_half_matched(found, names, doubts)
    return buckets


def _is_players(entry: Entry, player: int) -> bool:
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


def _with_roles_settled(entry: Entry) -> Entry:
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
        raise GameError(f"{entry.where}: {names.lacks(text, what)}")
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
    found: Sequence[tuple[Entry, Infoset]], names: SetNames, doubts: list[str]
) -> None:
    """A spreadsheet may turn a label into a date, but not into the label of another set."""
    given = [(entry, infoset) for entry, infoset in found if entry.number and entry.label]
    wrong = [(entry, infoset) for entry, infoset in given if entry.label not in spellings(infoset)]
    worst = [pair for pair in wrong if names.labelled(pair[0].label)]
    if not wrong:
        return
    entry, infoset = (worst or wrong)[0]
    cause = (
        f"{entry.where}: the label is {entry.label!r}, but player {names.player}'s information set "
        f"{infoset.number} has the label {tidy(infoset.label)!r}{_cases(wrong)}"
    )
    if worst or len(wrong) == len(given):
        raise GameError(
            f"{cause}; the mapping may be for another game or player. To go by the numbers alone, "
            "leave the labels out"
        )
    doubts.append(f"{cause}; the number decides")


def _bucket(entry: Entry) -> str:
    return bucket_in(entry.bucket, entry.where)


def _note_half_matched(
    found: Sequence[tuple[Entry, Infoset]], names: SetNames, doubts: list[str]
) -> None:
    """Under a heading such as "card", even a set's number may be meant as a part of the labels."""
    bucket_of_key = {}
    for entry, infoset in found:
        is_label = not entry.number and (entry.key or entry.label) in spellings(infoset)
        if is_label or entry.heading:
            bucket_of_key[infoset.label if is_label else str(infoset.number)] = (
                _bucket(entry) or None
            )
    listed = {infoset.number for _, infoset in found}
    if doubt := half_matched(bucket_of_key, [i for i in names.infosets if i.number not in listed]):
        doubts.append(doubt)


def _note_respelled(entries: Sequence[Entry], doubts: list[str]) -> None:
    """`1` and `1.0` are one number, but may have been meant as a bucket and a part of one."""
    first: dict[str, str] = {}
    for entry in entries:
        bucket = _bucket(entry)
        if bucket and (other := first.setdefault(bucket, entry.bucket)) != entry.bucket:
            doubts.append(
                f"{entry.where}: the buckets {other!r} and {entry.bucket!r} were read as one "
                "number; if they are two, give one another name"
            )
            return


def _cases(cases: Sequence[object]) -> str:
    return f" ({len(cases)} such cases)" if len(cases) > 1 else ""
