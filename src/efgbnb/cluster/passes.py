"""Shares each pass over a card game among a cluster's workers, by boards.

A worker keeps the regrets of its boards. An older copy stays here, and whatever boards a worker
fails to walk are walked here with that copy. Every pass thus takes each board exactly once, and its
bound holds whichever regrets it met.
"""

from __future__ import annotations

import pickle
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from efgbnb import _core
from efgbnb.cluster.board_station import BoardStation, Errand, serve
from efgbnb.cluster.link import Link
from efgbnb.cluster.roster import Member, Roster, error_of
from efgbnb.solvers.cards.run import TABLES, CardRun

Boards: TypeAlias = tuple[int, int]

# A quicker pass is over before Dask has handed it out.
_LEAST_SHARED_SECONDS = 0.2
_POLL_SECONDS = 0.05
# The most that the first pass waits for workers: in seconds, and as a share of the time limit.
_LONGEST_WAIT, _WAITING_SHARE = 10.0, 0.1
# A worker is given up after these seconds, plus this many times what the whole pass would take
# here, plus the time for its tables at this many bytes a second.
_PATIENCE_SECONDS, _PATIENCE_FACTOR, _SLOWEST_TRANSFER = 10.0, 50, 5e6
# After the stop, the last checkpoint waits for tables this long, plus their time at this rate.
_GRACE_SECONDS, _USUAL_TRANSFER = 2.0, 1e8
# The copy here is renewed this often, but for no more than this share of the time.
_RENEWAL_SECONDS, _RENEWAL_SHARE = 120.0, 0.02


@contextmanager
def shared_passes(client: Any, run: CardRun) -> Iterator[SharedPasses | None]:  # noqa: ANN401
    """None if the game is too small to gain."""
    if run.layout.cost().seconds < _LEAST_SHARED_SECONDS:
        yield None
        return
    link = Link(client, BoardStation, serve)
    try:
        yield SharedPasses(link, run)
    finally:
        link.close()


class SharedPasses:
    """The core calls `is_ready`, `share` and `collect`, on the thread that makes the passes."""

    def __init__(self, link: Link, run: CardRun) -> None:
        self._link, self._stop, cost = link, run.stop, run.layout.cost()
        self._roster = Roster(link, pickle.dumps(run.layout), run.stop, run.bytes_needed)
        self._patience = _PATIENCE_SECONDS + _PATIENCE_FACTOR * cost.seconds
        self._transfer_seconds = cost.full / _SLOWEST_TRANSFER
        self._grace = _GRACE_SECONDS + cost.full / _USUAL_TRANSFER
        self._boards: dict[Member, Boards] = {}
        self._holders: set[Member] = set()
        self._regrets: _core.Regrets | None = None
        self._rows = np.zeros(1, np.int64)
        self._next_renewal = _RENEWAL_SECONDS
        # So that the workers set up while this process does.
        self._roster.poll()
        self._listen(_POLL_SECONDS)

    def begin(self, form: _core.CardForm, regrets: _core.Regrets | None) -> None:
        self._regrets = regrets
        self._rows = np.concatenate([[0], np.cumsum(form.rows_of_shared_boards())])
        latest = self._stop.elapsed + min(_LONGEST_WAIT, _WAITING_SHARE * self._stop.remaining)
        while not self._roster.is_complete and self._stop.elapsed < latest and not self._stop.due:
            self._listen(_POLL_SECONDS)

    def is_ready(self, continues: bool) -> bool:
        """A pass that continues the last one needs the same workers on the same boards."""
        self._listen(0)
        if not continues and self._roster.usable() != list(self._boards):
            self.collect(TABLES)
            self._divide(self._roster.usable())
        elif not continues and self._stop.elapsed > self._next_renewal:
            began = self._stop.elapsed
            self.collect(TABLES)
            wait = max(_RENEWAL_SECONDS, (self._stop.elapsed - began) / _RENEWAL_SHARE)
            self._next_renewal = self._stop.elapsed + wait
        return any(member.usable for member in self._boards)

    def share(self, message: bytes, uses_tables: bool) -> tuple[list[bytes], list[Boards]]:
        """The answers, and the boards that none of them covers."""
        errands = {
            member: Errand(
                boards,
                self._tables_for(member) if uses_tables else None,
                message,
                (),
                uses_tables and member in self._holders,
            )
            for member, boards in self._boards.items()
            if member.usable
        }
        answers = self._run(errands, is_last=False)
        if uses_tables:
            self._holders.update(answers)
        left = [boards for member, boards in self._boards.items() if member not in answers]
        return [answer for answer, _ in answers.values()], left

    def collect(self, tables: Sequence[int]) -> None:
        errands = {
            m: Errand(self._boards[m], None, None, tuple(tables), True)
            for m in self._holders
            if m.usable
        }
        for member, (_, found) in self._run(errands, is_last=self._stop.due).items():
            assert self._regrets is not None
            for table, items in found.items():
                self._regrets.write(table, self._boards[member], items)

    def _divide(self, members: list[Member]) -> None:
        """Into runs of boards, with rows in proportion to the workers' threads."""
        threads = np.cumsum([0, *(member.threads for member in members)])
        ends = np.searchsorted(self._rows, self._rows[-1] * threads / max(threads[-1], 1)).tolist()
        ends[-1] = len(self._rows) - 1
        self._boards = dict(zip(members, pairwise(ends), strict=True))
        self._holders = set()

    def _tables_for(self, member: Member) -> dict[int, Any] | None:
        """A station starts with zeros, as the first iteration does."""
        regrets = self._regrets
        if regrets is None or member in self._holders:
            return None
        tables = {table: regrets.read(table, self._boards[member]) for table in TABLES}
        return tables if regrets.iterations > 0 or any(map(np.any, tables.values())) else {}

    def _run(self, errands: dict[Member, Errand], is_last: bool) -> dict[Member, Any]:
        """The answers of the workers that give one. The rest are dropped."""
        link, answers = self._link, {}
        calls = {link.search(m.address, m.station, pickle.dumps(e)): m for m, e in errands.items()}
        moves_tables = any(errand.tables or errand.wanted for errand in errands.values())
        latest = self._stop.elapsed + self._patience + moves_tables * self._transfer_seconds
        latest = self._stop.elapsed + self._grace if is_last else latest
        while calls:
            if not is_last and self._stop.due:
                raise _core.OutOfTimeError
            self._roster.poll()
            if (call := link.next_done(_POLL_SECONDS)) in calls:
                member = calls.pop(call)
                if (error := error_of(call)) is None:
                    answers[member] = pickle.loads(call.result())
                else:
                    self._roster.drop(member, error)
            elif call is not None:
                self._roster.take(call)
            for waiting, member in list(calls.items()):
                if member.gone or self._stop.elapsed > latest:
                    link.cancel(waiting)
                    self._roster.drop(calls.pop(waiting), RuntimeError("it did not answer in time"))
        return {member: answers[member] for member in errands if member in answers}

    def _listen(self, seconds: float) -> None:
        self._roster.poll()
        while (call := self._link.next_done(seconds)) is not None:
            self._roster.take(call)
            seconds = 0
