"""Turns a text file, however it was saved, into UTF-8: whole, in pieces or in lines."""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import chain
from typing import Literal

import numpy as np

from efgbnb.common import checks
from efgbnb.common.limits import Limits, flag_of, limits_or_default
from efgbnb.errors import GameError, MissingExtraError, warn
from efgbnb.io.atomic import FilePath

SizeLimit = Literal["max_game_size", "max_data_size"]

_PIECE = 1 << 20
# zlib copies the input that it has not used yet, so it is given little at a time.
_PACKED_PIECE = 1 << 15
_GZIP_FORMAT = 16 + zlib.MAX_WBITS

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Without a mark, the zero bytes around the first ASCII characters give a wide encoding away.
_ZERO_PATTERNS: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
ZIP_MAGIC, NPY_MAGIC = b"PK\x03\x04", b"\x93NUMPY"
_ARCHIVES = {ZIP_MAGIC: "zip", b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}


def read_utf8(path: FilePath, limits: Limits | None = None) -> tuple[bytes, list[str]]:
    """A file's whole text as UTF-8, within `max_data_size`, and warnings about its encoding.

    A GameError from here leaves naming the file to the caller.
    """
    warnings: list[str] = []
    text = io.BytesIO()
    text.writelines(utf8_pieces(path, limits_or_default(limits), "max_data_size", warnings))
    return text.getvalue(), warnings


def first_piece(path: FilePath, limits: Limits) -> bytes:
    """The start of a game file's text. Empty for a pipe, since a look would use up its start."""
    if not os.path.isfile(path):
        return b""
    with closing(utf8_pieces(path, limits, "max_game_size", [])) as pieces:
        return next(pieces, b"")


def first_bytes(path: FilePath, count: int) -> bytes:
    """Empty if the file cannot be read, and for a pipe, since a look would use up its start."""
    try:
        if not os.path.isfile(path):
            return b""
        with open(path, "rb") as file:
            return file.read(count)
    except OSError:
        return b""


def utf8_pieces(
    path: FilePath, limits: Limits, limit: SizeLimit, warnings: list[str]
) -> Generator[bytes, None, None]:
    """A file's text as UTF-8. Compression and the encoding are found from the content.

    If the encoding has to be assumed, `warnings` gets a message.
    """

    def counted(pieces: Iterable[bytes]) -> Iterator[bytes]:
        size = 0
        for piece in pieces:
            size += len(piece)
            check_size(size, limits, limit)
            yield piece

    try:
        with _open(path) as file:
            status = os.fstat(file.fileno())
            if regular := stat.S_ISREG(status.st_mode):
                check_size(status.st_size, limits, limit)
            # Each step is counted, since each can make much out of little, or nothing out of much.
            stored = counted(iter(lambda: file.read(_PIECE), b""))
            yield from counted(_to_utf8(counted(_decompressed(stored, regular)), warnings))
    except OSError as error:
        raise GameError(f"cannot read the file: {error.strerror}") from error


def check_size(size: int, limits: Limits, limit: SizeLimit) -> None:
    if size > (megabytes := getattr(limits, limit)) * 1e6:
        raise GameError(
            f"the file holds more than the limit of {megabytes:,.15g} MB; "
            f"to read it, raise {flag_of(limit)} ({limit} in efgbnb.Limits)"
        )


def file_error(name: str, error: GameError, warnings: list[str]) -> GameError:
    """An error with the file's name, and with any assumed encoding, which may be its cause."""
    hints = "".join(f" ({warning}; if that is wrong, save it as UTF-8)" for warning in warnings)
    return GameError(f"{name}: {error}{hints}")


@contextmanager
def reading_text(name: str) -> Iterator[list[str]]:
    """A list for `read_utf8`'s warnings, which are issued if the block ends well.

    They and any GameError of the block name the file.
    """
    warnings: list[str] = []
    try:
        yield warnings
    except MissingExtraError:
        raise
    except GameError as error:
        raise file_error(name, error, warnings) from error.__cause__
    for warning in warnings:
        warn(f"{name}: {warning}")


