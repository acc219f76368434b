"""The commands solve, evaluate and info, run in this process."""

import inspect
import json
from dataclasses import asdict, replace
from fractions import Fraction
from pathlib import Path

import pytest

import efgbnb
from efgbnb import read_result, write_game
from tests.support.samples import EXAMPLES, SAMPLE, max_cut

KUHN, LEDUC = EXAMPLES / "kuhn.efg", EXAMPLES / "forgetful-leduc.efg"


@pytest.fixture
def run(run):
    """Runs a command in a folder that has sample.efg; gives the status, output and errors."""
    Path("sample.efg").write_text(SAMPLE)
    return run


def rows(output):
    return {line[:20].strip(): line[20:] for line in output.splitlines()}


def save_list(*probabilities):
    entries = [{"infoset": n, "probabilities": row} for n, row in enumerate(probabilities, 1)]
    Path("list.json").write_text(json.dumps(entries))


def test_solve_prints_the_strategy_and_true_bounds(run):
    status, output, errors = run("solve", KUHN)
    summary = rows(output)
    assert (status, summary["status"]) == (0, "optimal")
    assert Fraction(summary["lower bound"]) <= Fraction(-1, 18) <= Fraction(summary["upper bound"])
    assert "K check bet" in output
    assert errors.split()[:7] == ["seconds", "nodes", "lower", "bound", "upper", "bound", "gap"]
    assert errors.split()[-3:] == [summary[name] for name in ("lower bound", "upper bound", "gap")]


def test_solve_saves_what_it_prints_as_json(run):
    status, output, errors = run("solve", KUHN, "--player", 2, "--json", "-o", "out.json", "-q")
    assert (status, errors) == (0, "")
    assert json.loads(output) == read_result("out.json").to_dict()
    assert json.loads(output)["lower_bound"] == pytest.approx(1 / 18, abs=1e-3)


def test_every_setting_is_a_flag(run):
    settings = {
        "method": "auto",
        "epsilon": 0.5,
        "relative_gap": 0.25,
        "time_limit": 60.0,
        "node_limit": 7,
        "memory_limit": 100.0,
        "threads": 2,
        "seed": 3,
    }
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
    output = run("solve", KUHN, "--json", "--refine-opponent", "--own-payoffs", *flags)[1]
    assert json.loads(output)["settings"] == settings | {
        "refine_opponent": True,
        "own_payoffs": True,
    }


def test_the_defaults_are_those_of_the_function(run):
    settings = json.loads(run("solve", KUHN, "--json")[1])["settings"]
    assert settings == asdict(efgbnb.solve(efgbnb.read_game(KUHN)).settings)
    assert set(settings) <= set(inspect.signature(efgbnb.solve).parameters)


def test_a_limit_exits_with_3_and_a_valid_result(run):
    status, output, _ = run("solve", LEDUC, "--time-limit", 0, "-o", "out.json")
    assert (status, rows(output)["status"]) == (3, "time_limit")
    exact = rows(run("evaluate", LEDUC, "out.json", "--exact")[1])["exact guarantee"]
    assert Fraction(rows(output)["lower bound"]) <= Fraction(exact)


def test_an_interrupted_solve_saves_its_result_and_exits_with_130(run, monkeypatch):
    result = replace(efgbnb.solve(efgbnb.read_game(KUHN)), status="interrupted")
    monkeypatch.setattr("efgbnb.api.solve", lambda *_, **__: result)
    assert run("solve", KUHN, "-o", "out.json")[0] == 130
    assert read_result("out.json") == result


@pytest.mark.parametrize("output", ["sample.efg", "./sample.efg", "link.efg", "missing/out.json"])
def test_the_output_is_checked_before_solving(run, monkeypatch, output):
    Path("link.efg").hardlink_to("sample.efg")
    monkeypatch.setattr("efgbnb.api.solve", lambda *_, **__: pytest.fail("solved"))
    status, _, errors = run("solve", "sample.efg", "-o", output)
    assert (status, Path("sample.efg").read_text()) == (2, SAMPLE)
    assert "would overwrite the input" in errors or "folder does not exist" in errors


def test_a_result_that_cannot_be_saved_is_printed(run, no_room_for):
    no_room_for("out.json")
    status, output, errors = run("solve", KUHN, "-o", "out.json")
    assert (status, json.loads(output)["format"]) == (2, "efgbnb-result")
    assert "on standard output instead" in errors


def test_evaluate_takes_a_bare_list_with_fractions(run):
    save_list([0, 1], ["2/3", "1/3"])
    status, output, _ = run("evaluate", "sample.efg", "list.json", "--exact")
    assert status == 0
    assert (rows(output)["exact guarantee"], rows(output)["guarantee"]) == ("1/3", "0.333333")


