"""Writes a file whole or not at all, by way of a temporary file beside it.

A writer that is killed leaves its temporary file behind. So the names come from a short list for
each target, and a writer holds a lock on its file: the next one removes what no one holds.
"""

from __future__ import annotations

import errno
import gzip
import itertools
import os
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import BinaryIO, TypeAlias

from efgbnb.common import checks
from efgbnb.errors import GameError, GameWarning

if sys.platform != "win32":
    import fcntl

FilePath: TypeAlias = str | os.PathLike[str]

_MOST_LINKS = 40
_GZIP_LEVEL = 6


def is_unused(path: FilePath) -> bool:
    return not os.path.exists(path) or not os.path.getsize(path)


class UnsavedWarning(GameWarning):
    """The final write of a file failed. It is no error, since that would lose a result."""


def write_text(path: FilePath, pieces: Iterable[str]) -> None:
    """Write UTF-8 text as `replacing` does, compressed if the name ends in .gz."""
    with replacing(path) as file:
        if os.fspath(path).lower().endswith(".gz"):
            # No name and no time in the header, so that the same text gives the same bytes.
            with gzip.GzipFile("", "wb", _GZIP_LEVEL, file, mtime=0) as packed:
                packed.writelines(piece.encode() for piece in pieces)
        else:
            file.writelines(piece.encode() for piece in pieces)


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends well, and is removed otherwise.

    A symbolic link stays, and its target is replaced. A device, a pipe or /dev/stdout cannot be
    replaced, and is written to directly. Raises GameError, naming the path, if writing fails.
    """
    with _naming(path):
        if (descriptor := _descriptor(path)) is not None:
            with open(descriptor, "wb", closefd=False) as file:
                yield file
        elif _is_stream(path):
            with open(path, "wb") as file:
                yield file
        else:
            target = os.path.realpath(path)
            with closing(_TemporaryFile(target)) as temporary:
                with suppress(OSError):  # there is no earlier file, or the disk has no permissions
                    os.chmod(temporary.file.name, stat.S_IMODE(os.stat(target).st_mode))
                yield temporary.file
                temporary.commit()


def check_writable(path: FilePath, *, streams: bool = True) -> None:
    """Raise now the GameError that `replacing` would raise after long work. Changes nothing.

    Without `streams`, the path must be one that can be read back.
    """
    with _naming(path):
        if not streams and (_descriptor(path) is not None or _is_stream(path)):
            raise OSError(errno.EINVAL, "this is a device or a pipe")
        if (descriptor := _descriptor(path)) is not None:
            os.write(descriptor, b"")
        elif not _is_stream(path):
            _TemporaryFile(os.path.realpath(path)).close()


@contextmanager
def _naming(path: FilePath) -> Iterator[None]:
    name = checks.file_name(path)
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        missing = isinstance(error, FileNotFoundError)
        cause = "its folder does not exist" if missing else error.strerror
        raise GameError(f"{name}: cannot write the file: {cause}") from error


def _descriptor(path: FilePath) -> int | None:
    """The open file of this process that `path` stands for, as /dev/stdout does.

    Opening such a path anew would truncate a file that the shell has opened for appending.
    """
    name = os.fspath(path)
    for _ in range(_MOST_LINKS):
        folder = os.path.realpath(os.path.dirname(name))
        if folder in ("/dev/fd", f"/proc/{os.getpid()}/fd") and os.path.basename(name).isdecimal():
            return int(os.path.basename(name))
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def _is_stream(path: FilePath) -> bool:
    """Whether `path` is a device or a pipe. Raises OSError if it may not be written."""
    if not os.path.basename(path) or os.path.isdir(path):
        raise OSError(errno.EISDIR, "this is a folder")
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        return False
    if not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return not stat.S_ISREG(mode)


class _TemporaryFile:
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
            # Another writer may have taken the file for abandoned before it was locked.
            if try_lock(file) and _has_name(file.fileno(), name):
                return file
            file.close()
    raise AssertionError


def try_lock(file: BinaryIO) -> bool:
    """False if someone else holds the lock. Where there are no locks, no one does."""
    try:
        if sys.platform != "win32":
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


def unlock(file: BinaryIO) -> None:
    """Closing the file is not enough if the process has forked meanwhile."""
    if sys.platform != "win32":
        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_UN)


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


def tagged(path: str, tag: str) -> str:
    """With the tag before the ending: b-5.npz, b-5.csv.gz."""
    stem, ending = os.path.splitext(path)
    return tagged(stem, tag) + ending if ending.lower() == ".gz" else stem + tag + ending
