"""The commands abstract and team, run in this process."""

import json
import pkgutil
import signal
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from efgbnb import read_game, read_result, solve, write_game, write_result
from tests.support.samples import EXAMPLES, max_cut

KUHN = EXAMPLES / "kuhn.efg"

# Player 2 wins by naming a card that only it sees. Merging its two sets costs it 1/2.
CARDS = """\
EFG 2 R "" { "Ann" "Bo" }
c "" 1 "" { "a" 1/2 "b" 1/2 } 0
p "" 2 4 "A" { "a" "b" } 0  t "" 1 "" { -1, 1 }  t "" 0
p "" 2 7 "B" { "a" "b" } 0  t "" 0  t "" 2 "" { -3, 3 }
"""
# Ann and Cy win 1 each if their coins agree and Bo's differs.
COINS = 'EFG 2 R "" { "Ann\x1b" "Bo" "Cy" }\n' + "".join(
    ('p "" 1 1 "" { "h" "t" } 0\n' * (leaf % 8 == 0))
    + ('p "" 2 1 "" { "h" "t" } 0\n' * (leaf % 4 == 0))
    + ('p "" 3 1 "" { "h" "t" } 0\n' * (leaf % 2 == 0))
    + ('t "" 1 "" { 1, -2, 1 }\n' if leaf in (0b010, 0b101) else 't "" 0\n')
    for leaf in range(8)
)
ABSTRACT = ("abstract", "cards.efg", "map.csv", "--player", 2, "-q")


@pytest.fixture
def run(run):
    Path("cards.efg").write_text(CARDS)
    Path("coins.efg").write_text(COINS)
    Path("map.csv").write_text("A,any\nB,any\n")
    return run


def rows(output):
    return {line[:20].strip(): line[20:] for line in output.splitlines()}


def test_abstract_prints_the_strategy_and_true_intervals(run):
    status, output, errors = run("abstract", "cards.efg", "--player", 2, "map.csv")
    summary = rows(output)
    assert (status, summary["status"]) == (0, "optimal")
    assert summary["original game"].startswith("2 information set(s), optimal")
    assert summary["abstract game"].startswith("1 information set(s), optimal")
    assert "1  any  b 1" in output
    expected = {"original value": 2, "guarantee": 1.5, "exploitability": 0.5, "least possible": 0.5}
    for name, exact in expected.items():
        lower, upper = map(Fraction, summary[name].split(" to "))
        assert exact - 0.002 <= lower <= exact <= upper <= exact + 0.002
    assert errors.index("abstract game") < errors.index("original game")


def test_evaluate_reads_the_saved_report_on_the_original_game(run):
    status, output, errors = run(*ABSTRACT, "--json", "-o", "out.json")
    report = json.loads(output)
    assert (status, errors) == (0, "")
    assert report == json.loads(Path("out.json").read_text())
    assert (report["format"], report["version"], report["player"]) == (
        "efgbnb-exploitability",
        1,
        2,
    )
    assert report["least"]["lower"] <= 0.5 <= report["least"]["upper"]
    status, output, errors = run("evaluate", "cards.efg", "out.json", "--exact")
    assert (status, rows(output)["exact guarantee"], errors) == (0, "3/2", "")
    Path("out.json").write_text(json.dumps(report | {"version": 2}))
    assert "upgrade efgbnb" in run("evaluate", "cards.efg", "out.json")[2]


def test_the_abstract_game_can_be_written_with_no_solve(run):
    status, output, _ = run(*ABSTRACT, "--write-game", "merged.efg", "--no-solve")
    assert (status, output) == (0, "")
    assert read_game("merged.efg").infosets(2) == ((1, "any", ("a", "b")),)


def test_a_template_is_filled_in_and_never_overwritten(run):
    template = ("abstract", "cards.efg", "--player", 2, "--template", "new.csv")
    assert run(*template) == (0, "", "")
    text = Path("new.csv").read_text()
    assert text == "player,infoset,label,actions,bucket\n2,4,A,a / b,\n2,7,B,a / b,\n"
    Path("new.csv").write_text(text.replace(",\n", ",x\n"))
    assert "the file exists" in run(*template)[2]
    assert "1  x  b 1" in run("abstract", "cards.efg", "new.csv", "--player", 2)[1]
    assert "this is for player 2" in run("abstract", KUHN, "new.csv")[2]


