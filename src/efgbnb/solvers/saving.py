"""When a checkpoint is written, and what becomes of a failure, for any kind of solve."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from typing import NamedTuple

from efgbnb import _checks, _core
from efgbnb._log import WARNING, log
from efgbnb._memory import as_memory_error
from efgbnb._text import printable
from efgbnb.errors import GameError, warn
from efgbnb.io.atomic import FilePath, UnsavedWarning, check_writable


class Keeping(NamedTuple):
    path: FilePath
    interval: float


def keeping_of(path: FilePath | None, interval: float) -> Keeping | None:
    """From the arguments of a public function, which it checks."""
    interval = _checks.interval("checkpoint_interval", interval)
    if path is None:
        return None
    if not isinstance(path, str | os.PathLike) or not isinstance(os.fspath(path), str):
        raise GameError(f"checkpoint must be a path, not {path!r}")
    check_writable(path, streams=False)
    return Keeping(path, interval)


class Saver(ABC):
    def __init__(self, keeping: Keeping, clock: _core.Stop) -> None:
        self._name = printable(os.fspath(keeping.path))
        # The host may change its working folder while the solve runs.
        self._path, self._interval = _anchored(keeping.path), keeping.interval
        self._clock, self._failing = clock, False
        self._due = clock.elapsed + keeping.interval

    @abstractmethod
    def _write(self, path: FilePath) -> None: ...

    def save_if_due(self) -> None:
        """A failure does not end the solve: there may be room again by the next time."""
        if self._clock.elapsed < self._due:
            return
        error = self._try_to_save()
        if error is not None and not self._failing:
            warn(f"{error}; the solve goes on, and will try again")
        self._failing = error is not None
        self._due = self._clock.elapsed + self._interval

    def save_at_end(self) -> None:
        try:
            error = self._try_to_save()
        except KeyboardInterrupt:  # it asks for a stop, and the solve has stopped
            error = self._try_to_save()
        if error is not None:
            warn(f"{error}; the checkpoint is from earlier in the solve", UnsavedWarning)

    def _try_to_save(self) -> str | None:
        try:
            with as_memory_error():
                self._write(self._path)
        except (GameError, MemoryError) as error:
            is_short = isinstance(error, MemoryError)
            cause = (
                f"{self._name}: cannot write the file: out of memory" if is_short else str(error)
            )
            log(WARNING, "checkpoint failed: %s", cause)
            return cause
        return None


def _anchored(path: FilePath) -> str:
    """Unlike abspath, this leaves `..` after a symbolic link to the system."""
    return os.fspath(path) if os.path.isabs(path) else os.path.join(os.getcwd(), path)
