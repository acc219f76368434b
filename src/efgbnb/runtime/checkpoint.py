"""When a job's checkpoint is written, and what becomes of a failure to write it."""

from __future__ import annotations

import os
from typing import Any

from efgbnb.common.log import INFO, WARNING, log
from efgbnb.common.memory import as_memory_error
from efgbnb.errors import GameError, printable, warn
from efgbnb.io.atomic import FilePath, UnsavedWarning
from efgbnb.model.job import Job
from efgbnb.model.settings import CheckpointConfig


class Checkpointer:
    """Without a `config` it only sets the job up."""

    def __init__(self, job: Job[Any], config: CheckpointConfig | None) -> None:
        self._job, self._config = job, config
        self._due: float | None = None
        """When to write next. None until the job is set up, as the file knows more until then."""
        self._is_failing = False

    def set_up_job(self) -> None:
        """Resumes the job, or else writes the file at once, to learn now if that can be done."""
        job, config = self._job, self._config
        is_resumed = job.set_up(None if config is None or job.is_successor else config.path)
        if config is None:
            return
        if job.is_successor:  # the file is its predecessor's, and a failure may only warn
            self._due = 0
            return
        if is_resumed:
            name, seconds = printable(os.fspath(config.path)), job.progress().seconds
            log(INFO, "resumed from %s after %.1f s", name, seconds, is_step=True)
        else:
            _save(job, config.path, config)
        self._due = job.stop.elapsed + config.interval

    def save_if_due(self) -> None:
        """A failure does not end the job: there may be room again by the next time."""
        if self._config is None or self._due is None or self._job.stop.elapsed < self._due:
            return
        error = _try_to_save(self._job, self._config)
        if error is not None and not self._is_failing:
            warn(f"{error}; the {self._job.name} goes on, and will try again")
        self._is_failing = error is not None
        self._due = self._job.stop.elapsed + self._config.interval

    def save_at_end(self) -> None:
        if self._config is not None and self._due is not None:
            save_finished(self._job, self._config)


def save_finished(job: Job[Any], config: CheckpointConfig) -> None:
    """A failure is only a warning, since raising would lose the job's result."""
    try:
        error = _try_to_save(job, config)
    except KeyboardInterrupt:
        job.stop.request()  # this job has ended, but a further stage must not begin
        error = _try_to_save(job, config)
    if error is not None:
        warn(f"{error}; the checkpoint is from earlier in the {job.name}", UnsavedWarning)


def _save(job: Job[Any], path: FilePath, config: CheckpointConfig) -> None:
    with as_memory_error():
        job.save(path)
    log(INFO, "checkpoint %s written", printable(os.fspath(config.path)), is_step=True)


def _try_to_save(job: Job[Any], config: CheckpointConfig) -> str | None:
    """The message for a failure."""
    try:
        _save(job, config.absolute_path, config)
        return None
    except MemoryError:
        cause = f"{printable(os.fspath(config.path))}: cannot write the file: out of memory"
    except GameError as error:
        cause = str(error)
    log(WARNING, "checkpoint failed: %s", cause)
    return cause
