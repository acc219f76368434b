"""Calls to a Dask cluster that never block, so that nothing there can hang the caller."""

from __future__ import annotations

import asyncio
import pkgutil
import queue
import uuid
from collections.abc import Awaitable, Callable, Coroutine
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

from efgbnb.cluster.worker import DIGEST_NAME, SOURCE_DIGEST, create_state, with_state

Call: TypeAlias = Future[Any]

# A longer task goes straight to its worker, and not through the scheduler's graph.
_LONGEST_INLINE_TASK = 1_000_000


class WorkerInfo(NamedTuple):
    threads: int
    memory_limit: float
    """In bytes; 0 if it has none."""
    is_paused: bool


class VersionError(Exception):
    def __init__(self) -> None:
        super().__init__("it has another version of efgbnb, or none; install the caller's there")


class Link:
    """Each call runs on the client's own event loop. `next_done` gives them back as they end.

    On a worker, `make` sets a state up from a job's description, and `serve` answers a task in it.
    """

    def __init__(
        self,
        client: Any,  # noqa: ANN401
        make: Callable[[bytes, int, float], object],
        serve: Callable[[Any, bytes], bytes],
    ) -> None:
        self._client = client
        self._make = make
        self._serve = serve
        self._pending: set[Call] = set()
        self._states: set[Any] = set()
        self._done: queue.SimpleQueue[Call] = queue.SimpleQueue()

    def list_workers(self) -> Call:
        """Gives a WorkerInfo by address."""

        async def ask() -> object:
            workers = (await _shielded(self._client.scheduler.identity()))["workers"]
            return {
                address: WorkerInfo(
                    info["nthreads"], info["memory_limit"] or 0, info.get("status") == "paused"
                )
                for address, info in workers.items()
            }

        return self._start(ask())

    def set_up(self, address: str, job: bytes, number: int, time_limit: float) -> Call:
        """Gives the future of a state's key. The state lives until `release` or `close`."""

        async def send() -> object:
            await self._check_version(address)
            data = await self._scatter(address, job)
            key = _new_key(self._make)
            arguments = key.encode(), self._make, data, number, time_limit
            state = self._submit(address, create_state, *arguments, key=key)
            self._states.add(state)
            try:
                await _shielded(self._client.gather(state, asynchronous=True))
            except BaseException:
                self.release(state)
                raise
            finally:
                data.release()
            return state

        return self._start(send())

    def send(self, address: str, state: object, task: bytes) -> Call:
        async def request() -> object:
            if len(task) <= _LONGEST_INLINE_TASK:
                return await self._call(address, with_state, self._serve, state, task)
            data = await self._scatter(address, task)
            try:
                return await self._call(address, with_state, self._serve, state, data)
            finally:
                data.release()

        return self._start(request())

    def next_done(self, seconds: float) -> Call | None:
        try:
            call = self._done.get(timeout=seconds)
        except queue.Empty:
            return None
        self._pending.discard(call)
        return call

    def cancel(self, call: Call) -> None:
        with suppress(RuntimeError):  # the loop has closed, and taken the call with it
            call.cancel()

    def release(self, state: Any) -> None:  # noqa: ANN401
        self._states.discard(state)
        with suppress(RuntimeError):
            state.release()

    def close(self) -> None:
        """Leave nothing on the cluster, without waiting for the garbage collector."""
        for call in self._pending:
            self.cancel(call)
        for state in list(self._states):
            self.release(state)

    async def _check_version(self, address: str) -> None:
        try:
            theirs = await self._call(address, pkgutil.resolve_name, DIGEST_NAME)
        except (ImportError, AttributeError):
            theirs = None
        if theirs != SOURCE_DIGEST:
            raise VersionError

    def _submit(
        self, address: str, function: Callable[..., object], *arguments: object, key: str = ""
    ) -> Any:  # noqa: ANN401
        key = key or _new_key(function)
        return self._client.submit(function, *arguments, key=key, workers=[address], retries=0)

    async def _scatter(self, address: str, data: bytes) -> Any:  # noqa: ANN401
        return await _shielded(
            self._client.scatter(data, workers=[address], hash=False, asynchronous=True)
        )

    async def _call(self, address: str, function: Callable[..., Any], *arguments: object) -> object:
        future = self._submit(address, function, *arguments)
        try:
            return await _shielded(self._client.gather(future, asynchronous=True))
        finally:
            future.release()

    def _start(self, coroutine: Coroutine[Any, Any, object]) -> Call:
        try:
            call = asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)
        except (RuntimeError, AttributeError):  # the client has been closed
            coroutine.close()
            call = Future()
            call.cancel()
        self._pending.add(call)
        call.add_done_callback(self._done.put)
        return call


def _new_key(function: Callable[..., object]) -> str:
    return f"efgbnb-{function.__name__.lower()}-{uuid.uuid4().hex}"


async def _shielded(request: Awaitable[Any]) -> Any:  # noqa: ANN401
    """If the caller is cancelled, the request still runs to its end, and its result is dropped.

    A Dask request that is cancelled prints a traceback, or leaves data on the cluster.
    """
    task = asyncio.ensure_future(request)
    task.add_done_callback(lambda done: done.cancelled() or done.exception())
    await asyncio.wait([task])
    return task.result()
