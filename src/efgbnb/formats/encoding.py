"""Turns a text file, however it was saved, into UTF-8."""

from __future__ import annotations

import codecs
import gzip
import zlib
from os import PathLike
from pathlib import Path

from efgbnb.errors import GameError

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Without a mark, the zero bytes around the first ASCII characters give a wide encoding away.
_ZERO_PATTERNS: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}


def read_utf8(path: str | PathLike[str]) -> tuple[bytes, list[str]]:
    """A file's text as UTF-8, and the guesses made. Compression is found from the content.

    A GameError from here leaves naming the file to the caller.
    """
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise GameError(f"cannot read the file: {error.strerror}") from error
    except ValueError as error:
        raise GameError("this is not a file name") from error
    return _to_utf8(_decompress(data))


def file_error(name: str, error: GameError, guesses: list[str]) -> GameError:
    """An error with the file's name, and with any guess at the encoding that may be its cause."""
    hints = "".join(f" ({guess}; if that is wrong, save it as UTF-8)" for guess in guesses)
    return GameError(f"{name}: {error}{hints}")


def _decompress(data: bytes) -> bytes:
    if data.startswith(b"\x1f\x8b"):
        try:
            return gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise GameError(f"the gzip data is damaged: {error}") from error
    for magic, name in _ARCHIVES.items():
        if data.startswith(magic):
            raise GameError(f"this is a {name} file; unpack it, or compress it with gzip instead")
    return data


def _to_utf8(data: bytes) -> tuple[bytes, list[str]]:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or _ZERO_PATTERNS.get(tuple(byte == 0 for byte in data[:4]))
    if encoding is None and data.isascii():
        return data, []
    try:
        return data.decode(encoding or "utf-8").encode(), []
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(error.encoding, "replace").count("\n") + 1
        if encoding:
            raise GameError(f"line {line}: the text is not valid {error.encoding}") from error
    guess = f"line {line}: the text is not UTF-8, so it was read as Windows-1252"
    return data.decode("cp1252", "backslashreplace").encode(), [guess]
