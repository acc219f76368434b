"""Connects to a Dask scheduler."""

from __future__ import annotations

import asyncio
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeAlias

from efgbnb.common.log import DEBUG, log
from efgbnb.errors import GameError, require

if TYPE_CHECKING:
    from distributed import Client


Scheduler: TypeAlias = "str | Client"

_CONNECT_SECONDS = 10.0
_CLOSE_SECONDS = 0.5
_NOISY_LOGGERS = (
    "distributed.client", "distributed.batched", "distributed.core", "distributed.utils",
    "distributed.comm.tcp", "tornado.application", "asyncio",
)  # fmt: skip


@contextmanager
def connected(scheduler: Scheduler, timeout: float = _CONNECT_SECONDS) -> Iterator[Client]:
    """A client of the scheduler at an address. A client that is passed in stays open.

    Raises GameError if Dask is not installed, or nothing answers within `timeout` seconds.
    """
    require("distributed", "dask")
    from distributed import Client

    if isinstance(scheduler, Client):
        if scheduler.asynchronous:
            raise GameError("scheduler must be a blocking Dask client, not an asynchronous one")
        if scheduler.status != "running":
            raise GameError(f"the Dask client is not connected: it is {scheduler.status}")
        yield scheduler
        return
    # Given no address, Dask would start a cluster of its own.
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise GameError(f"scheduler must be an address or a Dask client, not {scheduler!r}")
    # In two steps, since a client that fails to connect still has a thread to be closed.
    client: Any = Client.__new__(Client)
    log_filter = _LogFilter(client)
    try:
        try:
            client.__init__(scheduler.strip(), timeout=timeout, set_as_default=False)
        except OSError as error:
            cause = f"no Dask scheduler answered within {timeout:g} s"
            raise GameError(f"{scheduler}: {cause}") from error
        except Exception as error:  # Dask has no one type for a bad address or a failed handshake
            raise GameError(f"{scheduler}: cannot connect to a Dask scheduler: {error}") from error
        yield client
    finally:
        # The scheduler may be gone or frozen by now, which must not delay the caller's results.
        closer = threading.Thread(
            target=_close, args=(client, log_filter), name="efgbnb", daemon=True
        )
        closer.start()
        closer.join(_CLOSE_SECONDS)


class _LogFilter(logging.Filter):
    """Turns what Dask logs about our own client, tracebacks and all, into our debug messages."""

    def __init__(self, client: Any) -> None:  # noqa: ANN401
        super().__init__()
        self._client = client
        for name in _NOISY_LOGGERS:
            logging.getLogger(name).addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        # The client has an event loop to itself.
        with suppress(RuntimeError, AttributeError):  # this thread or the client has no loop
            if asyncio.get_running_loop() is self._client.loop.asyncio_loop:
                log(DEBUG, "%s: %s", record.name, record.getMessage())
                return False
        return True

    def remove(self) -> None:
        for name in _NOISY_LOGGERS:
            logging.getLogger(name).removeFilter(self)


def _close(client: Any, log_filter: _LogFilter) -> None:  # noqa: ANN401
    with suppress(Exception):
        client.close()
    log_filter.remove()
