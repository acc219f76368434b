"""The mistakes that a newcomer makes get an error that says what to do instead."""

import subprocess
import sys

import numpy as np
import pytest

import efgbnb
from efgbnb import GameError, paper
from efgbnb.cli import main
from tests.support.samples import EXAMPLES, SAMPLE, example

KUHN = str(EXAMPLES / "kuhn.efg")
GAME = example("kuhn")


@pytest.fixture(scope="module")
def result():
    return efgbnb.solve(GAME)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        (KUHN, "not str; see efgbnb.read_game"),
        (EXAMPLES, "Path; see efgbnb.read_game"),
        (efgbnb.abstract(GAME, {}), "not Abstraction; pass its .game"),
        (efgbnb.merge_team(GAME, [1]), "not Team; pass its .game"),
        (efgbnb.GameBuilder(), "not GameBuilder; call its .build()"),
        (None, "not NoneType"),
    ],
    ids=lambda given: type(given).__name__,
)
def test_what_is_not_a_game_is_told_the_way_to_one(given, advice):
    with pytest.raises(TypeError) as error:
        efgbnb.solve(given)
    assert str(error.value).endswith(advice)


def test_a_game_of_openspiel_is_sent_to_its_adapter():
    import pyspiel

    with pytest.raises(TypeError, match=r"not OpenSpiel's \w+; see efgbnb\.openspiel\.import_game"):
        efgbnb.solve(pyspiel.load_game("kuhn_poker"))


def test_a_path_in_place_of_a_strategy_is_sent_to_read_result():
    with pytest.raises(TypeError, match=r"see efgbnb\.read_result"):
        efgbnb.solve(GAME, initial="result.json")


def test_a_strategy_cannot_be_made_of_a_mapping():
    with pytest.raises(TypeError, match="pass a plain mapping"):
        efgbnb.Strategy(1, {1: [1, 0]}, [1, 0])


def test_three_players_are_sent_to_teams():
    builder = efgbnb.GameBuilder(3)
    builder.leaf(builder.root, [1, 1, -2])
    game = builder.build()
    for use in (efgbnb.solve, lambda game: efgbnb.expected_value(game, {}, {})):
        with pytest.raises(GameError, match=r"3 players.*merge_team \(efgbnb team\)"):
            use(game)


SWITCHES = [
    ("exact", lambda result, **switch: efgbnb.evaluate(GAME, result, **switch)),
    ("refine_opponent", lambda result, **switch: efgbnb.evaluate(GAME, result, **switch)),
    ("lossless", lambda result, **switch: efgbnb.write_game(GAME, "game.efg", **switch)),
    ("flat", lambda result, **switch: result.strategy.to_array(**switch)),
    ("exact", lambda result, **switch: GAME.to_arrays(**switch)),
    ("labels", lambda result, **switch: GAME.to_arrays(**switch)),
    ("by_position", lambda result, **switch: efgbnb.abstract(GAME, {}, **switch)),
]


@pytest.mark.parametrize(("name", "call"), SWITCHES)
def test_a_switch_takes_the_booleans_of_numpy_and_no_text(result, name, call):
    call(result, **{name: np.True_})
    with pytest.raises(GameError, match=f"{name} must be True or False, not 'no'"):
        call(result, **{name: "no"})


def test_a_boolean_of_numpy_is_saved_as_a_plain_one():
    efgbnb.write_result(efgbnb.solve(GAME, refine_opponent=np.True_), "result.json")
    assert efgbnb.read_result("result.json").settings.refine_opponent is True


@pytest.mark.parametrize(
    "use",
    [
        lambda result, path: efgbnb.read_game(path),
        lambda result, path: efgbnb.read_result(path),
        lambda result, path: efgbnb.write_game(GAME, path),
        lambda result, path: efgbnb.write_result(result, path),
        lambda result, path: efgbnb.solve_batch(KUHN, path),
        lambda result, path: paper.export_program(GAME, path),
    ],
)
def test_every_path_is_checked_alike(result, use):
    for path in (b"file.lp", None, 1):
        with pytest.raises(TypeError, match="expected a path as a str or a Path"):
            use(result, path)
    with pytest.raises(GameError, match=r"^'' is not a (file|folder) name"):
        use(result, "")


def test_the_text_of_a_game_is_not_quoted_back_as_a_file_name():
    with pytest.raises(GameError, match=r"^read_game takes the path of a file, not its text$"):
        efgbnb.read_game(SAMPLE)


def test_pictures_name_a_wrong_option(result):
    with pytest.raises(TypeError, match="infosets must be a list"):
        efgbnb.plot.plot_strategy(result, infosets=1)
    with pytest.raises(GameError, match="the title must be a string"):
        efgbnb.plot.plot_bounds(result, title=3)


def test_a_public_module_needs_no_import_of_its_own():
    subprocess.run([sys.executable, "-c", "import efgbnb; efgbnb.generators.kuhn"], check=True)


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        ("--timelimit 3", "did you mean --time-limit?"),
        ("--time_limit=3", "did you mean --time-limit?"),
        ("--eps 0.1", "did you mean --epsilon?"),
        ("--check x", "did you mean --checkpoint or --checkpoint-interval?"),
        ("--verbose", "--help lists the options"),
        ("2", "--help lists the options"),
    ],
)
def test_an_unknown_flag_gets_the_nearest_and_the_usage_of_its_command(capsys, mistake, advice):
    assert main(["solve", KUHN, *mistake.split()]) == 2
    assert capsys.readouterr().err.splitlines() == [
        "usage: efgbnb solve GAME [options]",
        f"efgbnb solve: error: unrecognized arguments: {mistake}; {advice}",
    ]


@pytest.mark.parametrize(
    ("command", "usage"),
    [
        ("", "COMMAND ..."),
        ("solve", "GAME [options]"),
        ("evaluate", "GAME STRATEGY [options]"),
        ("abstract", "GAME [MAPPING] [options]"),
        ("team", "GAME --players N... [options]"),
        ("batch", "GAMES... -o FOLDER [options]"),
        ("plot", "RESULT -o FILE [options]"),
        ("info", "GAME [options]"),
        ("export", "GAME -o FILE [options]"),
        ("generate", "FAMILY ..."),
        ("generate leduc", "-o FILE [options]"),
    ],
)
def test_help_begins_with_a_usage_that_works_as_written(capsys, command, usage):
    assert main([*command.split(), "--help"]) == 0
    assert capsys.readouterr().out.splitlines()[0].split() == (
        f"usage: efgbnb {command} {usage}".split()
    )


@pytest.mark.parametrize("command", [["solve", KUHN], ["batch", KUHN], ["generate", "kuhn"]])
def test_a_dash_does_not_become_a_file(capsys, tmp_path, command):
    assert main([*command, "-o", "-"]) == 2
    assert "/dev/stdout" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_wrong_argument_is_named_by_its_public_class():
    result = efgbnb.solve(game := efgbnb.generators.kuhn())
    with pytest.raises(TypeError, match="expected a Game, not Strategy"):
        efgbnb.solve(result.strategy)
    with pytest.raises(TypeError, match="expected a Result, not Game"):
        efgbnb.write_result(game, "never-written.json")
