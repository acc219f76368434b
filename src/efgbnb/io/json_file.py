"""Writes JSON files, and reads them strictly, with errors that say where one is wrong."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate
from typing import Any, TypeVar

from efgbnb.common import checks
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath, write_text
from efgbnb.io.encoding import read_utf8, reading_text

Kind = TypeVar("Kind")

_NOUNS = {int: "a whole number", float: "a finite number", str: "a string", list: "a list"}
# Python's parser recurses, and overruns the stack in a program that has raised the recursion limit.
_DEEPEST = 100
_STEP_OF_BRACKET = dict(zip(b"[{]}", (1, 1, -1, -1), strict=True))
_OTHER_BYTES = bytes(set(range(256)) - {*_STEP_OF_BRACKET, ord('"')})
_GAME_START = re.compile(rb"\s*EFG ", re.IGNORECASE)


def write_json(data: dict[str, Any], path: FilePath) -> None:
    """Compressed if the file's name ends in .gz."""
    write_text(path, _pieces(data))


def finite_or_none(record: dict[str, Any]) -> dict[str, Any]:
    """A copy with None for each figure that is not finite, since JSON has no such numbers."""
    return {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in record.items()
    }


@contextmanager
def json_content(path: FilePath, limits: Limits | None = None) -> Iterator[Any]:
    """A file's data. A GameError from reading it, or from the block, names the file."""
    with reading_text(checks.file_name(path)) as warnings:
        text, warnings[:] = read_utf8(path, limits)
        if _GAME_START.match(text):
            raise GameError("this is a game, not a saved result or strategy")
        yield parse_json(text.decode())


def field(record: object, key: str, kind: type[Kind], where: str = "") -> Kind:
    """A required member of a JSON object. `where` is the object's own place, as in `history[2]`."""
    if not isinstance(record, dict):
        raise GameError(f"{where} must be an object, not {excerpt(record)}")
    place = f"{where}.{key}" if where else key
    if key not in record:
        raise GameError(f"{place} is missing")
    return typed(record[key], kind, place)


def typed(value: Any, kind: type[Kind], place: str) -> Kind:  # noqa: ANN401
    """JSON has one kind of number, so 1 does for 1.0 and the other way round."""
    if kind is float and type(value) is int and abs(value) < 2**1023:
        value = float(value)
    elif kind is int and type(value) is float and value.is_integer():
        value = int(value)
    if type(value) is not kind or (isinstance(value, float) and not math.isfinite(value)):
        raise GameError(f"{place} must be {_NOUNS.get(kind, 'an object')}, not {excerpt(value)}")
    return value


def excerpt(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 40 else text[:40] + "..."


def check_version(data: object, noun: str, newest: int) -> None:
    version = field(data, "version", int)
    if version > newest:
        raise GameError(too_new(noun, version, newest))
    if version < 1:
        raise GameError(f"there is no format version {version}")


def too_new(noun: str, version: int, newest: int) -> str:
    return (
        f"the {noun} has format version {version}, but this efgbnb reads up to {newest}; "
        "upgrade efgbnb"
    )


def parse_json(text: str) -> object:
    if not text.strip():
        raise GameError("the file is empty")
    if _is_too_deep(text.encode()):
        raise GameError(f"the JSON is nested too deeply: more than {_DEEPEST} levels")
    try:
        return json.loads(text.rstrip("\x1a\r\n"), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise GameError(f"{place}: not valid JSON: {_cause(error)}") from None
    except GameError:
        raise
    except ValueError:
        raise GameError("a number in the JSON is too long") from None


def _pieces(data: dict[str, Any]) -> Iterator[str]:
    """One line for each member, and for each entry of a list."""
    encode = json.JSONEncoder(allow_nan=False).encode
    for place, (key, value) in enumerate(data.items()):
        yield f"{',' if place else '{'}\n  {encode(key)}: "
        if isinstance(value, list) and value:
            yield "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
        else:
            yield encode(value)
    yield "\n}\n"


def _is_too_deep(data: bytes) -> bool:
    """Drops escapes, then all but quotes and brackets, then strings, and counts what is left."""
    marks = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _OTHER_BYTES)
    brackets = re.sub(rb'"[^"]*"?', b"", marks.replace(b'""', b""))
    return _DEEPEST + 1 in accumulate(map(_STEP_OF_BRACKET.__getitem__, brackets))


def _cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not rest or error.msg.startswith("Unterminated"):
        return "the file is cut short"
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if "trailing comma" in error.msg or (before.endswith(",") and rest[0] in "]}"):
        return "no comma may follow the last item"
    return f"{error.msg.removesuffix(' at').lower()}, at {rest.splitlines()[0][:20]!r}"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            raise GameError(f"the key {excerpt(key)} comes twice in one object")
        record[key] = value
    return record
