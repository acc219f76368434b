"""Finds the jobs of a batch: games, or one card game's files of buckets."""

from __future__ import annotations

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar, TypeAlias

from efgbnb import poker
from efgbnb.batch.buckets import BucketReader
from efgbnb.batch.folder import safe_name
from efgbnb.batch.jobs import Source
from efgbnb.batch.summary import is_summary
from efgbnb.cards.files.buckets import BucketOptions
from efgbnb.cards.game import CardGame
from efgbnb.cards.rules import known_name
from efgbnb.common import checks
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, printable, type_name
from efgbnb.io.atomic import FilePath
from efgbnb.io.kinds import FileKind, is_card_result, is_lite, kind_of_start, start_of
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
    games: Games,
    buckets: BucketFiles | None,
    limits: Limits,
    options: BucketOptions | None = None,
    read_cards: CardReader | None = None,
) -> list[Source]:
    """The jobs' inputs in the order given, each file once. Raises GameError if there is none."""
    finder = _GameFinder(limits, read_cards or _read_cards, names_first=buckets is not None)
    found = [finder.resolved(source) for source in finder.find(games)]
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
    reader = BucketReader(game, options or BucketOptions())
    files = _BucketFinder().find(buckets)
    return [replace(source, bucket_reader=reader, kind=game._kind) for source in files]


class _Finder(ABC):
    noun: ClassVar[str]
    none_in_folder: ClassVar[str]

    @abstractmethod
    def wants(self, path: str) -> bool:
        """Whether to take a file that was found in a folder."""

    def in_memory(self, given: object) -> Source | None:
        """The source, if what is given is not a path."""
        return None

    def find(self, given: object) -> list[Source]:
        if isinstance(given, Mapping):
            sources = [self._named(name, entry) for name, entry in given.items()]
        elif isinstance(given, Iterable) and not isinstance(given, str | bytes | os.PathLike):
            sources = self._listed(given)
        else:
            sources = self._listed([given])
        if all(source.error for source in sources):
            raise GameError(
                next((s.error for s in sources if s.error), f"no {self.noun} was given")
            )
        return sources

    def _named(self, name: object, given: object) -> Source:
        if not isinstance(name, str) or safe_name(name) != name:
            raise GameError(f"the name {name!r} cannot be used for a file")
        if (source := self.in_memory(given)) is not None:
            return replace(source, shown=name, name=name)
        return replace(_at(self._path(given)), name=name)

    def _listed(self, entries: Iterable[object]) -> list[Source]:
        unique: dict[object, Source] = {}
        for entry in entries:
            if isinstance(entry, TreeGame):
                raise TypeError('a Game needs a name for its result file: pass {"name": game}')
            if (source := self.in_memory(entry)) is not None:
                unique.setdefault(source.shown if isinstance(entry, str) else id(entry), source)
                continue
            for source in self._under(self._path(entry)):
                unique.setdefault(source.game, source)
        return list(unique.values())

    def _path(self, given: object) -> str:
        if not isinstance(given, str | os.PathLike):
            kind = type_name(given)
            raise TypeError(f"expected the path of a {self.noun} or a folder, not {kind}")
        return checks.file_name(os.fsdecode(given))

    def _under(self, path: str) -> list[Source]:
        if not os.path.exists(path):
            return [_missing(path, "there is no such file or folder")]
        if not os.path.isdir(path):
            return [_at(path)]
        return list(self._walk(path, set())) or [_missing(path, self.none_in_folder)]

    def _walk(self, folder: str, seen: set[str]) -> Iterator[Source]:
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
                yield from self._walk(path, seen)
            elif self.wants(path):
                yield _at(path)


class _BucketFinder(_Finder):
    noun = "file of buckets"
    none_in_folder = "it has no .npz, .npy, .csv, .tsv or .parquet file"

    def wants(self, path: str) -> bool:
        return _ends(path, _BUCKET_ENDINGS) and not (is_card_result(path) or is_summary(path))


@dataclass(frozen=True)
class _GameFinder(_Finder):
    limits: Limits
    read_cards: CardReader
    names_first: bool
    """Whether a game's name means the game even if a folder is called so."""
    noun = "game"
    none_in_folder = "it has no .efg or .efg.gz file, no LiteEFG file, and no card game"

    def in_memory(self, given: object) -> Source | None:
        if isinstance(given, Game):
            return Source(game=given, shown=given.title, kind=given._kind)
        if not isinstance(given, str) or (name := known_name(given)) is None:
            return None
        if os.path.lexists(given) and not (self.names_first and os.path.isdir(given)):
            return None
        return Source(game=self.read_cards(name, "name", self.limits), shown=name, kind="cards")

    def wants(self, path: str) -> bool:
        """Endgames and LiteEFG's files have no ending of their own."""
        if _ends(path, _GAME_ENDINGS):
            return True
        is_bare = "." not in os.path.basename(path).removesuffix(".gz")
        if not is_bare and not _ends(path, _LITE_ENDINGS):
            return False
        start = start_of(path, self.limits)
        return is_lite(start) or (_ends(path, (".txt",)) and kind_of_start(start) == "endgame")

    def resolved(self, source: Source) -> Source:
        """With a card game in place of its file."""
        if not isinstance(source.game, Path):
            return source
        start = start_of(source.shown, self.limits)
        if (kind := kind_of_start(start)) == "efg":
            return replace(source, is_lite=is_lite(start) and not _ends(source.shown, (".efg",)))
        source = replace(source, rules_file=source.game, kind="cards")
        try:
            return replace(source, game=self.read_cards(source.shown, kind, self.limits))
        except GameError as error:
            return replace(source, error=str(error))


def _read_cards(source: str, kind: FileKind, limits: Limits) -> CardGame:
    if kind == "name":
        return poker.game(source)
    read = poker.read_endgame if kind == "endgame" else poker.read_game
    return read(source, limits=limits)


def _ends(path: str, endings: tuple[str, ...]) -> bool:
    return path.lower().removesuffix(".gz").endswith(endings)


def _natural(name: str) -> tuple[str, str]:
    """A sort key that puts game2 before game10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name), name


def _at(path: str) -> Source:
    """Only the folder is resolved, so that a link to a game keeps its own name."""
    folder, name = os.path.split(path)
    return Source(game=Path(os.path.realpath(folder), name), shown=path)


def _missing(path: str, cause: str) -> Source:
    error = printable(f"{path}: {cause}")
    return replace(_at(path.rstrip(os.sep) or path), shown=path, error=error)
