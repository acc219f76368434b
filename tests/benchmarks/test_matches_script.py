"""The benchmark of matches, on Leduc."""

import pytest

from benchmarks import matches
from efgbnb import poker, solve, write_result


@pytest.fixture
def row(tmp_path, capsys):
    write_result(solve(poker.game("leduc"), player="both"), path := tmp_path / "solved.npz")

    def measure(name, *flags):
        assert matches.main([name, "leduc", str(path), "call", "--hands", "400", *flags]) == 0
        header, _, cells = (
            line[2:-2].split(" | ") for line in capsys.readouterr().out.splitlines()
        )
        return dict(zip(header, cells, strict=True))

    return measure


def test_the_estimate_is_near_the_exact_value_and_its_error_is_honest(row):
    speed, calibration = row("speed"), row("calibration", "--seeds", "50")
    distance = float(speed["Estimate (mbb/g)"]) - float(calibration["Value (mbb/g)"])
    assert abs(distance) < 4 * float(speed["Error"])
    assert 0.7 < float(calibration["Their spread"]) < 1.3
    assert row("single-hands")["Hands"] == "400"
