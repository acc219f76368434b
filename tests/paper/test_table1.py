"""The benchmark of the paper's Table 1."""

from benchmarks import table1
from benchmarks.table1 import Outcome, Task


def test_the_mean_covers_the_games_that_every_method_solved():
    seconds = {"mdt": [1, 3, 5], "milp": [2, 8, None]}
    outcomes = {
        Task(3, 6, seed, method, 1e-3, 9): Outcome("optimal" if s else "time_limit", s or 9, 0, 1)
        for method in seconds
        for seed, s in enumerate(seconds[method])
    }
    assert list(table1.table(outcomes))[2:] == [
        "| 3 | `mdt` | 2.000 ± 1.000 | 2 | 3.000 | 0 of 3 | 0 |",
        "| 3 | `milp` | 5.000 ± 3.000 | 2 | 8.000 | 1 of 3 | 0 |",
    ]
    assert list(table1.disagreements(outcomes)) == []
    outcomes[Task(3, 6, 0, "mdt", 1e-3, 9)] = Outcome("optimal", 1, 2, 2)
    assert len(list(table1.disagreements(outcomes))) == 1


def test_a_run_resumes_from_its_log(tmp_path, capsys):
    arguments = ["--games", "2", "--branching", "2", "--depth", "3", "--log", str(tmp_path / "log")]
    assert table1.main([*arguments, "--methods", "mdt"]) == 0
    assert capsys.readouterr().err.count("mdt") == 2
    assert table1.main([*arguments, "--methods", "mdt", "milp"]) == 0
    output, errors = capsys.readouterr()
    assert (errors.count("mdt"), errors.count("milp"), output.count("0 of 2")) == (0, 2, 2)
