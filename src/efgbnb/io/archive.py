"""NumPy's own files, never with pickle."""

from __future__ import annotations

import math
import os
import stat
import struct
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from tokenize import TokenError
from types import SimpleNamespace
from typing import IO, Any, BinaryIO, NamedTuple

import numpy as np
from numpy.lib import format as npy
from numpy.typing import DTypeLike, NDArray

from efgbnb.common import checks
from efgbnb.common.limits import Limits, limits_or_default
from efgbnb.common.memory import as_memory_error
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath, replacing
from efgbnb.io.encoding import NPY_MAGIC, ZIP_MAGIC, check_size, first_bytes

_EMPTY_ZIP_MAGIC = b"PK\x05\x06"
_ERRORS_OF_DAMAGE = (
    *(ValueError, EOFError, SyntaxError, TokenError, OverflowError),
    *(TypeError, LookupError, RuntimeError, zipfile.BadZipFile, zlib.error),
)
_BYTES_AT_ONCE = 1 << 20
_FEWEST_MAPPED = 1 << 22
# A member's local header ends with the lengths of its name and of its extra field, which follow.
_LOCAL_HEADER = struct.Struct("<26x2H")


class Pieces(NamedTuple):
    """An array that is never in memory as a whole: its items come in flat pieces."""

    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    pieces: Iterable[NDArray[Any]]


def holds_arrays(path: FilePath) -> bool:
    """Whether it is an .npy or .npz file. A pipe is taken not to be."""
    start = first_bytes(checks.file_name(path), len(NPY_MAGIC))
    return start.startswith((ZIP_MAGIC, _EMPTY_ZIP_MAGIC, NPY_MAGIC))


def write_arrays(path: FilePath, arrays: Mapping[str, NDArray[Any] | Pieces]) -> None:
    """Writes an .npz file with no time in it, so that the same arrays give the same bytes."""
    with replacing(path) as file, zipfile.ZipFile(_seekable_only_if_regular(file), "w") as archive:
        for name, array in arrays.items():
            header = {"descr": array.dtype.str, "fortran_order": False, "shape": array.shape}
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                npy.write_array_header_1_0(member, header)
                for piece in array.pieces if isinstance(array, Pieces) else [array]:
                    member.write(piece.reshape(-1).view(np.uint8).data)


@contextmanager
def arrays_in(
    path: FilePath, limits: Limits | None, skipped: Collection[str] = (), *, maps: bool = False
) -> Iterator[dict[str, NDArray[Any]]]:
    """By name; the one array of an .npy file has an empty name. Any GameError names the file.

    With `maps`, a long flat array is mapped from the file, unless it is compressed.
    """
    with naming(path):
        with _reading():
            arrays = _read(path, limits_or_default(limits), skipped, maps)
        yield arrays


def mapped(path: FilePath, dtype: DTypeLike, offset: int, items: int) -> NDArray[Any]:
    """A read-only array of the file's bytes. A short one is a copy, which outlives the file."""
    with _reading():
        if items < _FEWEST_MAPPED:
            return np.fromfile(path, dtype, items, offset=offset)
        return np.memmap(path, dtype, "r", offset, (items,))


