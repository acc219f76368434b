import pytest

from benchmarks import leak

pytestmark = pytest.mark.skipif(not leak.STATUS.exists(), reason="needs Linux")


def test_a_leak_shows_in_the_table_and_the_slope(capsys, monkeypatch):
    kept = []
    monkeypatch.setattr(leak, "evaluate", lambda *unused: kept.append(b"x" * 40_000_000))
    assert leak.main(["--solves", "2", "--warm-up", "1"]) == 0
    lines = capsys.readouterr().out.splitlines()
    rows = [line.split("|")[1:-1] for line in lines[2:5]]
    assert [int(row[0]) for row in rows] == [0, 1, 2]
    assert float(rows[0][2]) == 1 < float(rows[2][2])
    assert float(lines[-1].split()[-4]) > 20_000
