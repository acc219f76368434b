"""Lends the open nodes of one tuned search to the workers of a Dask cluster.

The frontier stays in this process, and counts a lent node as open until the answer is in. So its
bounds and checkpoints never depend on a worker, and a loan that fails is simply called back.
"""

from __future__ import annotations

import itertools
import math
import pickle
from typing import NamedTuple

from efgbnb import _core
from efgbnb._log import WARNING, log
from efgbnb._text import printable
from efgbnb.cluster.link import Call, Link
from efgbnb.cluster.roster import Member, Roster, error_of
from efgbnb.cluster.station import Answer, Job, Station, Task, layout_of, serve
from efgbnb.solvers.run import Run
from efgbnb.solvers.search.parcel import Parcel
from efgbnb.solvers.search.tuned import TunedSearch

_POLL_SECONDS = 0.02
# A task runs this long, or this share of the solve so far, up to the longest. With many threads it
# runs longer still, so that this process keeps up with their answers.
_TASK_SECONDS, _TASK_SHARE, _LONGEST_TASK, _SECONDS_PER_THREAD = 0.3, 0.02, 3.0, 0.02
# While there are too few nodes to go round, tasks come back soon with more.
_RAMP_SECONDS = 0.05
# A loan is called back after this long, plus this many times what the slowest task has taken.
_PATIENCE_SECONDS, _PATIENCE_FACTOR = 5.0, 4
_LARGEST_TASK_BYTES = 4e6
_WIDEST_STRIDE = 8


def coordinate(client: object, search: TunedSearch) -> None:
    """Runs beside the search's own workers, which solve the root, and more if no one else can."""
    if (core := search.open()) is not None:
        run = search.run
        job = Job(run.game, run.player, run.settings, tuple(search.without), layout_of(run.form))
        Coordinator(run, _core.Lender(core), Link(client, Station, serve), pickle.dumps(job)).work()


class _Loan(NamedTuple):
    number: int
    member: Member
    sent: float
    seconds: float


class Coordinator:
    def __init__(self, run: Run, core: _core.Lender, link: Link, job: bytes) -> None:
        self._run, self._core, self._link = run, core, link
        self._roster = Roster(link, job, run.stop)
        self._loans: dict[Call, _Loan] = {}
        self._numbers = (number % 2**31 for number in itertools.count())
        self._slowest = 0.0
        # Running sums over the latest tasks, and first guesses.
        self._nodes, self._seconds, self._node_bytes = 1.0, 0.02, 1e4

    def work(self) -> None:
        try:
            while not self._core.ended():
                self._roster.poll()
                self._call_back_loans()
                self._core.delegate(self._has_help())
                self._hand_out_tasks()
                if (call := self._link.next_done(_POLL_SECONDS)) is None:
                    continue
                if call in self._loans:
                    self._receive(call)
                else:
                    self._roster.take(call)
        finally:
            self._link.close()

    def _has_help(self) -> bool:
        return bool(self._roster.usable())

    def _hand_out_tasks(self) -> None:
        """One for each idle thread, then a second that waits there while the first is answered."""
        members = self._roster.usable()
        threads = sum(member.threads for member in members)
        idle = sum(max(0, member.threads - len(member.tasks)) for member in members)
        seconds = min(max(_TASK_SECONDS, _TASK_SHARE * self._run.stop.elapsed), _LONGEST_TASK)
        seconds = max(seconds, _SECONDS_PER_THREAD * threads)
        most = min(seconds * self._nodes / self._seconds, _LARGEST_TASK_BYTES / self._node_bytes)
        for depth, member in itertools.product((1, 2), members):
            while len(member.tasks) < depth * member.threads:
                ways = max(idle, 2) if depth == 1 else 2 * threads
                waiting = self._core.lendable(min(math.ceil(most) * max(ways, threads), 2**30))
                if waiting < (1 if depth == 1 else threads):
                    return
                size = math.ceil(min(most, waiting / ways))
                budget = seconds if waiting >= threads else _RAMP_SECONDS
                if not self._lend(member, size, min(ways, _WIDEST_STRIDE), budget, threads):
                    return
                idle -= 1

    def _lend(self, member: Member, size: int, stride: int, seconds: float, threads: int) -> bool:
        run, number = self._run, next(self._numbers)
        limit = run.settings.node_limit
        quota = 2**31 if limit is None else (limit - run.ledger.nodes) // (2 * threads) + 1
        fields, quota = self._core.lend(number, size, stride, quota)
        if quota == 0:
            return False
        # An answer that comes after the time limit is of no use.
        seconds = min(seconds, max(run.stop.remaining / 3, _RAMP_SECONDS))
        lower = run.ledger.lower
        task = Task(Parcel(**fields), quota, seconds, lower, run.ledger.behaviour())
        self._node_bytes = 1 + task.parcel.start_indices.nbytes + task.parcel.start_reals.nbytes
        self._node_bytes /= len(task.parcel.bound_of_node)
        call = self._link.search(member.address, member.station, pickle.dumps(task))
        self._loans[call] = _Loan(number, member, run.stop.elapsed, seconds)
        member.tasks.add(call)
        return True

    def _receive(self, call: Call) -> None:
        number, member, _, _ = self._loans.pop(call)
        is_lent = call in member.tasks
        member.tasks.discard(call)
        member.overdue.discard(call)
        if (error := error_of(call)) is not None:
            if is_lent:
                self._core.recall(number)
            self._roster.drop(member, error)
            return
        answer: Answer = pickle.loads(call.result())
        ledger = self._run.ledger
        if answer.behaviour is not None:
            ledger.offer(answer.behaviour)
        ledger.prove(answer.upper)
        self._slowest = max(self._slowest, answer.seconds)
        self._nodes = 0.8 * self._nodes + max(answer.nodes, 1)
        self._seconds = 0.8 * self._seconds + answer.seconds + 1e-4
        # The answer discards regions for the sake of its strategy. If the stop cut the evaluation
        # of that short, the nodes must stay open.
        if is_lent and not self._run.stop.due:
            self._core.settle(number, answer.parcel, answer.nodes)

    def _call_back_loans(self) -> None:
        now = self._run.stop.elapsed
        for call, (number, member, sent, seconds) in list(self._loans.items()):
            allowed = _PATIENCE_SECONDS + _PATIENCE_FACTOR * max(seconds, self._slowest)
            if call in member.tasks and (member.gone or now > sent + allowed):
                if not member.gone and not member.overdue:
                    message = "worker %s has not answered for %.0f s; others take over its nodes"
                    log(WARNING, message, printable(member.address), now - sent)
                self._core.recall(number)
                member.tasks.remove(call)
                member.overdue.add(call)
            if member.gone:
                del self._loans[call]
                self._link.cancel(call)
