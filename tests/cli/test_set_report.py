"""The command `efgbnb report`."""

import json
from pathlib import Path

from tests.cli.test_commands import run  # noqa: F401
from tests.support.samples import EXAMPLES

# ruff: noqa: F811

KUHN = EXAMPLES / "kuhn.efg"


def test_a_report_is_printed_or_saved(run):
    for player in (1, 2):
        run("solve", KUHN, "--player", player, "-o", f"{player}.json", "-q")
    status, output, _ = run("report", KUHN, "1.json", "--opponent", "2.json", "--rows", 2)
    assert (status, output.split()[:3]) == (0, ["set", "label", "reach"])
    assert output.endswith("and 4 more information set(s)\n")
    assert run("report", KUHN, "2.json", "--csv", "sets.csv")[:2] == (0, "")
    assert len(Path("sets.csv").read_text().splitlines()) == 13


def test_the_merged_sets_of_a_mapping_are_ranked(run):
    Path("map.json").write_text(json.dumps({"J": "weak", "Q": "weak"}))
    run("abstract", KUHN, "map.json", "-o", "loss.json", "-q")
    flags = ("report", KUHN, "loss.json", "--mapping", "map.json")
    assert " weak " in run(*flags)[1]
    assert run(*flags, "--splits")[1].splitlines()[1].split()[:2] == ["weak", "2"]


def test_a_card_strategy_brings_its_buckets(run):
    run("solve", "leduc", "--buckets", "all,3", "--epsilon", 0.5, "-o", "r.npz", "-q")
    status, output, _ = run("report", "leduc", "r.npz", "--betting", "cc/")
    assert (status, output.count("bucket")) == (0, 3)
    assert run("report", "leduc", "r.npz", "--splits")[1].count("round 2, bucket") >= 2


def test_mistakes_are_named(run):
    run("solve", KUHN, "-o", "r.json", "-q")
    for flags, message in (
        (["--splits"], "needs an abstraction"),
        (["--splits", "--csv", "x.csv"], "does not apply"),
        (["--betting", "r"], "is for card games"),
        (["--opponent", "r.json"], "not player 2's"),
        (["--csv", "r.json"], "would overwrite"),
        (["--rows", "-1"], "at least 0"),
    ):
        status, _, errors = run("report", KUHN, "r.json", *flags)
        assert (status, message in errors) == (2, True), errors