def test_evaluate_prints_json_for_either_player(run):
    save_list([1, 0])
    data = json.loads(run("evaluate", "sample.efg", "list.json", "--player", 2, "--json")[1])
    assert (data["player"], data["exact_guarantee"]) == (2, None)
    assert data["guarantee"] == pytest.approx(-1.125)
    assert [entry["probabilities"] for entry in data["response"]] == [[1, 0], [0, 1]]


def test_evaluate_says_when_it_is_incomplete(run):
    write_game(max_cut(9, 40), "cut.efg", lossless=True)
    save_list()
    status, output, _ = run("evaluate", "cut.efg", "list.json", "--time-limit", 0)
    assert (status, rows(output)["status"]) == (3, "time_limit")
    assert float(rows(output)["guarantee"]) < float(rows(output)["response value"])
    assert run("evaluate", "cut.efg", "list.json", "--time-limit", 0, "--refine-opponent")[0] == 0


def test_evaluate_checks_a_result_against_the_game(run):
    run("solve", "sample.efg", "-o", "out.json")
    Path("swapped.efg").write_text(SAMPLE.replace('"check" "bet"', '"bet" "check"'))
    assert "in the order" in run("evaluate", "swapped.efg", "out.json")[2]
    assert (
        "player 1's, not player 2's" in run("evaluate", "sample.efg", "out.json", "--player=2")[2]
    )


def test_info_shows_sizes_and_where_recall_fails(run):
    status, output, _ = run("info", EXAMPLES / "irrational-value.efg")
    assert (status, rows(output)["nodes"]) == (0, "15")
    assert rows(output)["shown by"] == "information set 2 ('midnight')"
    data = json.loads(run("info", EXAMPLES / "irrational-value.efg", "--json")[1])
    assert data["players"][0] == {
        "player": 1,
        "name": "Guard",
        "infosets": 2,
        "sequences": 7,
        "recall": "a-loss",
        "recall_infosets": [2],
    }


def test_info_reads_a_game_that_solve_refuses(run):
    Path("sum.efg").write_text(SAMPLE.replace("4, -4", "4, 4"))
    assert rows(run("info", "sum.efg")[1])["constant-sum"].startswith("no: the payoffs sum to")
    status, _, errors = run("solve", "sum.efg")
    assert status == 2
    assert "not zero-sum or constant-sum" in errors


def test_warnings_go_to_standard_error(run):
    Path("rounded.efg").write_text(SAMPLE.replace("3/4", "0.749"))
    status, output, errors = run("info", "rounded.efg", "--json")
    assert (status, json.loads(output)["nodes"]) == (0, 11)
    assert errors.startswith("efgbnb: warning: rounded.efg: line 4: ")


def test_labels_cannot_drive_the_terminal(run):
    text = SAMPLE
    for label in ("Sample", "Ann", "strong", "check", "bet", "facing", "fold", "call"):
        text = text.replace(label, f"\x1b[2J{label}")
    Path("escape.efg").write_text(text)
    run("solve", "escape.efg", "-o", "out.json")
    for command in (["info"], ["solve"], ["evaluate", "out.json"]):
        _, output, errors = run(command[0], "escape.efg", *command[1:])
        assert "\\x1b[2J" in output
        assert "\x1b" not in output + errors


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "required: COMMAND"),
        ("solve", "required: GAME"),
        ("solve missing.efg", "missing.efg: cannot read the file"),
        ("solve .", "cannot read the file"),
        ("solve sample.efg --player 3", "no player 3"),
        ("solve sample.efg --epsilon nan", "epsilon must be a finite number"),
        ("solve sample.efg --epsilon 0,1", "invalid float value"),
        ("solve sample.efg --threads 0", "threads must be"),
        ("solve sample.efg --time-limit=-1", "time_limit must be"),
        ("solve sample.efg --method magic", "invalid choice"),
        ("solve sample.efg --eps 1", "unrecognized arguments"),
        ("evaluate sample.efg sample.efg", "this is a game"),
        ("evaluate sample.efg list.json", "lacks player 1's information set 2"),
        ("evaluate sample.efg list.json --player 0", "no player 0"),
        ("info list.json", "an .efg file starts with"),
    ],
)
def test_bad_input_exits_with_2_and_the_cause(run, arguments, cause):
    save_list([1, 0])
    status, output, errors = run(*arguments.split())
    assert (status, output) == (2, "")
    assert cause in errors


@pytest.mark.parametrize("arguments", ["--help", "--version", "solve -h", "evaluate -h", "info -h"])
def test_help_exits_with_0(run, arguments):
    status, output, _ = run(*arguments.split())
    assert status == 0
    assert "efgbnb" in output
