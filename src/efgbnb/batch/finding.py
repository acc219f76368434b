"""Finds the jobs of a batch: games, or one card game's files of buckets."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from efgbnb import poker
from efgbnb.batch.sources import Source, file_name
from efgbnb.batch.summary import is_summary
from efgbnb.cards.game import CardGame
from efgbnb.cards.rules import known_name
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, printable
from efgbnb.io.atomic import FilePath
from efgbnb.io.kinds import FileKind, is_card_result, is_lite_file, kind_of_file
from efgbnb.model.game import Game
from efgbnb.tree.game import TreeGame

Games: TypeAlias = (
    FilePath | CardGame | Iterable[FilePath | CardGame] | Mapping[str, FilePath | Game]
)
BucketFiles: TypeAlias = FilePath | Iterable[FilePath] | Mapping[str, FilePath]
CardReader: TypeAlias = Callable[[str, FileKind, Limits], CardGame]

_GAME_ENDINGS = (".efg", ".game")
_LITE_ENDINGS = (".txt", ".openspiel")
_BUCKET_ENDINGS = (".npz", ".npy", ".csv", ".tsv", ".parquet")


def find_sources(
    games: Games, buckets: BucketFiles | None, limits: Limits, read: CardReader | None = None
) -> list[Source]:
    """In the order given, and each file once. Raises GameError if there is no job at all."""
    finder = _GameFinder(limits, read or _read_cards, names_first=buckets is not None)
    found = [finder.resolved(source) for source in _all(games, finder, "game")]
    if buckets is None:
        return found
    if len(found) > 1:
        raise GameError(f"a batch over buckets takes one card game, not {len(found)} games")
    if found[0].error is not None:
        raise GameError(found[0].error)
    if not isinstance(game := found[0].game, CardGame):
        raise GameError(f"{found[0].shown}: buckets are for card games, and this is not one")
    if game._abstracted:
        raise GameError("this game has buckets already; give the original game")
    return [
        replace(s, buckets_of=game, kind=game._kind)
        for s in _all(buckets, _BucketFinder(), "file of buckets")
    ]


class _BucketFinder:
    lack = "it has no .npz, .npy, .csv, .tsv or .parquet file"

    def ready(self, given: object) -> Source | None:
        if not isinstance(given, str | os.PathLike):
            kind = type(given).__name__
            raise TypeError(f"expected the path of a file of buckets or a folder, not {kind}")
        return None

    def wants(self, path: str) -> bool:
        return _ends(path, _BUCKET_ENDINGS) and not (is_card_result(path) or is_summary(Path(path)))


@dataclass(frozen=True)
class _GameFinder:
    limits: Limits
    read: CardReader
    names_first: bool
    """Whether a game's name means the game even if a folder is called so."""
    lack = "it has no .efg or .efg.gz file, no LiteEFG file, and no card game"

    def ready(self, given: object) -> Source | None:
        """The source, if what is given is not a path."""
        if isinstance(given, Game):
            return Source(game=given, shown=given.title, kind=given._kind)
        if not isinstance(given, str) or (name := known_name(given)) is None:
            return None
        if os.path.lexists(given) and not (self.names_first and os.path.isdir(given)):
            return None
        return Source(game=self.read(name, "name", self.limits), shown=name, kind="cards")

    def wants(self, path: str) -> bool:
        """Endgames and LiteEFG's files have no ending of their own."""
        if _ends(path, _GAME_ENDINGS):
            return True
        is_bare = "." not in os.path.basename(path).removesuffix(".gz")
        may_be_lite = (is_bare or _ends(path, _LITE_ENDINGS)) and os.path.isfile(path)
        if may_be_lite and is_lite_file(path, self.limits):
            return True
        return _ends(path, (".txt",)) and self._kind(path) == "endgame"

    def resolved(self, source: Source) -> Source:
        """With a card game in place of its file."""
        if not isinstance(source.game, Path):
            return source
        if (kind := self._kind(source.shown)) == "efg":
            may_be_lite = os.path.isfile(source.shown) and not _ends(source.shown, (".efg",))
            return replace(source, is_lite=may_be_lite and is_lite_file(source.shown, self.limits))
        source = replace(source, rules_file=source.game, kind="cards")
        try:
            return replace(source, game=self.read(source.shown, kind, self.limits))
        except GameError as error:
            return replace(source, error=str(error))

    def _kind(self, path: str) -> FileKind:
        return kind_of_file(path, self.limits) if os.path.isfile(path) else "efg"


