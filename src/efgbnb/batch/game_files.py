"""One game's files in the output folder, and whether an earlier result can be reused."""

from __future__ import annotations

import logging
import os
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from efgbnb.api import read_result, write_result
from efgbnb.batch.folder import RECORD, Folder, Origin, Record, recorded_path, write_record, writing
from efgbnb.batch.jobs import BatchJob, Request, Solved, Source, file_digest
from efgbnb.batch.summary import BatchEntry
from efgbnb.errors import GameError
from efgbnb.model.result import Result

_log = logging.getLogger("efgbnb.batch")

_RESULT_ENDINGS = (".json", ".npz")


class GameFiles:
    """Once `restore` returns, the game's result file is either absent or satisfies the request."""

    def __init__(
        self, folder: Folder, name: str, source: Source, digest: str | None, request: Request
    ) -> None:
        self.name, self.source = name, source
        self._folder = folder
        self._digest = digest
        self._request = request
        self._path = folder.path / (name + source.result_ending)
        self._state = folder.state / name
        self._record = folder.records.get(name, Record(None, {}))
        self._saved: tuple[str, float, float] | None = None
        """The digest and the bounds of the result file."""
        path = None if source.file is None else Path(source.shown)
        self.pending_entry = BatchEntry(name=name, game_path=path, status="pending")

    def restore(self) -> BatchEntry:
        """Put the best reusable result in place, and give its entry. Any other is set aside."""
        self._set_other_kind_aside()
        files = {
            digest: self._folder.superseded(self._path, digest)
            for digest in reversed(self._record.origin_of_result)
        }
        current = file_digest(self._path) if self._path.exists() else None
        if current is not None:
            files = {current: self._path} | {d: file for d, file in files.items() if d != current}
        digest, result = self._best(files)
        if current is not None and current != digest:
            self._set_aside(self._path, current)
        if result is None:
            return self.pending_entry
        with writing(self._path):
            os.replace(files[digest], self._path)
        if self._record.source != recorded_path(self.source, self._folder.path):
            self._write_record()
        self._saved = digest, result.lower_bound, result.upper_bound
        warnings = self._record.origin_of_result[digest].warnings
        return replace(self._entry(result), reused=True, warnings=warnings)

    def job(self) -> BatchJob:
        """Each search has a checkpoint of its own, and those of an older game are of no use."""
        prefix = (self._digest or "")[:16]
        settings = self._request.settings
        with writing(self._state):
            self._state.mkdir(exist_ok=True)
            for path in self._state.iterdir():
                if path.name != RECORD and not path.name.startswith(prefix):
                    path.unlink()
        search = f"{prefix}-player{self._request.player}-seed{settings.seed}"
        search += "-refined" * settings.refine_opponent
        checkpoint = self._state / f"{search}.checkpoint" if settings.method == "auto" else None
        return BatchJob(self.source, self._request, checkpoint)

    def save(self, solved: Solved) -> BatchEntry:
        """The record goes first, so that a kill at any moment leaves no result unaccounted for."""
        result, game_digest, warnings = solved
        entry = replace(self._entry(result), warnings=warnings)
        staged = self._state / "staged"
        try:
            write_result(result, staged)
            digest = file_digest(staged)
            origin = Origin(game_digest or self._digest or "", warnings)
            self._record.origin_of_result[digest] = origin
            self._write_record()
            if self._path.exists() and not self._is_superseded_by(result):
                self._folder.set_aside(self._path)
            with writing(self._path):
                os.replace(staged, self._path)
        except GameError as error:
            with suppress(OSError):
                staged.unlink()
            cause = f"the result could not be saved: {error}"
            return replace(entry, status="failed", result_path=None, error=cause)
        self._saved = digest, result.lower_bound, result.upper_bound
        return entry

    def _set_other_kind_aside(self) -> None:
        """The name may have stood for a tree and now stand for a card game, or the reverse."""
        for path in (self._folder.path / (self.name + ending) for ending in _RESULT_ENDINGS):
            other = path != self._path and self._record.origin_of_result and path.is_file()
            if other and (digest := file_digest(path)) in self._record.origin_of_result:
                self._set_aside(path, digest)

    def _is_superseded_by(self, result: Result) -> bool:
        """Whether the file is still our interrupted result, and no better in either bound."""
        if self._saved is None:
            return False
        digest, lower, upper = self._saved
        unchanged = file_digest(self._path) == digest
        return unchanged and lower <= result.lower_bound and result.upper_bound <= upper

    def _best(self, files: dict[str, Path]) -> tuple[str, Result | None]:
        """Of the results that satisfy the request, the first finished one, or else the first."""
        best: tuple[str, Result | None] = ("", None)
        for digest, file in files.items():
            origin = self._record.origin_of_result.get(digest)
            if origin is None or origin.game_digest != self._digest:
                continue
            result = self._read(file, digest)
            if result is None or not _satisfies(result, self._request):
                continue
            if result.status != "interrupted":
                return digest, result
            if best[1] is None:
                best = digest, result
        return best

    def _read(self, file: Path, digest: str) -> Result | None:
        """A result that is in its place is whole, so failing to read it is no reason to move it."""
        if file == self._path:
            return read_result(file, limits=self._request.limits)
        with suppress(GameError):
            if file_digest(file) == digest:
                return read_result(file, limits=self._request.limits)
        return None

    def _set_aside(self, path: Path, digest: str) -> None:
        origin = self._record.origin_of_result.get(digest)
        if origin is None:
            cause = "the result file has been damaged or edited"
        elif self._digest is None:
            cause = "the earlier result is for a game that cannot be read now"
        elif origin.game_digest != self._digest:
            buckets = " or its buckets" * (self.source.bucket_reader is not None)
            cause = f"the earlier result is for another version of the game{buckets}"
        else:
            cause = "the earlier result is for other settings"
        _log.info("%s: %s, so it is now %s", self.name, cause, self._folder.set_aside(path))

    def _write_record(self) -> None:
        self._record.source = recorded_path(self.source, self._folder.path)
        write_record(self._record, self._state / RECORD)

    def _entry(self, result: Result) -> BatchEntry:
        return replace(
            self.pending_entry,
            status=result.status,
            lower_bound=result.lower_bound,
            upper_bound=result.upper_bound,
            nodes=result.nodes,
            seconds=result.seconds,
            result_path=self._folder.shown / self._path.name,
        )


def _satisfies(result: Result, request: Request) -> bool:
    """An optimal result serves under other limits, and any tolerance that it still meets."""
    old, new = result.settings, request.settings
    if result.player != request.player:
        return False
    if old == new or result.status != "optimal":
        return old == new
    if (old.method, old.seed, old.refine_opponent) != (new.method, new.seed, new.refine_opponent):
        return False
    if old.own_payoffs and not new.own_payoffs:  # the game may be refused now
        return False
    lower, upper = Fraction(result.lower_bound), Fraction(result.upper_bound)
    return upper - lower <= max(Fraction(new.epsilon), Fraction(new.relative_gap) * abs(lower))
