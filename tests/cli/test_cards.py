"""The commands on card games, run in this process."""

import gzip
import json
import logging
import os
import re
import tempfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import efgbnb
from efgbnb import GameError, poker, read_result
from tests.support.samples import EXAMPLES

KUHN_TREE = EXAMPLES / "kuhn.efg"
LEDUC_VALUE = -0.0856064240
# Kuhn poker with antes of 3, so that a chip is no round number of mbb.
DEFINITION = """# three cards
GAMEDEF
limit
numPlayers = 2
numRounds = 1
blind = 3 3
raiseSize = 3
maxRaises = 1
numSuits = 1
numRanks = 3
numHoleCards = 1
END GAMEDEF
"""
ENDGAME = "-round 4\n-board 2c7d9hJsKs\n-pot 600\n-reach " + "1 " * 2652
ROUGH = ("--epsilon", 0.1, "-q")


@pytest.fixture
def facts(run):
    return lambda *arguments: json.loads(run(*arguments, "--json")[1])


@pytest.fixture
def no_buckets(monkeypatch):
    for name in ("equity_buckets", "potential_aware_buckets"):
        monkeypatch.setattr(poker, name, lambda *_, **__: pytest.fail("buckets were computed"))


def rows(output):
    return {line[:20].strip(): line[20:] for line in output.splitlines()}


def numbers(row):
    return [Fraction(text) for text in re.findall(r"-?[\d.]+", row)]


def test_solve_prints_true_bounds_in_both_units(run):
    Path("small.game").write_text(DEFINITION)
    status, output, _ = run("solve", "small.game")
    low, high = (numbers(rows(output)[name]) for name in ("lower bound", "upper bound"))
    assert status == 0
    assert low[0] <= Fraction(-3, 18) <= high[0] < low[0] + Fraction(11, 10_000)
    assert low[1] <= Fraction(-1000, 18) <= high[1] < low[1] + Fraction(4, 10)
    assert re.search(r"A:cr +c 1\n", output)


def test_files_are_told_apart_by_content_and_win_over_names(run, facts):
    Path("rules.efg").write_bytes(gzip.compress(DEFINITION.upper().encode("utf-16")))
    Path("end.game").write_text(ENDGAME)
    Path("leduc").write_bytes(KUHN_TREE.read_bytes())
    Path("kuhn").mkdir()
    assert facts("info", "rules.efg")["rules"]["blinds"] == [3, 3]
    assert facts("info", "end.game")["board"] == "2c7d9hJsKs"
    assert facts("info", "leduc")["format"] == "efgbnb-info"
    assert facts("info", "kuhn")["hands"] == [3]


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="pipes have no names here")
@pytest.mark.parametrize(
    ("text", "words"),
    [(KUHN_TREE.read_text(), "perfect"), (DEFINITION.partition("\n")[2], "not from a pipe")],
    ids=["efg", "acpc"],
)
def test_a_pipe_is_read_as_efg(run, text, words):
    reader, writer = os.pipe()
    with open(writer, "w") as pipe:
        pipe.write(text)
    with open(reader):
        assert words in "".join(run("info", f"/dev/fd/{reader}")[1:])


def test_info_sizes_up_holdem_without_computing_buckets(run, facts, no_buckets):
    whole = facts("info", "limit-holdem")
    coarse = facts("info", "Texas", "--buckets", "-,10,none,7", "--player", 2)
    assert (whole["format"], whole["version"], whole["fits"]) == ("efgbnb-card-info", 1, False)
    assert whole["hands"] == [169, 1_286_792, 55_190_538, 2_428_287_420]
    assert (coarse["player"], coarse["buckets"]) == (2, [None, 10, None, 7])
    assert coarse["least_solve_bytes"] < whole["least_solve_bytes"] < whole["solve_bytes"]
    assert rows(run("info", "numeral211")[1])["hands by round"] == "100 / 2,260 / 62,020"


def test_flags_make_the_game_that_the_library_makes(run):
    flags = ["--board", "7s9h9cTc", "--pot", 500, "--stack", 900, "--bets", "0.5,1/"]
    flags += ["--ranges", "QQ+", "AKs:0.5,JJ", "--ranking", "three-card"]
    run("solve", "no-limit-holdem", *flags, "--time-limit", 0, "-o", "out.npz")
    wanted = poker.game("no-limit-holdem", ranking="three-card").subgame(
        board="7s9h9cTc", pot=500, stack=900, bets=[[0.5, 1], []], ranges=("QQ+", "AKs:0.5,JJ")
    )
    assert read_result("out.npz").fingerprint == efgbnb.solve(wanted, time_limit=0).fingerprint
    shown = rows(run("info", "no-limit-holdem", *flags)[1])
    assert (shown["ranges"], shown["stack"]) == ("18 and 10 holdings", "900 left to bet")


