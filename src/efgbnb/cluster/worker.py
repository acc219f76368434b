"""What runs on a Dask worker: the check of its version, and the state that it keeps for a solve.

A worker that is short of memory writes its tasks' results to disk, and the core's tables do not
survive that. So the task's result is only a key to the state. The state is dropped once the worker
no longer holds that result, which also happens if the caller dies.
"""

from __future__ import annotations

import hashlib
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from distributed import get_worker

from efgbnb import _core
from efgbnb.common.memory import start_thread

DIGEST_NAME = f"{__name__}:SOURCE_DIGEST"
"""The argument of `pkgutil.resolve_name`, which any worker can run, even one without efgbnb."""

_POLL_SECONDS = 0.1

_state_of_key: dict[str, object] = {}


def _digest() -> str:
    """Messages are pickles and raw memory, so a worker must run the caller's very code."""
    digest = hashlib.sha256(_core.SOURCE_DIGEST.encode())
    package = Path(__file__).parents[1]
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update(name.encode() + (package / name).read_bytes().replace(b"\r", b""))
    return digest.hexdigest()


SOURCE_DIGEST = _digest()


class LostStateError(RuntimeError):
    """The worker has a key without its state: Dask has moved or recomputed the key."""


def create_state(own_key: bytes, make: Callable[..., object], *arguments: object) -> str:
    """`own_key` is this task's key, in bytes because Dask would take a str for a dependency."""
    key = own_key.decode()
    _state_of_key[key] = make(*arguments)
    start_thread(
        threading.Thread(target=_drop_when_released, args=(get_worker(), key), daemon=True)
    )
    return key


def with_state(serve: Callable[[Any, bytes], bytes], key: str, task: bytes) -> bytes:
    if (state := _state_of_key.get(key)) is None:
        raise LostStateError("it no longer has the game")
    return serve(state, task)


def _drop_when_released(worker: Any, key: str) -> None:  # noqa: ANN401
    def is_held() -> bool:
        task = worker.state.tasks.get(key)
        return task is not None and task.state not in ("released", "forgotten", "error")

    while is_held() and worker.status.name not in ("closing", "closed", "failed"):
        time.sleep(_POLL_SECONDS)
    _state_of_key.pop(key, None)
