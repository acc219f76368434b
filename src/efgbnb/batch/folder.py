"""The output folder of a batch."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from efgbnb import _checks
from efgbnb.batch import summary
from efgbnb.batch.entry import BatchEntry
from efgbnb.batch.records import read_record
from efgbnb.batch.sources import file_digest
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath, check_writable

SUMMARY = "summary.csv"
RECORD = "record"
_STATE, _SUPERSEDED = ".efgbnb-batch", "superseded"


class Folder:
    """No file of the user's is overwritten or deleted here: it is refused, or set aside."""

    def __init__(self, shown: Path) -> None:
        self.shown, self.path = shown, Path(os.path.realpath(shown))
        self.state = self.path / _STATE
        self.records = {
            path.parent.name: read_record(path) for path in sorted(self.state.glob(f"*/{RECORD}"))
        }

    def check(self, results: Sequence[str]) -> None:
        """Refuse to start if a file that no batch wrote is in the way of these."""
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
        target = self.superseded(path, file_digest(path, str(path)))
        with writing(target):
            target.parent.mkdir(exist_ok=True)
            os.replace(path, target)
        return self.shown / target.relative_to(self.path)


@contextmanager
def open_folder(output: FilePath) -> Iterator[Folder]:
    """Makes the folder if need be, and keeps other batches out of it."""
    name = _checks.file_name(output, "folder")
    if os.path.lexists(name) and not os.path.isdir(name):
        raise GameError(f"{name}: the output must be a folder, and this is not one")
    state = Path(name, _STATE)
    with writing(name):
        state.mkdir(parents=True, exist_ok=True)
        lock = open(state / ".lock", "ab")  # noqa: SIM115
    with lock, _locked(lock.fileno(), name):
        check_writable(Path(name, _STATE, ".lock"))
        check_writable(Path(name, f"{_STATE}.probe"))
        yield Folder(Path(name))


@contextmanager
def writing(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise GameError(f"{os.fspath(path)}: cannot write there: {error.strerror}") from error


@contextmanager
def _locked(descriptor: int, name: str) -> Iterator[None]:
    """The system drops the lock of a killed batch, so none is ever stale."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    held = False
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        held = True
    except OSError as error:  # any other means that the file system has no locks
        if error.errno in (errno.EAGAIN, errno.EACCES):
            raise GameError(f"{name}: another batch is writing to this folder") from None
    try:
        yield
    finally:
        if held:  # closing is not enough if the host has forked meanwhile
            fcntl.flock(descriptor, fcntl.LOCK_UN)
