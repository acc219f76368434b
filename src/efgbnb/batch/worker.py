"""The program of a worker process: jobs come on standard input, and outcomes go out.

In a process of its own, a solve can crash or be killed at no cost to the other games.
"""

from __future__ import annotations

import math
import os
import pickle
import queue
import signal
import sys
import threading
import time
import warnings
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import NoReturn

from efgbnb.api import solve
from efgbnb.batch.jobs import BatchJob, Failed, Lost, Outcome, Solved, Source
from efgbnb.common.memory import is_out_of_memory
from efgbnb.errors import GameError, GameWarning, printable, warn
from efgbnb.model.game import Game
from efgbnb.model.result import Result
from efgbnb.tree.files.efg import read_game

GREETING = b"efgbnb worker\n"
"""The messages start after this line. Start-up scripts may print anything before it."""
STOP, HEARTBEAT = "stop", "heartbeat"

_HEARTBEAT_SECONDS = 0.5
# A solve that has taken twice its time limit and this much more is stuck.
_OVERRUN_SECONDS = 60.0


def main(parent: int) -> None:
    with suppress(OSError):  # short of memory, Linux is to kill a worker and not the batch
        Path("/proc/self/oom_score_adj").write_text("1000")
    _Worker(parent).serve()


class _Worker:
    def __init__(self, parent: int) -> None:
        self._parent = parent
        self._jobs: queue.SimpleQueue[BatchJob] = queue.SimpleQueue()
        self._sending = threading.Lock()
        self._stopping = False
        self._deadline: float | None = None
        """When the running solve counts as stuck, and heartbeats stop. None between solves."""
        # Whatever a library prints must not get among the messages.
        self._replies = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)

    def serve(self) -> NoReturn:
        # Pre-emption may signal every process, and not only the batch.
        signal.signal(signal.SIGTERM, lambda *unused: self._stop())
        self._replies.write(b"\n" + GREETING)
        for target in (self._listen, self._heartbeat):
            threading.Thread(target=target, daemon=True).start()
        while not self._stopping:
            self._send(self._attempt(self._jobs.get()))
            self._deadline = None
        os._exit(0)

    def _listen(self) -> None:
        """The input closes however the batch ends, and then this process exits."""
        try:
            while True:
                message = pickle.load(sys.stdin.buffer)
                if message == STOP:
                    self._stop()
                else:
                    self._jobs.put(message)
        except EOFError:
            os._exit(0)
        except BaseException as error:
            print(f"cannot take the job: {error!r}", file=sys.stderr, flush=True)
            os._exit(1)

    def _heartbeat(self) -> None:
        """The parent is watched too, since a fork of it may keep the input open."""
        while os.name != "posix" or os.getppid() == self._parent:
            deadline = self._deadline
            if deadline is None or time.monotonic() < deadline:
                self._send(HEARTBEAT)
            time.sleep(_HEARTBEAT_SECONDS)
        os._exit(0)

    def _stop(self) -> None:
        self._stopping = True
        if self._deadline is None:
            os._exit(0)

    def _send(self, message: object) -> None:
        data = pickle.dumps(message)
        try:
            with self._sending:
                self._replies.write(data)
                self._replies.flush()
        except OSError:
            os._exit(0)

    def _attempt(self, job: BatchJob) -> Outcome:
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", GameWarning)
                game, digest = _load(job)
                result = self._solve(game, job)
            texts = [str(w.message) for w in caught if issubclass(w.category, GameWarning)]
            return Solved(result, digest, tuple(_as_shown(text, job.source) for text in texts))
        except GameError as error:
            return Failed(_as_shown(str(error), job.source))
        except Exception as error:
            if is_out_of_memory(error):
                return Lost("ran out of memory")
            return Failed(printable(f"{job.source.shown}: internal error: {error!r}"))

    def _solve(self, game: Game, job: BatchJob) -> Result:
        settings = job.request.settings
        limit = math.inf if settings.time_limit is None else settings.time_limit
        self._deadline = time.monotonic() + 2 * limit + _OVERRUN_SECONDS
        search = partial(
            solve,
            game,
            job.request.player,
            checkpoint=job.checkpoint,
            checkpoint_interval=job.request.checkpoint_interval,
            progress=lambda _: self._stopping,
            **asdict(settings),
        )
        try:
            return search()
        except GameError as error:
            if job.checkpoint is None or not _should_discard(job.checkpoint, error):
                raise
        job.checkpoint.unlink()
        warn(f"{job.source.shown}: its checkpoint could not be used, so the search started afresh")
        return search()


def _should_discard(checkpoint: Path, error: GameError) -> bool:
    """Whether the error blames the checkpoint's content, and a newer efgbnb would not help."""
    about_it = str(error).startswith(f"{printable(str(checkpoint))}: ")
    return about_it and error.__cause__ is None and not str(error).endswith("upgrade efgbnb")


def _load(job: BatchJob) -> tuple[Game, str | None]:
    """The game, and the digest of its file if it has one."""
    source, limits = job.source, job.request.limits
    if not isinstance(source.game, Path):
        return source.game, None
    digest = source.digest(limits)
    if source.bucket_reader is None:
        game = read_game(source.game, limits=limits)
    else:
        game = source.bucket_reader.read(source.game, job.request.player, limits)
    if source.digest(limits) != digest:
        raise GameError(f"{source.shown}: the file changed while it was being read")
    return game, digest


def _as_shown(message: str, source: Source) -> str:
    """The worker's path to the game means nothing to the user."""
    if not isinstance(source.game, Path):
        return message
    return message.replace(printable(str(source.game)), printable(source.shown))