def test_the_stack_of_a_whole_game_and_of_an_endgame(facts):
    Path("end.txt").write_text(ENDGAME)
    assert facts("info", "no-limit-holdem", "--stack", 300)["rules"]["stack"] == 300
    rules = facts("info", "end.txt", "--stack", 1000, "--bets", "2,0.5")["rules"]
    assert (rules["stack"], rules["bets"]) == (1300, [[0.5, 2]])


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve rhode-iland", "did you mean rhode-island?"),
        ("solve lost.efg", "cannot read the file"),
        ("solve TREE --buckets all", "--buckets is for card games"),
        ("info TREE --player 1", "--player is for card games"),
        ("abstract TREE --buckets 2", "--buckets is for card games"),
        ("solve leduc --buckets 3", "each of the 2 round(s)"),
        ("solve leduc --buckets all,0", "'0' is not 'all', a number"),
        ("solve leduc --buckets all,\x1b[2J", "\\x1b[2J"),
        ("solve leduc --bucket-kind equity", "needs a number in --buckets"),
        ("solve leduc --write-buckets b.csv", "needs --buckets"),
        ("solve leduc --buckets all,2 --write-buckets b -o b", "name the same file"),
        ("solve leduc --buckets all,2 --player 3", "no player 3"),
        ("solve leduc --bets 1", "fixed raises"),
        ("info no-limit-holdem --bets half", "not a share of the pot"),
        ("info no-limit-holdem --board 7s9h9c", "--board needs --pot"),
        ("solve limit-holdem", "2,428,287,420 hands"),
        ("solve limit-holdem --buckets all,9,9,all", "2,428,287,420 hands"),
        ("solve rhode-island --buckets all,9,9 --method mdt", "needs the game's tree"),
        ("abstract flop-holdem --buckets all,9 --memory-limit 900", "the solve without buckets"),
        ("abstract limit-holdem --template t.csv", "a template lists at most"),
        ("abstract leduc", "--buckets or a MAPPING"),
        ("abstract leduc b.csv --buckets all,2", "not both"),
        ("export rhode-island --buckets all,9,9 -o a.lp", "needs the game's tree"),
        ("team rhode-island --players 1", "needs the game's tree"),
    ],
)
def test_refusals_come_before_any_bucket(run, no_buckets, command, words):
    status, output, errors = run(*(KUHN_TREE if w == "TREE" else w for w in command.split()))
    assert (status, output, os.listdir()) == (2, "", [])
    assert words in errors


@pytest.mark.parametrize(
    ("kind", "make"),
    [("equity", poker.equity_buckets), ("potential-aware", poker.potential_aware_buckets)],
)
def test_buckets_are_written_and_read_again(run, facts, kind, make):
    write = ("--bucket-kind", kind, "--write-buckets", "b.csv", "--no-solve")
    assert run("abstract", "leduc", "--buckets", "2,3", *write)[0] == 0
    game = poker.game("leduc")
    wanted = make(game, [2, 3])
    assert all(map(np.array_equal, poker.read_buckets(game, "b.csv"), wanted))
    sizes = [int(some.max()) + 1 for some in wanted]
    assert facts("info", "leduc", "--buckets", "b.csv")["buckets"] == sizes
    assert facts("info", "leduc", "--buckets", "all,b.csv")["buckets"] == [None, sizes[1]]
    assert (
        "would overwrite the input" in run("solve", "leduc", "--buckets", "b.csv", "-o", "b.csv")[2]
    )


def test_a_saved_result_is_evaluated_and_started_from(run, facts):
    game = ("leduc", "--buckets", "all,2")
    solved = facts("solve", *game, "--player", 2, *ROUGH, "-o", "out.npz")
    assert "strategy" not in solved
    assert solved == json.loads(json.dumps(read_result("out.npz").to_dict()))
    for flags in (game, ("leduc",), ("leduc", "--exact")):
        found = facts("evaluate", *flags, "out.npz")
        assert (found["player"], len(found["response"])) == (2, 234)
        assert found["guarantee"] == pytest.approx(solved["lower_bound"], abs=1e-4)
    assert "other buckets" in run("evaluate", "leduc", "out.npz", "--buckets", "all,3")[2]
    assert "not for this game" in run("evaluate", "kuhn", "out.npz")[2]
    assert "player 2's, not player 1's" in run("solve", "leduc", "--initial", "out.npz")[2]

    # The tolerance is met by the first bounds, so the guarantee is that of the start.
    start = ("--player", 2, "--initial", "out.npz", "--epsilon", 100)
    for buckets in ("all,2", "all,all", "3,15"):
        again = facts("solve", "leduc", "--buckets", buckets, *start)
        assert again["lower_bound"] >= solved["lower_bound"] - 1e-4


