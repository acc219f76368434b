"""Keeps a solve's state on a Dask worker, where Dask cannot spill it.

A worker that is short of memory writes its tasks' results to disk, and the core's tables do not
survive that. So the task's result is only a key to the state. The state is dropped once the worker
no longer holds that result, which also happens if the caller dies.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any

from distributed import get_worker

_POLL_SECONDS = 0.1

_state_of_key: dict[str, object] = {}


class LostStateError(RuntimeError):
    """The worker has a key without its state: Dask has moved or recomputed the key."""


def create_state(own_key: bytes, make: Callable[..., object], *arguments: object) -> str:
    """`own_key` is that of the task which runs this. As text, Dask would look its result up."""
    key = own_key.decode()
    _state_of_key[key] = make(*arguments)
    watcher = threading.Thread(target=_drop_when_released, args=(get_worker(), key), daemon=True)
    watcher.start()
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
