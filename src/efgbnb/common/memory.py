"""How much memory this process may have, and the ways in which running out of it shows."""

from __future__ import annotations

import errno
import math
import mmap
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from threading import Thread


_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")
_SPARE_BYTES = 4 << 20

# What Python, the dynamic loader and Numba say when they cannot get memory.
_MESSAGES = re.compile(
    "can't start new thread|can't allocate|cannot allocate memory|failed to map segment"
    "|cannot map zero-fill pages|out of memory|bad_alloc|could not allocate",
    re.IGNORECASE,
)


def machine_bytes() -> float:
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return math.inf


@cache
def container_bytes() -> float:
    """The lowest cap of this process's control group and of those above it, in either version."""
    groups = {PurePosixPath("/")}
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                groups |= {PurePosixPath(path), *PurePosixPath(path).parents}
    caps = [math.inf]
    for group in groups:
        for root, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
            with suppress(ValueError, OSError):  # no cap is spelled "max"
                caps.append(int((_CGROUPS / root / str(group).lstrip("/") / name).read_text()))
    return min(caps)


def process_bytes() -> float:
    """What can be resident under `ulimit -v` and `ulimit -d`.

    They also count what is mapped but not resident, such as most of each library.
    """
    if sys.platform != "linux":
        return math.inf
    import resource

    room = math.inf
    for limit, mapped, resident in (
        (resource.RLIMIT_AS, "VmSize", "VmRSS"),
        (resource.RLIMIT_DATA, "VmData", "RssAnon"),
    ):
        if (cap := resource.getrlimit(limit)[0]) != resource.RLIM_INFINITY:
            room = min(room, cap - max(_status_bytes(mapped) - _status_bytes(resident), 0))
    return room


def _status_bytes(name: str) -> int:
    with suppress(OSError):
        if found := re.search(rf"{name}:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return 1024 * int(found[1])
    return 0


def start_thread(thread: Thread) -> None:
    """Raises MemoryError if it cannot. Under a cap, its stack must fit with some room to spare.

    If the stack just fits, the thread dies as it begins, and `Thread.start` waits for it for ever.
    """
    with as_memory_error():
        if process_bytes() < math.inf:
            import resource

            stack = max(resource.getrlimit(resource.RLIMIT_STACK)[0], _SPARE_BYTES)
            mmap.mmap(-1, stack + _SPARE_BYTES, mmap.MAP_PRIVATE).close()
        thread.start()


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether the error, or one that it was raised from, comes of a failed allocation."""
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, RuntimeError | ImportError | OSError) and _MESSAGES.search(str(error)):
            return True
        # NumPy's indexing fails without naming a cause.
        if isinstance(error, SystemError) and "without exception set" in str(error):
            return process_bytes() < math.inf
        error = error.__cause__ or error.__context__
    return False


@contextmanager
def as_memory_error() -> Iterator[None]:
    """Within the block, running out of memory raises MemoryError, however it showed."""
    try:
        yield
    except Exception as error:
        if isinstance(error, MemoryError) or not is_out_of_memory(error):
            raise
        raise MemoryError from error