def test_a_saved_solve_of_the_original_is_checked_before_any_work(run):
    run("solve", "cards.efg", "--player", 2, "-o", "value.json")
    status, output, errors = run(*ABSTRACT[:-1], "--original-result", "value.json")
    assert (status, errors.count("taken on trust"), errors.count("lower bound  ")) == (0, 1, 1)
    assert rows(output)["least possible"].startswith("0.49")
    Path("cards.efg").write_text(CARDS.replace("3", "4"))
    status, _, errors = run(*ABSTRACT[:-1], "--original-result", "value.json")
    assert (status, errors.count("\n")) == (2, 1)
    assert "value.json: the result is not for the original game" in errors


def test_a_coarser_abstractions_report_starts_a_finer_one(run):
    Path("coarse.csv").write_text("J,low\nQ,low\nJ check bet,weak\nQ check bet,weak\n")
    Path("fine.csv").write_text("J,low\nQ,low\n")
    coarse = json.loads(run("abstract", KUHN, "coarse.csv", "--json", "-o", "coarse.json")[1])
    flags = ("abstract", KUHN, "fine.csv", "--time-limit", 0, "--json")
    cold, warm = (json.loads(run(*flags, *more)[1]) for more in ([], ["--initial", "coarse.json"]))
    assert warm["guarantee"] == pytest.approx(coarse["guarantee"], abs=1e-12)
    assert warm["guarantee"]["lower"] > cold["guarantee"]["upper"] + 0.1
    assert (
        "coarse.json: the strategy is player 1's" in run(*ABSTRACT, "--initial", "coarse.json")[2]
    )


def test_a_limit_still_gives_a_report(run):
    Path("map.csv").write_text("J,low\nQ,low\n")
    status, output, _ = run("abstract", KUHN, "map.csv", "--time-limit", 0, "--json")
    value = json.loads(output)["value"]
    assert (status, value["lower"] <= -1 / 18 <= value["upper"]) == (3, True)


@pytest.fixture
def signal_at(monkeypatch):
    """Has this process get a signal at one call of a function, which is named with its module."""

    def arrange(number, target, call=1):
        def signalled(*arguments, real=pkgutil.resolve_name(target), **options):  # noqa: B008
            calls.append(signal.raise_signal(number) if len(calls) + 1 == call else None)
            return real(*arguments, **options)

        calls = []
        monkeypatch.setattr(target, signalled)

    return arrange


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(
    ("target", "call", "ending"),
    [
        ("efgbnb.tree.solve.sequence_form_of", 1, (130, "interrupted")),
        ("efgbnb.tree.solve.sequence_form_of", 2, (130, "interrupted")),
        ("efgbnb.tree.evaluation.sequence_form_of", 1, (0, "optimal")),
        ("os.fsync", 1, (0, "optimal")),
    ],
)
def test_a_signal_at_any_step_gives_a_valid_report(run, signal_at, number, target, call, ending):
    Path("map.csv").write_text("J,low\nQ,low\n")
    signal_at(number, target, call)
    status = run("abstract", KUHN, "map.csv", "-o", "out.json")[0]
    report = json.loads(Path("out.json").read_text())
    assert (status, report["status"]) == ending
    assert report["value"]["lower"] <= -1 / 18 <= report["value"]["upper"]
    exact = Fraction(rows(run("evaluate", KUHN, "out.json", "--exact")[1])["exact guarantee"])
    assert report["achieved"]["lower"] <= Fraction(-1, 18) - exact <= report["achieved"]["upper"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(
    ("target", "status"),
    [("efgbnb.tree.solve.sequence_form_of", 130), ("os.fsync", 0)],
)
def test_a_signal_at_any_step_gives_a_teams_result(run, signal_at, number, target, status):
    signal_at(number, target)
    assert run("team", "coins.efg", "--players", 1, 3, "-o", "out.json")[0] == status
    result = read_result("out.json")
    assert result.lower_bound <= 0.5 <= result.upper_bound


def test_a_signal_stops_the_search_for_a_response(run, signal_at):
    write_game(max_cut(9, 40), "cut.efg", lossless=True)
    Path("map.json").write_text("{}")
    signal_at(signal.SIGTERM, "efgbnb.tree.evaluation.sequence_form_of")
    status, output, _ = run("abstract", "cut.efg", "map.json", "--json")
    report = json.loads(output)
    assert (status, report["original_game"]["status"]) == (130, "optimal")
    assert report["guarantee"]["lower"] <= report["guarantee"]["upper"]


def test_a_signal_during_the_check_of_a_saved_solve_ends_the_command(run, signal_at):
    write_game(max_cut(150, 1500), "cut.efg", lossless=True)
    Path("map.json").write_text("{}")
    run("solve", "cut.efg", "--time-limit", 0, "-o", "value.json")
    signal_at(signal.SIGTERM, "efgbnb.runtime.threads._Threads.wait")
    flags = ("--original-result", "value.json", "--time-limit", 20)
    status, output, errors = run("abstract", "cut.efg", "map.json", *flags)
    assert (status, output, errors.splitlines()[-1]) == (130, "", "efgbnb: interrupted")


def test_a_saved_solve_that_was_interrupted_counts_as_a_limit(run):
    write_result(replace(solve(read_game("cards.efg"), 2), status="interrupted"), "value.json")
    assert run(*ABSTRACT, "--original-result", "value.json")[0] == 3


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ((*ABSTRACT, "--max-nodes", 6), "cards.efg"),
        ((*ABSTRACT, "--max-data-size", 1e-6), "map.csv"),
        ((*ABSTRACT, "--original-result", "value.json", "--max-data-size", 1e-4), "value.json"),
        ((*ABSTRACT, "--initial", "value.json", "--max-data-size", 1e-4), "value.json"),
        (("abstract", "cards.efg", "--template", "new.csv", "--max-nodes", 6), "cards.efg"),
        (("team", "coins.efg", "--players", 1, "--max-players", 2), "coins.efg"),
    ],
)
def test_every_file_is_read_within_the_limits(run, arguments, name):
    run("solve", "cards.efg", "--player", 2, "-o", "value.json")
    status, _, errors = run(*arguments)
    assert (status, errors.startswith(f"efgbnb: error: {name}: ")) == (2, True)
    assert f"raise {arguments[-2]}" in errors