def size_of(path: FilePath, limits: Limits | None) -> int:
    """In bytes. Raises GameError if that is more than `limits.max_game_size`."""
    with _reading():
        check_size(size := os.path.getsize(path), limits_or_default(limits), "max_game_size")
    return size


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Any GameError of the block names the file, unless memory ran out."""
    try:
        yield
    except GameError as error:
        if isinstance(error, MemoryError):
            raise
        raise GameError(f"{os.fspath(path)}: {error}") from error.__cause__


@contextmanager
def array_in_pieces(
    path: FilePath, name: str, sizes: Iterable[int] | None = None
) -> Iterator[Pieces]:
    """One array of an .npz file, in pieces of these numbers of items, or else of a megabyte.

    Damage shows as a GameError, at the latest after the last piece. It does not name the file.
    """

    def pieces() -> Iterator[NDArray[Any]]:
        step = _BYTES_AT_ONCE // dtype.itemsize
        items = math.prod(shape)
        for size in sizes or (min(step, items - first) for first in range(0, items, step)):
            with _reading():
                piece = np.frombuffer(member.read(size * dtype.itemsize), dtype, size)
            yield piece

    with ExitStack() as stack:
        with _reading():
            archive = stack.enter_context(zipfile.ZipFile(path))
            member = stack.enter_context(archive.open(f"{name}.npy"))
            shape, dtype = _header(member, archive.getinfo(f"{name}.npy").file_size)
        yield Pieces(dtype, shape, pieces())


def _seekable_only_if_regular(file: BinaryIO) -> Any:  # noqa: ANN401
    """A device such as /dev/null claims that it can seek, and zipfile would trust its positions."""
    if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        return file
    return SimpleNamespace(write=file.write, flush=file.flush)


@contextmanager
def _reading() -> Iterator[None]:
    """Turns a failure into a GameError, unless memory ran out."""
    try:
        with as_memory_error():
            yield
    except GameError:
        raise
    except OSError as error:
        raise GameError(f"cannot read the file: {error.strerror or error}") from error
    except _ERRORS_OF_DAMAGE as error:
        raise GameError(f"the file is damaged, or holds no plain arrays: {error}") from error


def _read(
    path: FilePath, limits: Limits, skipped: Collection[str], maps: bool
) -> dict[str, NDArray[Any]]:
    with open(path, "rb") as file:
        if file.read(len(NPY_MAGIC)) == NPY_MAGIC:
            check_size(size := os.fstat(file.fileno()).st_size, limits, "max_game_size")
            file.seek(0)
            found = _mapped_array(path, file, size, 0) if maps else None
            return {"": _array(file, size) if found is None else found}
        with zipfile.ZipFile(file) as archive:
            _check_members(archive)
            size = sum(member.file_size for member in archive.infolist())
            check_size(size, limits, "max_game_size")
            names = {name.removesuffix(".npy"): name for name in archive.namelist()}
            return {
                key: _member(archive, name, file if maps else None)
                for key, name in names.items()
                if key not in skipped
            }


def _header(file: IO[bytes], size: int) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """A damaged shape must not pass for a lack of memory, so it is checked against the `size`."""
    is_first_version = npy.read_magic(file) == (1, 0)
    read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read(file)
    if dtype.hasobject or not dtype.itemsize:
        raise ValueError("an array holds objects")
    if not 0 <= math.prod(shape) * dtype.itemsize <= size - file.tell():
        raise ValueError("an array is cut short")
    return shape, dtype


def _mapped_array(path: FilePath, file: IO[bytes], size: int, start: int) -> NDArray[Any] | None:
    """`file` reads an .npy file that begins at `start` in `path`. None if it is not worth a map."""
    shape, dtype = _header(file, size)
    if len(shape) != 1 or shape[0] < _FEWEST_MAPPED:
        return None
    return mapped(path, dtype, start + file.tell(), shape[0])


def _array(file: IO[bytes], size: int) -> NDArray[Any]:
    file.seek(0)
    _header(file, size)
    file.seek(0)
    array: NDArray[Any] = npy.read_array(file, allow_pickle=False)
    return array


def _check_members(archive: zipfile.ZipFile) -> None:
    """A wrong length in the list of members makes the later ones part of a comment."""
    if any(b"PK\x01\x02" in member.comment + member.extra for member in archive.infolist()):
        raise ValueError("its list of members is cut short")


def _member(archive: zipfile.ZipFile, name: str, mappable: BinaryIO | None) -> NDArray[Any]:
    """`mappable` is the archive's own file, if a member may be mapped from it."""
    entry, array = archive.getinfo(name), None
    with archive.open(name) as member:
        if mappable is not None and entry.compress_type == zipfile.ZIP_STORED:
            mappable.seek(entry.header_offset)  # the archive seeks anew for each of its own reads
            header = mappable.read(_LOCAL_HEADER.size)
            start = entry.header_offset + len(header) + sum(_LOCAL_HEADER.unpack(header))
            array = _mapped_array(mappable.name, member, entry.file_size, start)
        if array is None:
            array = _array(member, entry.file_size)
        else:
            for first in range(0, array.nbytes, _BYTES_AT_ONCE):
                member.read(min(_BYTES_AT_ONCE, array.nbytes - first))
        if member.read(1):  # the checksum is compared only at the end
            raise ValueError(f"{name} is longer than its array")
        return array
