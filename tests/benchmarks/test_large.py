"""The scripts for large games and abstractions, on tiny ones."""

import sys

import pytest

from benchmarks import abstractions, large, teams
from benchmarks.harness import cfr
from efgbnb.generators import kuhn


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    """Compiling the peers would take longer than these tests do."""
    for name, member in vars(cfr).items():
        if hasattr(member, "py_func"):
            monkeypatch.setattr(cfr, name, member.py_func)


def cells(output):
    header, _, row = (line.strip("| ").split(" | ") for line in output.splitlines()[:3])
    return dict(zip(header, row, strict=True))


@pytest.mark.parametrize("peer", [*cfr.PEERS, cfr.REACH_WEIGHTED])
def test_a_peer_approaches_the_value_of_kuhn_poker(peer, monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr(cfr, "time", type("Clock", (), {"perf_counter": lambda: next(ticks)}))
    assert (
        -1 / 18 - (2e-3 if peer in cfr.PEERS else 1e-2)
        < cfr.run(peer, kuhn(), 1, 3000).guarantee
        <= -1 / 18
    )


def test_the_lead_is_over_the_better_peer(capsys):
    assert abstractions.main(["leduc2-buckets1x2-seat1", "--time-limit", "0.2"]) == 0
    row = cells(capsys.readouterr().out)
    best = max(float(row[peer]) for peer in cfr.PEERS)
    assert float(row["Our lead"]) == pytest.approx(float(row["Our guarantee"]) - best, abs=2e-5)


def test_a_team_is_measured_beside_plain_regret_matching(capsys):
    assert teams.main(["team-kuhn3", "--time-limit", "0.2"]) == 0
    row = cells(capsys.readouterr().out)
    assert float(row["Regret matching"]) <= float(row["Upper bound"])


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_table_of_large_games_has_the_bounds(capsys):
    assert large.main(["leduc2-buckets1x2-seat1"]) == 0
    row = cells(capsys.readouterr().out)
    assert row["Ended"] == "optimal"
    assert 0 <= float(row["Upper bound"]) - float(row["Lower bound"]) <= 1.001e-3
