import random
from fractions import Fraction
from pathlib import Path

import pytest

from efgbnb import BatchEntry
from efgbnb.batch.summary import write_summary
from efgbnb.cli import main
from tests.support.batches import summary, write_constant


def rows(entries):
    write_summary(entries, Path("summary.csv"))
    return summary(".")


def test_names_stay_text_in_a_spreadsheet():
    risky = ["=1+1", "+1", "-1", "@a", " =1", "007", "1e5", "3-4", ".5", "TRUE", "Mar-5", "'a"]
    cells = {name: f"'{name}" for name in risky} | {name: name for name in ('a,"b"', "é♠", "../x")}
    cells |= {"a;=1": "a;'=1", "a\n=1": "a\\n=1", "a\udcff": "a\\udcff"}
    written = rows([BatchEntry(name=n, game_path=None, status="failed", error=n) for n in cells])
    assert [(row["name"], row["error"]) for row in written] == [(c, c) for c in cells.values()]


def test_paths_stay_text_and_can_still_be_opened():
    paths = [Path(name) for name in ("8x10.efg", "=1+1", "-a", "TRUE", "'a", "a.efg", "/1")]
    written = rows(
        [BatchEntry(name="g", game_path=p, result_path=p, status="optimal") for p in paths]
    )
    assert [Path(row["game"]) for row in written] == paths
    expected = ["./8x10.efg", "./=1+1", "./-a", "./TRUE", "./'a", "a.efg", "./1"]
    assert [row["result"] for row in written] == expected


def test_bounds_are_rounded_outward_to_what_a_spreadsheet_keeps():
    rng = random.Random(0)
    scales = [10.0 ** rng.choice([-300, -7, 0, 3, 16, 300]) for _ in range(200)]
    bounds = [sorted(rng.uniform(-scale, scale) for _ in "lu") for scale in scales]
    same = {"name": "g", "game_path": None, "status": "optimal", "nodes": 1, "seconds": 1}
    written = rows([BatchEntry(lower_bound=a, upper_bound=b, **same) for a, b in bounds])
    for row, (lower, upper), scale in zip(written, bounds, scales, strict=True):
        assert 0 <= Fraction(lower) - Fraction(row["lower_bound"]) < 1e-14 * scale
        assert 0 <= Fraction(row["upper_bound"]) - Fraction(upper) < 1e-14 * scale
        assert Fraction(row["gap"]) >= Fraction(upper) - Fraction(lower)
        assert float(f"{float(row['lower_bound']):.15g}") == float(row["lower_bound"])


@pytest.mark.parametrize(
    ("ending", "more", "status"),
    [
        ("optimal", [], 0),
        ("node_limit", [], 3),
        ("node_limit", ["missing.efg"], 1),
        ("interrupted", ["missing.efg"], 130),
    ],
)
def test_the_command_prints_a_table_and_exits_with_the_worst_status(
    pool, capsys, ending, more, status
):
    pool.status = ending
    write_constant("a\x1b.efg", 3)
    assert main(["batch", "a\x1b.efg", *more, "-o", "out", "-q"]) == status
    output, errors = capsys.readouterr()
    shown, lower, upper, *_, name = output.splitlines()[1].split()
    assert (shown, name) == (ending, "a_")
    assert Fraction(lower) <= 3 <= Fraction(upper)
    assert ("efgbnb: error: missing.efg: there is no such" in errors) if more else not errors