def test_results_pass_between_a_card_game_and_its_tree(run, facts):
    game = ("leduc", "--buckets", "all,2")
    run("abstract", *game, "--write-game", "tree.efg", "--no-solve")
    cards = facts("solve", *game, *ROUGH, "-o", "cards.npz")["lower_bound"]
    tree = facts("solve", "tree.efg", *ROUGH, "-o", "tree.json")["lower_bound"]
    assert facts("evaluate", "tree.efg", "cards.npz")["guarantee"] == pytest.approx(cards, abs=1e-4)
    assert facts("evaluate", *game, "tree.json")["guarantee"] == pytest.approx(tree, abs=1e-4)


def test_a_signal_ends_a_large_solve_with_its_best_strategy(run, facts, terminate_above):
    handlers = list(logging.getLogger("efgbnb").handlers)
    terminate_above(-100)
    status, output, errors = run("solve", "rhode-island", "--buckets", "all,4,4", "-o", "out.npz")
    assert (status, rows(output)["status"]) == (130, "interrupted")
    assert "the refinement's" in rows(output)["note"]
    assert "Ctrl-C ends it" in errors
    assert "equities of 9,997 hands" in errors
    assert logging.getLogger("efgbnb").handlers == handlers

    found = facts("evaluate", "rhode-island", "out.npz")
    assert found["guarantee"] == pytest.approx(read_result("out.npz").lower_bound, abs=1e-2)
    assert found["response"] is None
    cut = facts("evaluate", "rhode-island", "out.npz", "--time-limit", 0)
    assert (cut["status"], cut["response_value"]) == ("time_limit", None)


def test_a_large_strategy_is_not_printed(run):
    command = ("solve", "rhode-island", "--buckets", "4,all,all", "--time-limit", 0, "-q")
    status, output, errors = run(*command)
    assert (status, errors) == (3, "")
    assert rows(output)["strategy"] == "too large to print; -o FILE saves it"
    assert "note" not in rows(output)  # these buckets forget nothing


def test_a_result_that_cannot_be_saved_goes_to_a_spare_file(
    run, no_room_for, monkeypatch, tmp_path
):
    no_room_for("out.npz")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    status, output, errors = run("solve", "kuhn", "-q", "-o", "out.npz")
    (spare,) = tmp_path.iterdir()
    assert (status, rows(output)["status"]) == (2, "optimal")
    assert f"the result is in {spare} instead" in errors
    assert read_result(spare).lower_bound == pytest.approx(-1 / 18, abs=1e-3)


def test_a_binary_result_under_a_json_name_is_warned_of(run):
    assert "saved as .npz, whatever the name" in run("solve", "kuhn", "-q", "-o", "out.json")[2]


def test_abstract_from_an_edited_template(run, facts):
    assert run("abstract", "kuhn", "--template", "map.csv")[0] == 0
    assert Path("map.csv").read_text().split() == ["cards,bucket", "J,0", "Q,1", "K,2"]
    Path("map.csv").write_text("cards,bucket\nJ,low\nQ,low\nK,low\n")
    status, output, _ = run("abstract", "kuhn", "map.csv", "-q", "-o", "out.npz")
    game = poker.game("kuhn")
    tree = efgbnb.abstract(game, [[0, 0, 0]]).game.to_tree()
    value = efgbnb.solve(tree, epsilon=1e-6).lower_bound
    low, high, low_mbb, high_mbb = numbers(rows(output)["least possible"])
    assert status == 0
    assert 0 < low <= -1 / 18 - value <= high
    assert low_mbb <= 1000 * (-1 / 18 - value) <= high_mbb
    assert facts("evaluate", "kuhn", "out.npz")["guarantee"] == pytest.approx(value, abs=1e-3)


def test_abstract_takes_saved_solves(run, facts):
    run("solve", "leduc", "-o", "whole.npz")
    saved = ("--original-result", "whole.npz", "--initial", "whole.npz")
    report = facts("abstract", "leduc", "--buckets", "all,2", *ROUGH, *saved)
    assert report["format"] == "efgbnb-card-exploitability"
    assert report["value"]["lower"] <= LEDUC_VALUE <= report["value"]["upper"]
    assert report["abstract_game"]["infosets"] == 39


def test_team_and_export_go_through_the_tree(run, facts):
    assert facts("team", "kuhn", "--players", 2)["lower_bound"] == pytest.approx(1 / 18, abs=1e-3)
    assert run("export", "leduc", "--buckets", "all,2", "-o", "ours.lp")[0] == 0
    from efgbnb.paper import export_program

    export_program(efgbnb.abstract(poker.game("leduc"), [None, 2]).game.to_tree(), "theirs.lp")
    assert Path("ours.lp").read_text() == Path("theirs.lp").read_text()


