"""The reading benchmark, on tiny games."""

import pytest

from benchmarks import memory, reading
from efgbnb.generators import leduc, random_game

pytestmark = pytest.mark.skipif(not memory.STATUS.exists(), reason="needs Linux")


def test_each_game_is_measured_and_the_small_ones_beside_openspiel(capsys):
    pytest.importorskip("pyspiel")
    words = ["--ranks", "2", "--depths", "3", "--repeats", "1", "--peer-nodes", "100"]
    assert reading.main(words) == 0
    lines = capsys.readouterr().out.splitlines()[2:]
    poker, random = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    assert poker[:2] == ["leduc2", f"{leduc(2).num_nodes:,}"]
    assert random[:2] == ["random-b3-depth3", f"{random_game(3, 3, 0).num_nodes:,}"]
    assert float(poker[4]) > 0
    assert poker[6] == "not run"
    assert float(random[7][:-1]) > 0


def test_a_bad_argument_is_reported(capsys):
    assert reading.main(["--ranks", "1", "--peer-nodes", "0"]) == 2
    assert "ranks must be" in capsys.readouterr().err
