"""NumPy's own files, never with pickle."""

from __future__ import annotations

import os
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from tokenize import TokenError
from types import SimpleNamespace
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from efgbnb import _checks
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath, replacing
from efgbnb.io.encoding import check_size
from efgbnb.limits import Limits, limits_or_default

_ZIP, _EMPTY_ZIP, _NPY = b"PK\x03\x04", b"PK\x05\x06", b"\x93NUMPY"
_DAMAGE = (
    *(ValueError, EOFError, SyntaxError, TokenError, OverflowError, MemoryError),
    *(TypeError, LookupError, RuntimeError, zipfile.BadZipFile, zlib.error),
)


def holds_arrays(path: FilePath) -> bool:
    """A pipe is taken not to, since a look would use up its start."""
    try:
        if not os.path.isfile(_checks.file_name(path)):
            return False
        with open(path, "rb") as file:
            return file.read(len(_NPY)).startswith((_ZIP, _EMPTY_ZIP, _NPY))
    except OSError:
        return False


def write_arrays(
    path: FilePath, arrays: Mapping[str, NDArray[Any] | Callable[[], NDArray[Any]]]
) -> None:
    """As .npz, with no time in it, so that the same arrays give the same bytes.

    An array may be given as a function, so that it takes memory only while it is written.
    """
    with replacing(path) as file, zipfile.ZipFile(_as_it_is(file), "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(
                    member, array() if callable(array) else array, allow_pickle=False
                )


@contextmanager
def arrays_in(path: FilePath, limits: Limits | None) -> Iterator[dict[str, NDArray[Any]]]:
    """By name; the one array of an .npy file has an empty name. Any GameError names the file."""
    try:
        yield _read(path, limits_or_default(limits))
    except GameError as error:
        raise GameError(f"{os.fspath(path)}: {error}") from error.__cause__


def _as_it_is(file: BinaryIO) -> Any:  # noqa: ANN401
    """A device such as /dev/null claims that it can seek, and zipfile would trust its positions."""
    if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        return file
    return SimpleNamespace(write=file.write, flush=file.flush)


def _read(path: FilePath, limits: Limits) -> dict[str, NDArray[Any]]:
    try:
        with open(path, "rb") as file:
            if file.read(len(_NPY)) == _NPY:
                check_size(os.fstat(file.fileno()).st_size, limits, "max_game_size")
                file.seek(0)
                return {"": np.lib.format.read_array(file, allow_pickle=False)}
            with zipfile.ZipFile(file) as archive:
                _check_members(archive)
                size = sum(member.file_size for member in archive.infolist())
                check_size(size, limits, "max_game_size")
                return {
                    name.removesuffix(".npy"): _member(archive, name) for name in archive.namelist()
                }
    except GameError:
        raise
    except OSError as error:
        raise GameError(f"cannot read the file: {error.strerror or error}") from error
    except _DAMAGE as error:
        raise GameError(f"the file is damaged, or holds no plain arrays: {error}") from error


def _check_members(archive: zipfile.ZipFile) -> None:
    """A wrong length in the list of members makes the later ones part of a comment."""
    if any(b"PK\x01\x02" in member.comment + member.extra for member in archive.infolist()):
        raise ValueError("its list of members is cut short")


def _member(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with archive.open(name) as member:
        array: NDArray[Any] = np.lib.format.read_array(member, allow_pickle=False)
        if member.read(1):  # the checksum is compared only at the end
            raise ValueError(f"{name} is longer than its array")
        return array
