"""Saves a command's picture."""

from __future__ import annotations

import io
import os
from typing import TYPE_CHECKING

from efgbnb.errors import GameError
from efgbnb.io.atomic import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# With no date in it, the same result gives the same file.
_METADATA_OF_FORMAT: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


def picture_format(path: str) -> str:
    kind = os.path.splitext(path)[1].removeprefix(".").lower()
    if kind not in _METADATA_OF_FORMAT:
        raise GameError(f"{path}: a picture's name must end in .png, .svg or .pdf")
    return kind


def save_picture(figure: Figure, path: str) -> None:
    from matplotlib import rc_context

    image, kind = io.BytesIO(), picture_format(path)
    with rc_context({"svg.hashsalt": "efgbnb"}):
        figure.savefig(image, format=kind, metadata=_METADATA_OF_FORMAT[kind])
    with replacing(path) as file:
        file.write(image.getvalue())
