"""What a batch remembers of a game: which results it wrote, and for which version of the game."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from efgbnb.errors import GameError
from efgbnb.io.atomic import write_text
from efgbnb.io.json_file import field, too_new, typed

_FORMAT, _VERSION = "efgbnb-batch-record", 1


class Origin(NamedTuple):
    game_digest: str
    warnings: tuple[str, ...]


@dataclass
class Record:
    source: str | None
    """The game's path from the output folder; empty if the user named it; None if not known."""
    origin_of_result: dict[str, Origin]
    """By the digest of the result file."""


def write_record(record: Record, path: Path) -> None:
    results = [
        {"sha256": digest, "game_sha256": origin.game_digest, "warnings": origin.warnings}
        for digest, origin in record.origin_of_result.items()
    ]
    data = {"format": _FORMAT, "version": _VERSION, "source": record.source, "results": results}
    write_text(path, [json.dumps(data, indent=2), "\n"])


def read_record(path: Path) -> Record:
    """A damaged record vouches for nothing. Raises GameError for one that may be sound."""
    try:
        data = json.loads(path.read_bytes())
        if field(data, "format", str) != _FORMAT:
            return Record(None, {})
        if field(data, "version", int) <= _VERSION:
            origins = dict(map(_origin, field(data, "results", list)))
            return Record(field(data, "source", str), origins)
    except OSError as error:
        raise GameError(f"{path}: cannot read the file: {error.strerror}") from error
    except (ValueError, RecursionError):
        return Record(None, {})
    raise GameError(f"{path}: {too_new('record', data['version'], _VERSION)}")


def _origin(entry: object) -> tuple[str, Origin]:
    warnings = tuple(typed(text, str, "warnings") for text in field(entry, "warnings", list))
    return field(entry, "sha256", str), Origin(field(entry, "game_sha256", str), warnings)