def _open(path: FilePath) -> io.BufferedReader:
    try:
        return open(os.fspath(path), "rb")
    except ValueError as error:
        raise GameError("this is not a file name") from error


def _starts_arrays(start: bytes) -> bool:
    """An .npy file, or a zip file whose first member is one."""
    member = start[30 : 30 + int.from_bytes(start[26:28], "little")]
    return start.startswith(NPY_MAGIC) or (start.startswith(ZIP_MAGIC) and member.endswith(b".npy"))


def _decompressed(pieces: Iterator[bytes], regular: bool) -> Iterator[bytes]:
    first = next(pieces, b"")
    if _starts_arrays(first):
        advice = (
            "a game or other text is expected here"
            if regular
            else "those are read from a file, not from a pipe"
        )
        raise GameError(f"this holds NumPy arrays, like a card game's result or buckets; {advice}")
    for magic, name in _ARCHIVES.items():
        if first.startswith(magic):
            raise GameError(f"this is a {name} file; unpack it, or compress it with gzip instead")
    pieces = chain([first], pieces)
    return _gunzipped(pieces) if first.startswith(b"\x1f\x8b") else pieces


def _gunzipped(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """A gzip file is a series of members, each perhaps padded with zeros."""
    member = zlib.decompressobj(_GZIP_FORMAT)
    text = bytearray()
    for piece in pieces:
        for start in range(0, len(piece), _PACKED_PIECE):
            packed = piece[start : start + _PACKED_PIECE]
            while packed := packed.lstrip(b"\0") if member.eof else packed:
                if member.eof:
                    member = zlib.decompressobj(_GZIP_FORMAT)
                try:
                    text += member.decompress(packed, _PIECE - len(text))
                except zlib.error as error:
                    cause = str(error).rpartition(": ")[2]
                    raise GameError(f"the gzip data is damaged: {cause}") from error
                packed = member.unused_data if member.eof else member.unconsumed_tail
                if len(text) == _PIECE:
                    yield bytes(text)
                    text.clear()
    if not member.eof:
        raise GameError("the gzip data is damaged: it is cut short")
    if text:
        yield bytes(text)


def _to_utf8(pieces: Iterator[bytes], warnings: list[str]) -> Iterator[bytes]:
    first = next(pieces, b"")
    mark, encoding = next((pair for pair in _BOMS if first.startswith(pair[0])), (b"", None))
    encoding = encoding or _ZERO_PATTERNS.get(tuple(byte == 0 for byte in first[:4]))
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
    line = 1
    # The empty piece at the end tells the decoder that an unfinished character stays so.
    for piece in chain(filter(None, [first[len(mark) :]]), pieces, [b""]):
        if encoding is None and piece.isascii() and not decoder.getstate()[0]:
            text = piece
        else:
            try:
                text = decoder.decode(piece, final=not piece).encode()
            except UnicodeDecodeError as error:
                line += error.object[: error.start].decode(error.encoding, "replace").count("\n")
                if encoding:
                    raise GameError(f"line {line}: the text is not valid {encoding}") from error
                warnings.append(
                    f"line {line}: the text is not UTF-8, so it was read as Windows-1252"
                )
                decoder = codecs.getincrementaldecoder("cp1252")("backslashreplace")
                text = decoder.decode(error.object).encode()
        # Many times quicker than bytes.count, which would take a fifth of all the reading.
        line += int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
        yield text


@contextmanager
def lines_of(path: FilePath, limits: Limits | None) -> Iterator[list[tuple[int, str]]]:
    """Each line's number and its text before any #, unless that is blank.

    A GameError from reading, or from the block, names the file.
    """
    with reading_text(checks.file_name(path)) as warnings:
        data, warnings[:] = read_utf8(path, limits)
        text = with_plain_line_ends(data.decode())
        lines = (line.partition("#")[0].strip().strip("\x1a\ufeff") for line in text.split("\n"))
        found = [(number, line) for number, line in enumerate(lines, 1) if line]
        yield found
        if all(line.isascii() for _, line in found):  # the encoding of a comment does not matter
            warnings.clear()


def with_plain_line_ends(text: str) -> str:
    return re.sub(r"\r\r?\n|\r", "\n", text)