_Finder: TypeAlias = _GameFinder | _BucketFinder


def _read_cards(source: str, kind: FileKind, limits: Limits) -> CardGame:
    if kind == "name":
        return poker.game(source)
    if kind == "endgame":
        return poker.read_endgame(source, limits=limits)
    return poker.read_game(source, limits=limits)


def _all(given: object, finder: _Finder, what: str) -> list[Source]:
    if isinstance(given, Mapping):
        sources = [_named(name, entry, finder) for name, entry in given.items()]
    else:
        several = isinstance(given, Iterable) and not isinstance(given, str | bytes | os.PathLike)
        unique: dict[object, Source] = {}
        for entry in given if several else [given]:  # type: ignore[attr-defined]
            if isinstance(entry, TreeGame):
                raise TypeError('a Game needs a name for its result file: pass {"name": game}')
            if (ready := finder.ready(entry)) is not None:
                unique.setdefault(ready.shown if isinstance(entry, str) else id(ready.game), ready)
                continue
            for source in _under(_path_name(entry), finder):
                unique.setdefault(source.game, source)
        sources = list(unique.values())
    if all(source.error for source in sources):
        raise GameError(next((s.error for s in sources if s.error), f"no {what} was given"))
    return sources


def _named(name: object, given: object, finder: _Finder) -> Source:
    if not isinstance(name, str) or file_name(name) != name:
        raise GameError(f"the name {name!r} cannot be used for a file")
    if (ready := finder.ready(given)) is not None:
        return replace(ready, shown=name, name=name)
    path = _path_name(given)
    return Source(game=_absolute(path), shown=path, name=name)


def _path_name(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"expected the path of a game or a folder, not {type(path).__name__}")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise GameError(f"{name!r} is not a file name")
    return name


def _ends(path: str, endings: tuple[str, ...]) -> bool:
    return path.lower().removesuffix(".gz").endswith(endings)


def _absolute(path: str) -> Path:
    """A link to a game keeps its own name."""
    folder, name = os.path.split(path)
    return Path(os.path.realpath(folder), name)


def _under(path: str, finder: _Finder) -> Iterator[Source]:
    if not os.path.exists(path):
        yield _missing(path, "there is no such file or folder")
    elif not os.path.isdir(path):
        yield Source(game=_absolute(path), shown=path)
    else:
        yield from list(_walk(path, finder, set())) or [_missing(path, finder.lack)]


def _walk(folder: str, finder: _Finder, seen: set[str]) -> Iterator[Source]:
    """Hidden entries are left out: editors and archivers put files there that are no games."""
    if os.path.realpath(folder) in seen:
        return
    seen.add(os.path.realpath(folder))
    try:
        names = sorted((name for name in os.listdir(folder) if name[0] != "."), key=_natural)
    except OSError as error:
        yield _missing(folder, f"cannot read the folder: {error.strerror}")
        return
    for path in (os.path.join(folder, name) for name in names):
        if os.path.isdir(path):
            yield from _walk(path, finder, seen)
        elif finder.wants(path):
            yield Source(game=_absolute(path), shown=path)


def _natural(name: str) -> tuple[str, str]:
    """Puts game2 before game10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name), name


def _missing(path: str, cause: str) -> Source:
    place = _absolute(path.rstrip(os.sep) or path)
    return Source(game=place, shown=path, error=printable(f"{path}: {cause}"))
