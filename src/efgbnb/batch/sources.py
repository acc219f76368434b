"""Finds the games of a batch."""

from __future__ import annotations

import hashlib
import os
import pickle
import re
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from efgbnb._text import printable
from efgbnb.errors import GameError
from efgbnb.formats.atomic import FilePath
from efgbnb.formats.encoding import utf8_pieces
from efgbnb.game.game import Game
from efgbnb.limits import Limits

Games: TypeAlias = FilePath | Iterable[FilePath] | Mapping[str, FilePath | Game]

_ENDINGS = (".efg", ".efg.gz")
# File names have at most 255 bytes, and a name still gets endings.
_LONGEST_NAME_BYTES = 200


@dataclass(frozen=True, kw_only=True)
class Source:
    """A game, or the absolute path of its file. `shown` is what the user called it."""

    game: Game | Path
    shown: str
    name: str | None = None
    """The name that the user chose, if any."""
    error: str | None = None
    """Why there is no game here, if that is known already."""

    def digest(self, limits: Limits) -> str:
        if self.error is not None:
            raise GameError(self.error)
        if isinstance(self.game, Path):
            _check_size(self.game, self.shown, limits)
            return file_digest(self.game, self.shown)
        digest = hashlib.sha256()
        pickler = pickle.Pickler(_Hashing(digest), protocol=5)
        pickler.fast = True  # no references, whose choice depends on the objects' past
        pickler.dump(self.game._tree.fields())
        return digest.hexdigest()


@dataclass(frozen=True)
class _Hashing:
    digest: hashlib._Hash

    def write(self, data: bytes) -> None:
        self.digest.update(data)


def file_digest(path: Path, shown: str) -> str:
    try:
        # A pipe could keep the batch waiting for ever, and cannot be read a second time.
        if not stat.S_ISREG(path.stat().st_mode):
            raise GameError(f"{shown}: this is not a regular file")
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise GameError(f"{shown}: cannot read the file: {error.strerror}") from error


def _check_size(path: Path, shown: str, limits: Limits) -> None:
    """A file past the limit is not to be hashed, let alone held in memory to be sent to Dask."""
    if os.path.isfile(path):
        try:
            with closing(utf8_pieces(path, limits, "max_game_size", [])) as pieces:
                next(pieces, None)
        except GameError as error:
            raise GameError(f"{shown}: {error}") from error


def find_sources(games: Games) -> list[Source]:
    """In the order given, and each file once. Raises GameError if there is no game at all."""
    if isinstance(games, Mapping):
        sources = _named(games)
    else:
        single = isinstance(games, str | bytes | os.PathLike) or not isinstance(games, Iterable)
        paths = [games] if single else games
        unique: dict[Game | Path, Source] = {}
        for path in paths:  # type: ignore[union-attr]
            for source in _under(_path_name(path)):
                unique.setdefault(source.game, source)
        sources = list(unique.values())
    if all(source.error for source in sources):
        raise GameError(next((s.error for s in sources if s.error), "no game was given"))
    return sources


def file_name(text: str) -> str:
    """The text as a name that is visible, short enough, and allowed on common file systems."""
    safe = "".join(c if c.isprintable() and c not in '/\\:*?"<>|' else "_" for c in text)
    safe = safe.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore")
    return re.sub(r"^\.", "_", safe) or "_"


def stem(path: Path) -> str:
    return re.sub(r"(?i)(\.efg)?(\.gz)?\Z", "", path.name, count=1)


def _named(games: Mapping[str, FilePath | Game]) -> list[Source]:
    sources = []
    for name, game in games.items():
        if not isinstance(name, str) or file_name(name) != name:
            raise GameError(f"the name {name!r} cannot be used for a file")
        if isinstance(game, Game):
            sources.append(Source(game=game, shown=name, name=name))
        else:
            path = _path_name(game)
            sources.append(Source(game=_absolute(path), shown=path, name=name))
    return sources


def _path_name(path: object) -> str:
    if isinstance(path, Game):
        raise TypeError('a Game needs a name for its result file: pass {"name": game}')
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"expected the path of a game or a folder, not {type(path).__name__}")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise GameError(f"{name!r} is not a file name")
    return name


def _absolute(path: str) -> Path:
    """A link to a game keeps its own name."""
    folder, name = os.path.split(path)
    return Path(os.path.realpath(folder), name)


def _under(path: str) -> Iterator[Source]:
    if not os.path.exists(path):
        yield _missing(path, "there is no such file or folder")
    elif not os.path.isdir(path):
        yield Source(game=_absolute(path), shown=path)
    else:
        yield from list(_walk(path, set())) or [_missing(path, "it has no .efg or .efg.gz file")]


def _walk(folder: str, seen: set[str]) -> Iterator[Source]:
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
            yield from _walk(path, seen)
        elif path.lower().endswith(_ENDINGS):
            yield Source(game=_absolute(path), shown=path)


def _natural(name: str) -> tuple[str, str]:
    """Puts game2 before game10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name), name


def _missing(path: str, cause: str) -> Source:
    place = _absolute(path.rstrip(os.sep) or path)
    return Source(game=place, shown=path, error=printable(f"{path}: {cause}"))
