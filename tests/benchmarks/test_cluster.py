"""The cluster benchmark's table. Real clusters are tested in tests/cluster."""

from contextlib import nullcontext

from benchmarks import cluster
from benchmarks.harness import timing
from benchmarks.harness.timing import Outcome
from tests.support.samples import EXAMPLES


def test_two_workers_are_compared_with_one_thread_and_with_one_worker(monkeypatch, capsys):
    def outcome(seconds):
        return Outcome("optimal", seconds - 0.01, 0, 1, 1)

    monkeypatch.setattr(cluster, "local_cluster", nullcontext)
    monkeypatch.setattr(timing, "measure", lambda *_: outcome(9))
    monkeypatch.setattr(cluster, "measure_on", lambda workers, *_: outcome(12 / workers))
    assert cluster.main([str(EXAMPLES / "kuhn.efg")]) == 0
    cells = capsys.readouterr().out.replace("\N{MULTIPLICATION SIGN}", "").splitlines()[2]
    assert cells == "| kuhn.efg | 8.990 s | 11.990 s | 5.990 s | 1.50 | 2.00 |"
