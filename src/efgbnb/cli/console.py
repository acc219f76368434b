"""Standard output and standard error, which may be closed, full or unable to show some text."""

from __future__ import annotations

import io
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TextIO

from efgbnb.errors import GameError

if TYPE_CHECKING:
    from logging import Logger, LogRecord


def prepare() -> None:
    """Have characters that the terminal's encoding lacks escaped."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def show(line: str = "") -> None:
    """Print a line of the result."""
    with _writing_output():
        print(line)


def show_json(data: object) -> None:
    """Print JSON in ASCII, which every encoding can carry."""
    show(json.dumps(data, allow_nan=False))


def flush() -> None:
    with _writing_output():
        print(end="", flush=True)


def is_output(path: str) -> bool:
    """Whether a file that was written is standard output itself."""
    try:
        return os.path.samestat(os.stat(path), os.fstat(1))
    except OSError:
        return False


def note(line: str) -> None:
    """Print to standard error. A failure is ignored, since it is no reason to end a run."""
    if sys.stderr is None:
        return
    try:
        print(line, file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


@contextmanager
def listening(log: Logger, level: int, handle: Callable[[LogRecord], None]) -> Iterator[None]:
    """Within the block, the log has this level and `handle` gets its records."""
    import logging

    class Listener(logging.Handler):
        def emit(self, record: LogRecord) -> None:
            handle(record)

    handler = Listener()
    before = log.level
    log.setLevel(level)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(before)


@contextmanager
def _writing_output() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise
        raise GameError(f"cannot write to standard output: {error.strerror}") from error


def _discard(stream: TextIO) -> None:
    """Send the rest to nowhere, or Python would fail on the buffered text again as it exits."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
