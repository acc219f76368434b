"""The file that is written beside a target, to take its place once it is whole.

A writer that is killed leaves its file behind. So the names come from a short list for each target,
and a writer holds a lock on its file: the next one removes what no one holds.
"""

from __future__ import annotations

import itertools
import os
import sys
import zlib
from contextlib import suppress
from typing import BinaryIO

if sys.platform != "win32":
    import fcntl


class Temporary:
    def __init__(self, target: str) -> None:
        folder, name = os.path.split(target)
        self._target, self._committed = target, False
        self.file = _create(os.path.join(folder, f".efgbnb-{zlib.crc32(os.fsencode(name)):08x}"))

    def commit(self) -> None:
        """Take the target's place, in a way that outlasts a loss of power."""
        self.file.flush()
        os.fsync(self.file.fileno())
        if sys.platform == "win32":
            self.file.close()
        os.replace(self.file.name, self._target)
        self._committed = True
        with suppress(OSError):  # not every system can open or sync a folder
            folder = os.open(os.path.dirname(self._target), os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def close(self) -> None:
        # Once the file is renamed or unlocked, its name may be another writer's.
        if sys.platform != "win32":
            with suppress(OSError):
                if _has_name(self.file.fileno(), self.file.name):
                    os.unlink(self.file.name)
        with suppress(OSError):  # what it fails to write is not wanted
            self.file.close()
        if sys.platform == "win32" and not self._committed:
            with suppress(OSError):
                os.unlink(self.file.name)


def _create(stem: str) -> BinaryIO:
    for number in itertools.count():
        name = f"{stem}-{number}.tmp"
        with suppress(OSError):
            _remove_if_abandoned(name)
        with suppress(FileExistsError):
            file = open(name, "xb")  # noqa: SIM115
            if _claim(file):
                return file
            file.close()
    raise AssertionError


def _claim(file: BinaryIO) -> bool:
    """False if another writer took the file for abandoned before it was locked."""
    if sys.platform == "win32":
        return True
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:  # the disk has no locks, so no one removes anything
        return True
    return _has_name(file.fileno(), file.name)


def _remove_if_abandoned(name: str) -> None:
    """Raises OSError if there is no such file, or it is in use."""
    if sys.platform == "win32":
        os.unlink(name)  # an open file cannot be removed
        return
    descriptor = os.open(name, os.O_WRONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if _has_name(descriptor, name):
            os.unlink(name)
    finally:
        os.close(descriptor)


def _has_name(descriptor: int, name: str) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), os.lstat(name))
    except FileNotFoundError:
        return False