def test_plot_draws_a_saved_result(run):
    pytest.importorskip("matplotlib")
    run("solve", "kuhn", "-o", "out.npz")
    assert run("plot", "out.npz", "--strategy", "--label", "K", "-o", "a.svg")[0] == 0
    assert "2 of 6 information sets" in Path("a.svg").read_text()
    run("solve", "rhode-island", "--time-limit", 0, "-o", "large.npz")
    assert "up to 200,000" in run("plot", "large.npz", "--strategy", "-o", "b.svg")[2]
    assert run("plot", "large.npz", "-o", "b.svg")[0] == 0


def test_the_size_limit_of_plot_is_for_the_result_and_not_the_game(run):
    pytest.importorskip("matplotlib")
    Path("small.game").write_text("#" * 2000 + "\n" + DEFINITION)
    uniform = {betting: [0.5, 0.5] for betting in poker.read_game("small.game").bettings(1)}
    Path("play.json").write_text(json.dumps(uniform))
    command = ("plot", "play.json", "--strategy", "-o", "a.svg")
    assert 'it lacks "format": "efgbnb-result"; a strategy of your own' in run(*command)[2]
    command += ("--game", "small.game", "--max-data-size")
    assert run(*command, 0.001)[0] == 0
    assert "play.json: the file holds more than the limit" in run(*command, 1e-5)[2]


def test_plot_sends_a_file_of_arrays_that_is_no_result_to_the_game_flag(run):
    pytest.importorskip("matplotlib")
    poker.write_buckets(poker.game("kuhn"), [[0, 0, 1]], "b.npz")
    assert "needs --game" in run("plot", "b.npz", "--strategy", "-o", "a.svg")[2]


RIVER = ("no-limit-holdem", "--board", "Kd9s6h4c2d", "--ranges", "99+,87s", "TT-QQ,KQ")


def rules_of(run, *arguments):
    status, output, errors = run("info", *arguments, "--json")
    assert status == 0, errors
    return json.loads(output)["rules"], errors


def test_amounts_as_people_type_them(run):
    rules, errors = rules_of(run, *RIVER, "--pot", 12.5, "--big-blind", 1, "--bets", "33%,1.5")
    assert (rules["blinds"], rules["bets"], rules["stack"]) == ([6.25] * 2, [[0.33, 1.5]], 200)
    assert not errors
    assert "--big-blind" in rules_of(run, *RIVER, "--pot", 12)[1]
    assert "write 33%" in rules_of(run, *RIVER, "--pot", 500, "--bets", "33,75")[1]


def test_other_tools_orders_are_named_by_flags(run):
    game = poker.game("numeral211")
    theirs = game.hands(1, order="waugh") // 4
    np.save("pairs.npy", theirs[:, 0] == theirs[:, 1])
    command = ("abstract", "numeral211", "pairs.npy", "--no-solve", "--write-buckets", "ours.npz")
    assert "look shuffled" in run(*command)[2]
    assert run(*command, "--bucket-order", "waugh", "-q")[::2] == (0, "")
    ours = game.hands(1) // 4
    assert np.array_equal(poker.read_buckets(game, "ours.npz")[0], ours[:, 0] == ours[:, 1])

    holes = poker.game("no-limit-holdem").hands(1, order="pio") // 4
    np.savetxt("aces.txt", (holes == 12).all(axis=1), "%d")
    spot = ("solve", *RIVER[:4], "aces.txt", "KQ", "--pot", 400, *ROUGH, "--json")
    assert json.loads(run(*spot, "--range-order", "pio")[1])["lower_bound"] > 199
    assert "looks shuffled" in run(*spot)[2]
    assert "aces.txt" in run(*spot, "--range-order", "pio", "-o", "aces.txt")[2]
    assert len(Path("aces.txt").read_text().split()) == 1326


@pytest.mark.parametrize(
    "flags", [("--bucket-order", "waugh"), ("--commonest-bucket",), ("--range-order", "pio")]
)
def test_a_flag_with_nothing_to_apply_to_is_refused(flags, run):
    status, _, errors = run("solve", "leduc", *flags)
    assert (status, f"{flags[0]} needs" in errors) == (2, True)


@pytest.mark.parametrize(
    ("flag", "use"),
    [
        ("--ranking", lambda choice: poker.game("kuhn", ranking=choice)),
        ("--bucket-order", lambda choice: poker.game("kuhn").hands(1, order=choice)),
    ],
)
def test_a_flag_offers_every_choice_of_the_library(run, flag, use):
    offered = re.search(rf"{flag} {{(.*)}}", run("solve", "--help")[1])[1].split(",")
    with pytest.raises(GameError, match=f"must be one of {', '.join(offered)}, not 'other'"):
        use("other")
