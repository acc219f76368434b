"""Tells the kinds of input files apart by their content."""

from __future__ import annotations

import re
import zipfile
from typing import Literal, TypeAlias

from efgbnb.common.limits import Limits
from efgbnb.errors import GameError
from efgbnb.io.archive import holds_arrays
from efgbnb.io.encoding import first_piece

FileKind: TypeAlias = Literal["efg", "name", "acpc", "endgame"]

_ENDGAME = rb"-(round|board|pot|reach)\b"
_ACPC = rb"game[-_ ]?def|(no[-_ ]?)?limit\b|num_?(players|rounds|suits|ranks|hole_?cards)\b"
_LITE_START = re.compile(rb"\s*+(?:node|infoset)\b")
_NODE_LINE = re.compile(rb"[\r\n][ \t]*+node\b")


def is_lite(start: bytes) -> bool:
    """LiteEFG's format starts with a node or a set, or with a comment and has a node further on."""
    if start.lstrip().startswith(b"#"):
        return _NODE_LINE.search(start) is not None
    return _LITE_START.match(start) is not None


def is_card_result(path: str) -> bool:
    """A result or a checkpoint, and not buckets. All are .npz files, often kept side by side."""
    if not holds_arrays(path):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return "header.npy" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def kind_of_start(start: bytes) -> FileKind:
    """Whatever is not plainly a card game is "efg", and is left to `read_game` to explain."""
    if start.lstrip().startswith((b"EFG", b"NFG")) or is_lite(start):
        return "efg"
    lines = [line.strip() for line in start.lower().splitlines()]
    if any(re.match(_ENDGAME, line) for line in lines):
        return "endgame"
    return "acpc" if any(re.match(_ACPC, line) for line in lines) else "efg"


def start_of(path: str, limits: Limits) -> bytes:
    """Empty if the file cannot be read, and for a pipe."""
    try:
        return first_piece(path, limits)
    except GameError:
        return b""
