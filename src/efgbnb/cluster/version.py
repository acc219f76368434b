"""Tells whether a worker runs the very code that the caller does.

Messages are pickles and raw memory, so they may change with any change to the source, and the
package's version number does not show that.
"""

from __future__ import annotations

import hashlib
from pathlib import Path

from efgbnb import _core


def _digest() -> str:
    digest, package = hashlib.sha256(_core.SOURCE_DIGEST.encode()), Path(__file__).parents[1]
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update(name.encode() + (package / name).read_bytes().replace(b"\r", b""))
    return digest.hexdigest()


SOURCE_DIGEST = _digest()
DIGEST_NAME = f"{__name__}:SOURCE_DIGEST"
"""For `pkgutil.resolve_name`, which a worker can run whatever efgbnb it has, or none."""
