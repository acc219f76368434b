"""Gives each game a name of its own in the output folder, the same one on every run."""

from __future__ import annotations

import itertools
import os
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from efgbnb.batch.records import Record
from efgbnb.batch.sources import Source, file_name
from efgbnb.errors import GameError


def recorded_path(source: Source, folder: Path) -> str:
    """Relative, so that the games and the results can move together."""
    if source.name is not None or source.file is None:
        return ""
    return os.path.relpath(source.file, folder)


def assign_names(
    sources: Sequence[Source],
    digests: Sequence[str | None],
    records: Mapping[str, Record],
    folder: Path,
) -> list[str]:
    """A name that holds another game's results is left to it, even if that game is not here."""
    if all(source.name for source in sources):
        return _chosen([source.name or "" for source in sources], records)
    paths = [recorded_path(source, folder) for source in sources]
    name_of_path = {record.source: name for name, record in records.items() if record.source}
    names = [name_of_path.get(path, "") for path in paths]
    taken = {_folded(name) for name in names}

    # A game that has moved, or has no file, is known by its content.
    unclaimed: dict[str | None, list[str]] = {}
    for name, record in records.items():
        for origin in record.origin_of_result.values():
            unclaimed.setdefault(origin.game_digest, []).append(name)
    for index, source in enumerate(sources):
        for name in unclaimed.get(digests[index], ()):
            if not names[index] and _folded(name) not in taken and _could_be(name, source):
                names[index] = name
                taken.add(_folded(name))

    taken |= {_folded(name) for name, record in records.items() if record.source is not None}
    uses = Counter(_folded(_plain(source)) for source in sources)
    # Games whose file names are unique go first, so that no made-up name takes theirs.
    for index in sorted(range(len(sources)), key=lambda i: uses[_folded(_plain(sources[i]))]):
        if not names[index]:
            shared = uses[_folded(_plain(sources[index]))] > 1
            choices = _choices(sources[index], shared)
            names[index] = next(name for name in choices if _folded(name) not in taken)
            taken.add(_folded(names[index]))
    return names


def _chosen(names: list[str], records: Mapping[str, Record]) -> list[str]:
    spelling = {_folded(name): name for name in records}
    for name in names:
        if spelling.setdefault(_folded(name), name) != name:
            raise GameError(
                f"the names {spelling[_folded(name)]!r} and {name!r} would be one file on some "
                "systems; make them differ by more than case"
            )
    return names


def _plain(source: Source) -> str:
    return file_name(source.stem)


def _choices(source: Source, shared: bool) -> Iterator[str]:
    """`shared` says that another game's file is called the same."""
    if not shared or source.file is None:
        yield (longer := _plain(source))
    if source.file is not None:
        yield (longer := file_name(f"{source.file.parent.name}-{source.stem}"))
    yield from (f"{longer}-{count}" for count in itertools.count(2))


def _could_be(name: str, source: Source) -> bool:
    """Whether the name was made for a game that is called like this one."""
    plain, unnumbered = _plain(source), name.rpartition("-")[0]
    if source.file is None:
        return plain in (name, unnumbered)
    return name == plain or any(n.endswith(f"-{plain}") for n in (name, unnumbered))


def _folded(name: str) -> str:
    """Some file systems ignore case, and how an accent is encoded."""
    return unicodedata.normalize("NFC", name).casefold()
