"""Tells the kinds of input files apart by their content."""

from __future__ import annotations

import re
from contextlib import closing
from typing import Literal, TypeAlias

from efgbnb.common.limits import Limits
from efgbnb.errors import GameError
from efgbnb.io.encoding import utf8_pieces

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
    """Or a checkpoint. Like buckets they are .npz files, and are often kept beside them."""
    import zipfile

    from efgbnb.io.archive import holds_arrays

    if not holds_arrays(path):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return "header.npy" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def is_lite_file(path: str, limits: Limits) -> bool:
    return is_lite(_start(path, limits))


def kind_of_file(path: str, limits: Limits) -> FileKind:
    """Whatever is not plainly a card game is "efg", and is left to `read_game` to explain."""
    return kind_of_start(_start(path, limits))


def kind_of_start(start: bytes) -> FileKind:
    if start.lstrip().startswith((b"EFG", b"NFG")) or is_lite(start):
        return "efg"
    lines = [line.strip() for line in start.lower().splitlines()]
    if any(re.match(_ENDGAME, line) for line in lines):
        return "endgame"
    return "acpc" if any(re.match(_ACPC, line) for line in lines) else "efg"


def _start(path: str, limits: Limits) -> bytes:
    try:
        with closing(utf8_pieces(path, limits, "max_game_size", [])) as pieces:
            return next(pieces, b"")
    except GameError:
        return b""