def test_a_report_that_cannot_be_saved_is_printed(run, no_room_for):
    no_room_for("out.json")
    status, output, errors = run(*ABSTRACT, "-o", "out.json")
    assert (status, json.loads(output)["status"]) == (2, "optimal")
    assert "on standard output instead" in errors


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("abstract", "cards.efg"), "a MAPPING is needed"),
        (("abstract", "cards.efg", "missing.csv"), "missing.csv: cannot read"),
        (("abstract", KUHN, "misfit.csv"), "misfit.csv: the bucket 'x' merges information set 1"),
        ((*ABSTRACT, "--template", "new.csv"), "takes no MAPPING"),
        ((*ABSTRACT, "-o", "map.csv"), "would overwrite the input"),
        ((*ABSTRACT, "--write-game", "cards.efg"), "would overwrite the input"),
        ((*ABSTRACT, "-o", "x", "--write-game", "./x"), "name the same file"),
        ((*ABSTRACT, "--no-solve"), "needs --write-game"),
        (("team", "coins.efg"), "required: --players"),
        (("team", "coins.efg", "--players", "Ann"), "'Ann' is not a player's number"),
        (("team", "coins.efg", "--players", 1, 4), "there is no player 4"),
    ],
)
def test_bad_usage_is_named(run, arguments, cause):
    Path("misfit.csv").write_text("J,x\nJ check bet,x\n")
    status, output, errors = run(*arguments)
    assert (status, output) == (2, "")
    assert cause in errors


def test_team_prints_each_members_strategy_and_true_bounds(run):
    status, output, _ = run("team", "coins.efg", "--players", "1,3")
    summary = rows(output)
    assert (status, summary["team"], summary["against"]) == (0, r"1 (Ann\x1b), 3 (Cy)", "2 (Bo)")
    assert Fraction(summary["lower bound"]) <= 0.5 <= Fraction(summary["upper bound"])
    assert "strategy of player 3 (Cy)" in output
    assert "\x1b" not in output


def test_team_saves_a_result_for_the_game_that_it_writes(run):
    flags = ("--write-game", "team.efg", "-o", "out.json", "--json", "-q")
    Path("coins.efg").write_text(COINS.replace("\x1b", ""))
    status, output, _ = run("team", "coins.efg", "--players", 3, 1, *flags)
    members = json.loads(output)["members"]
    assert (status, [member["player"] for member in members]) == (0, [1, 3])
    assert members[1]["strategy"][0]["probabilities"] == list(read_result("out.json").strategy[2])
    status, output, errors = run("evaluate", "team.efg", "out.json")
    assert (status, errors) == (0, "")
    assert float(rows(output)["guarantee"]) == pytest.approx(0.5, abs=1e-3)


def test_the_result_of_a_team_of_one_fits_the_game_that_is_written(run):
    run("team", "cards.efg", "--players", 2, "--write-game", "team.efg", "-o", "out.json")
    status, output, _ = run("evaluate", "team.efg", "out.json", "--exact")
    assert (status, rows(output)["exact guarantee"]) == (0, "2")
    [member] = json.loads(Path("out.json").read_text())["members"]
    assert [entry["infoset"] for entry in member["strategy"]] == [4, 7]
