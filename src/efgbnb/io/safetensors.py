"""Writes the safetensors format: the length of a JSON header, the header, and raw arrays."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping

from efgbnb.io.archive import Pieces
from efgbnb.io.atomic import FilePath, replacing

_LETTER_OF_KIND = {"f": "F", "i": "I", "u": "U"}


def write_tensors(
    path: FilePath, tensors: Mapping[str, Pieces], metadata: Mapping[str, str]
) -> None:
    """Those with the widest items come first, so that each is aligned in the file."""
    ordered = sorted(tensors.items(), key=lambda item: -item[1].dtype.itemsize)
    header: dict[str, object] = {"__metadata__": dict(metadata)}
    end = 0
    for name, (dtype, shape, _) in ordered:
        first, end = end, end + math.prod(shape) * dtype.itemsize
        kind = f"{_LETTER_OF_KIND[dtype.kind]}{8 * dtype.itemsize}"
        header[name] = {"dtype": kind, "shape": shape, "data_offsets": [first, end]}
    text = json.dumps(header, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 8)
    with replacing(path) as file:
        file.write(len(text).to_bytes(8, "little") + text)
        for _, (dtype, _, pieces) in ordered:
            for piece in pieces:
                file.write(piece.astype(dtype.newbyteorder("<"), copy=False).tobytes())
