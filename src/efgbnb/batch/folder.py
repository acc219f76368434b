"""The output folder of a batch: its records of what it wrote, and each game's name in it."""

from __future__ import annotations

import itertools
import json
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from efgbnb.batch import summary
from efgbnb.batch.jobs import Source, file_digest
from efgbnb.batch.summary import BatchEntry
from efgbnb.common import checks
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath, check_writable, try_lock, unlock, write_text
from efgbnb.io.json_file import field, too_new, typed

_FORMAT, _VERSION = "efgbnb-batch-record", 1

SUMMARY = "summary.csv"
RECORD = "record"
_STATE = ".efgbnb-batch"
_SUPERSEDED = "superseded"
# File names have at most 255 bytes, and a name still gets endings.
_LONGEST_NAME_BYTES = 200


class Origin(NamedTuple):
    """What a result was solved from."""

    game_digest: str
    warnings: tuple[str, ...]


@dataclass
class Record:
    """What batches have written under one name."""

    source: str | None
    """The game's path from the output folder; empty if the user named it; None if not known."""
    origin_of_result: dict[str, Origin]
    """By the digest of the result file."""


def write_record(record: Record, path: Path) -> None:
    results = [
        {"sha256": digest, "game_sha256": origin.game_digest, "warnings": origin.warnings}
        for digest, origin in record.origin_of_result.items()
    ]
    data = {"format": _FORMAT, "version": _VERSION, "source": record.source, "results": results}
    write_text(path, [json.dumps(data, indent=2), "\n"])


def read_record(path: Path) -> Record:
    """A damaged record counts as empty. Raises GameError for one that is unreadable or too new."""
    try:
        data = json.loads(path.read_bytes())
        if field(data, "format", str) != _FORMAT:
            return Record(None, {})
        if field(data, "version", int) <= _VERSION:
            origins = dict(map(_origin, field(data, "results", list)))
            return Record(field(data, "source", str), origins)
    except OSError as error:
        raise GameError(f"{path}: cannot read the file: {error.strerror}") from error
    except (ValueError, RecursionError):
        return Record(None, {})
    raise GameError(f"{path}: {too_new('record', data['version'], _VERSION)}")


def _origin(entry: object) -> tuple[str, Origin]:
    warnings = tuple(typed(text, str, "warnings") for text in field(entry, "warnings", list))
    return field(entry, "sha256", str), Origin(field(entry, "game_sha256", str), warnings)


class Folder:
    """No file of the user's is overwritten or deleted here: it is refused, or set aside."""

    def __init__(self, shown: Path) -> None:
        self.shown = shown
        self.path = Path(os.path.realpath(shown))
        self.state = self.path / _STATE
        self.records = {
            path.parent.name: read_record(path) for path in sorted(self.state.glob(f"*/{RECORD}"))
        }

    def check(self, results: Sequence[str]) -> None:
        """Refuse to start if these files or the summary would replace what no batch wrote."""
        ours = {file: file.rpartition(".")[0] in self.records for file in results}
        ours[SUMMARY] = bool(self.records) or summary.is_summary(self.path / SUMMARY)
        for name, is_ours in ours.items():
            path = self.path / name
            if os.path.lexists(path) and not (is_ours and path.is_file()):
                raise GameError(
                    f"{self.shown / name}: this is in the way, and no batch wrote it; move it, or "
                    "choose another output folder"
                )

    def write_summary(self, entries: Sequence[BatchEntry]) -> None:
        path = self.path / SUMMARY
        if path.is_file() and (path.is_symlink() or not summary.is_summary(path)):
            self.set_aside(path)
        summary.write_summary(entries, path)

    def superseded(self, path: Path, digest: str) -> Path:
        """Named by content, so that one set aside later cannot take its place."""
        return self.path / _SUPERSEDED / f"{path.stem}.{digest[:16]}{path.suffix}"

    def set_aside(self, path: Path) -> Path:
        target = self.superseded(path, file_digest(path))
        with writing(target):
            target.parent.mkdir(exist_ok=True)
            os.replace(path, target)
        return self.shown / target.relative_to(self.path)


@contextmanager
def open_folder(output: FilePath) -> Iterator[Folder]:
    """Makes the folder if need be, and keeps other batches out of it."""
    name = checks.file_name(output, "folder")
    if os.path.lexists(name) and not os.path.isdir(name):
        raise GameError(f"{name}: the output must be a folder, and this is not one")
    state = Path(name, _STATE)
    with ExitStack() as stack:
        with writing(name):
            state.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context(open(state / ".lock", "ab"))
        # The system drops the lock of a killed batch, so none is ever stale.
        if not try_lock(lock):
            raise GameError(f"{name}: another batch is writing to this folder")
        stack.callback(unlock, lock)
        check_writable(state / ".lock")
        check_writable(Path(name, f"{_STATE}.probe"))
        yield Folder(Path(name))


@contextmanager
def writing(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise GameError(f"{os.fspath(path)}: cannot write there: {error.strerror}") from error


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
        return _checked_names([source.name or "" for source in sources], records)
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
    stems = [_folded(safe_name(source.stem)) for source in sources]
    uses = Counter(stems)
    # Games whose file names are unique go first, so that no made-up name takes theirs.
    for index in sorted(range(len(sources)), key=lambda index: uses[stems[index]]):
        if not names[index]:
            choices = _choices(sources[index], is_unique=uses[stems[index]] == 1)
            names[index] = next(name for name in choices if _folded(name) not in taken)
            taken.add(_folded(names[index]))
    return names


def safe_name(text: str) -> str:
    """The text as a name that is visible, short enough, and allowed on common file systems."""
    safe = "".join(c if c.isprintable() and c not in '/\\:*?"<>|' else "_" for c in text)
    safe = safe.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore")
    return re.sub(r"^\.", "_", safe) or "_"


def _checked_names(names: list[str], records: Mapping[str, Record]) -> list[str]:
    spelling = {_folded(name): name for name in records}
    for name in names:
        if spelling.setdefault(_folded(name), name) != name:
            raise GameError(
                f"the names {spelling[_folded(name)]!r} and {name!r} would be one file on some "
                "systems; make them differ by more than case"
            )
    return names


def _choices(source: Source, is_unique: bool) -> Iterator[str]:
    """Names in order of preference. `is_unique` says that no other game's file has its stem."""
    if is_unique or source.file is None:
        yield (longer := safe_name(source.stem))
    if source.file is not None:
        yield (longer := safe_name(f"{source.file.parent.name}-{source.stem}"))
    yield from (f"{longer}-{count}" for count in itertools.count(2))


def _could_be(name: str, source: Source) -> bool:
    """Whether `_choices` could have given the name to this game, in whatever folder it was."""
    plain = safe_name(source.stem)
    unnumbered = name.rpartition("-")[0]
    if source.file is None:
        return plain in (name, unnumbered)
    return name == plain or any(n.endswith(f"-{plain}") for n in (name, unnumbered))


def _folded(name: str) -> str:
    """Some file systems ignore case, and how an accent is encoded."""
    return unicodedata.normalize("NFC", name).casefold()
