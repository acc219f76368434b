"""The commands generate and export, and solve with the paper's methods."""

import json
from pathlib import Path

import pytest

from efgbnb import paper, write_game
from efgbnb.generators import random_game
from tests.support.samples import EXAMPLES, example

DOORS = EXAMPLES / "irrational-value.efg"


def flags(options):
    return [part for name, value in options.items() for part in (f"--{name}", value)]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"branching": 2, "depth": 5, "seed": 9, "observations": 3},
        {"depth": 4, "merge": 1, "chance": 0.25, "opponent": "general"},
    ],
)
def test_generate_writes_the_functions_game(run, options):
    assert run("generate", "random", *flags(options), "-o", "game.efg") == (0, "", "")
    write_game(random_game(**options), "expected.efg")
    assert Path("game.efg").read_bytes() == Path("expected.efg").read_bytes()


@pytest.mark.parametrize(
    "options",
    [{}, {"program": "upper-milp", "precision": 2, "format": "mps"}, {"player": 2}],
)
def test_export_writes_the_functions_program(run, options):
    assert run("export", DOORS, *flags(options), "-o", "program.lp") == (0, "", "")
    paper.export_program(example("irrational-value"), "expected.lp", **options)
    assert Path("program.lp").read_bytes() == Path("expected.lp").read_bytes()


@pytest.mark.parametrize("method", ["mdt", "milp"])
def test_solve_takes_the_papers_methods(run, method):
    status, output, _ = run("solve", DOORS, "--method", method, "--epsilon", 0.02, "--json")
    assert (status, json.loads(output)["settings"]["method"]) == (0, method)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["generate"], "FAMILY"),
        (["generate", "random"], "--output"),
        (["generate", "random", "--depth", 25, "-o", "out.efg"], "at most 10,000,000"),
        (["generate", "random", "-o", "missing/out.efg"], "folder does not exist"),
        (["export", DOORS, "-o", "out.mps"], "only in LP format"),
        (["export", DOORS, "--program", "lower-milp", "-o", "out.lp"], "--precision"),
        (["export", "missing.efg", "-o", "out.lp"], "missing.efg"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(run, arguments, cause):
    status, output, errors = run(*arguments)
    assert (status, output, list(Path().iterdir())) == (2, "", [])
    assert cause in errors


def test_export_does_not_overwrite_its_game(run):
    Path("game.efg").write_bytes(DOORS.read_bytes())
    assert run("export", "game.efg", "--format", "lp", "-o", "game.efg")[0] == 2
    assert Path("game.efg").read_bytes() == DOORS.read_bytes()
