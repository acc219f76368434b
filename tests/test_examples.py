import math
import runpy
import sys

import pytest

from efgbnb import solve
from tests.support.samples import EXAMPLES, example


def test_the_files_are_what_the_script_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["make_examples.py", str(tmp_path)])
    runpy.run_path(EXAMPLES / "make_examples.py", run_name="__main__")
    written = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert written == {path.name: path.read_text() for path in EXAMPLES.glob("*.efg")}


@pytest.mark.parametrize(
    ("name", "value"),
    [("kuhn", -1 / 18), ("absent-minded-driver", 4 / 3), ("irrational-value", 3 - math.sqrt(6.75))],
)
def test_an_example_has_the_value_in_its_comment(name, value):
    result = solve(example(name), epsilon=1e-6)
    assert result.status == "optimal"
    assert result.lower_bound <= value <= result.upper_bound
