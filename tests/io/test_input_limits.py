"""Each limit on input files: what is just within it reads, and what is past it is refused."""

import gzip
import json
import pickle
from dataclasses import FrozenInstanceError, fields
from fractions import Fraction

import pytest

from efgbnb import (
    GameError,
    GameWarning,
    Limits,
    evaluate,
    read_game,
    read_result,
    solve,
    write_game,
)
from efgbnb.cli import main
from tests.support.samples import SAMPLE, read_text

LONG_LABEL = SAMPLE.replace("strong", "s" * 50)

# The text, the field, the least value that reads it, and a smaller one.
EDGES = {
    "nodes": (SAMPLE, "max_nodes", 11, 10),
    "players": (SAMPLE, "max_players", 2, 1),
    "size": (SAMPLE, "max_game_size", (len(SAMPLE) + 0.5) / 1e6, (len(SAMPLE) - 0.5) / 1e6),
    "label": (LONG_LABEL, "max_token_length", 50, 49),
    "label with escapes": (SAMPLE.replace("strong", r"\"" * 25), "max_token_length", 50, 49),
    "word": (SAMPLE.replace("1.5,", "1.5000000000,"), "max_token_length", 12, 11),
    "integer": (SAMPLE.replace('t "" 5', 't "" 500000000000'), "max_token_length", 12, 11),
    "white space": (SAMPLE + " " * 1_499_999, "max_token_length", 1_500_000, 1_499_999),
    "number": (SAMPLE.replace("1.5,", "1.5" + "0" * 1997 + ","), "max_number_length", 2000, 1999),
    "exponent": (SAMPLE.replace("1.5,", "15e-000001,"), "max_exponent_length", 6, 5),
}


def flag_of(name):
    return "--" + name.replace("_", "-")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(("text", "name", "enough", "short"), EDGES.values(), ids=EDGES)
def test_a_limit_is_exact_and_says_how_to_raise_it(tmp_path, pack, text, name, enough, short):
    path = tmp_path / "game.efg"
    path.write_bytes(pack(text.encode()))
    assert read_game(path, limits=Limits(**{name: enough})).num_nodes == 11
    advice = rf"game\.efg: .*the limit of .*raise {flag_of(name)} \({name} in efgbnb.Limits\)"
    with pytest.raises(GameError, match=advice):
        read_game(path, limits=Limits(**{name: short}))


@pytest.mark.parametrize(("text", "name", "enough", "short"), EDGES.values(), ids=EDGES)
def test_a_flag_sets_each_limit(tmp_path, capsys, text, name, enough, short):
    (tmp_path / "game.efg").write_text(text)
    command = ["info", str(tmp_path / "game.efg"), flag_of(name)]
    assert main([*command, str(enough)]) == 0
    assert main([*command, str(short)]) == 2
    assert f"raise {flag_of(name)}" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["evaluate game.efg strategy.json", "export game.efg -o a.lp"])
def test_other_commands_keep_to_the_limits(tmp_path, monkeypatch, capsys, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "game.efg").write_text(SAMPLE)
    assert main([*command.split(), "--max-nodes", "10"]) == 2
    assert "more than the limit of 10 nodes" in capsys.readouterr().err


def test_evaluate_keeps_a_strategy_to_the_size_limit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "game.efg").write_text(SAMPLE)
    entries = [{"infoset": number, "probabilities": [1, 0]} for number in (1, 2)]
    (tmp_path / "strategy.json").write_text(json.dumps(entries).ljust(2000))
    command = ["evaluate", "game.efg", "strategy.json", "--max-data-size"]
    assert main([*command, "0.002"]) == 0
    assert main([*command, "0.001"]) == 2
    assert "strategy.json: the file holds more than the limit" in capsys.readouterr().err


def test_a_game_is_refused_as_soon_as_its_actions_promise_too_many_nodes(tmp_path):
    (tmp_path / "game.efg").write_text(SAMPLE)
    with pytest.raises(GameError, match="line 5: the game has more than the limit of 4 nodes"):
        read_game(tmp_path / "game.efg", limits=Limits(max_nodes=4))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_other_files_have_a_size_limit_of_their_own(tmp_path, pack):
    result = solve(read_text(tmp_path, SAMPLE))
    (tmp_path / "data").write_bytes(pack(json.dumps(result.to_dict()).ljust(100_000).encode()))
    assert read_result(tmp_path / "data", limits=Limits(max_data_size=0.1)) == result
    with pytest.raises(GameError, match="raise --max-data-size"):
        read_result(tmp_path / "data", limits=Limits(max_data_size=0.099999))


@pytest.mark.parametrize("name", [field.name for field in fields(Limits)])
@pytest.mark.parametrize("value", [0, -1, float("nan"), True, "9", None])
def test_a_limit_must_be_a_positive_number(name, value):
    with pytest.raises(GameError, match=name):
        Limits(**{name: value})


def test_limits_are_frozen_values(tmp_path):
    limits = Limits(max_nodes=5, max_game_size=float("inf"))
    assert pickle.loads(pickle.dumps(limits)) == limits
    with pytest.raises(FrozenInstanceError):
        limits.max_nodes = 6
    with pytest.raises(TypeError, match=r"must be an efgbnb\.Limits"):
        read_game(tmp_path, limits={"max_nodes": 5})


@pytest.mark.parametrize("lossless", [False, True])
def test_numbers_read_under_raised_limits_can_be_used_and_written(tmp_path, lossless):
    text = SAMPLE.replace("1.5,", "1.5" + "0" * 3000 + ",").replace("-2, 2", "0e999999999, 0")
    limits = Limits(max_number_length=4000, max_exponent_length=9)
    path = tmp_path / "long.efg"
    path.write_text(text)
    write_game(read_game(path, limits=limits), path, lossless=lossless)
    games = (
        read_game(path, limits=limits if lossless else None),
        read_text(tmp_path, SAMPLE.replace("-2, 2", "0, 0")),
    )
    strategy = {1: ["1/3", "2/3"], 2: ["1/3", "2/3"]}
    assert len({evaluate(game, strategy, exact=True).exact_guarantee for game in games}) == 1


def test_probabilities_too_long_to_add_exactly_stop_only_what_needs_their_sum(tmp_path):
    moves = 2000
    chances = [Fraction(10**300 // moves, 10**300 + 2 * k + 1) for k in range(moves)]
    listed = " ".join(f'"{k}" {chance}' for k, chance in enumerate(chances))
    leaves = 't "" 1 "" { 1 -1 }\n' * moves
    game = read_text(tmp_path, f'EFG 2 R "" {{ "A" "B" }} c "" 1 "" {{ {listed} }} 0\n{leaves}')
    assert evaluate(game, {}).guarantee == pytest.approx(1)
    write_game(game, tmp_path / "same.efg", lossless=True)
    assert listed in (tmp_path / "same.efg").read_text()
    with pytest.raises(GameError, match="more than 10,000 digits"):
        evaluate(game, {}, exact=True)
    with pytest.raises(GameError, match="more than 10,000 digits"):
        write_game(game, tmp_path / "portable.efg")


@pytest.mark.parametrize(("depth", "fits"), [(10, True), (2000, False)])
def test_payoffs_too_long_to_add_along_a_path_are_not_moved_to_the_leaves(tmp_path, depth, fits):
    nodes = (f'p "" 1 {k} "" {{ "a" }} {k} "" {{ 1/{10**300 + k} }}\n' for k in range(1, depth))
    game = read_text(tmp_path, 'EFG 2 R "" { "A" }\n' + "".join(nodes) + 't "" 0')
    with pytest.warns(GameWarning) if fits else pytest.raises(GameError, match="10,000 digits"):
        write_game(game, tmp_path / "portable.efg")


@pytest.mark.parametrize("level", ["[", '{"a":', '["]\\\\", "\\"]", '])
def test_deep_json_is_refused(tmp_path, level):
    (tmp_path / "result.json").write_text(level * 101)
    with pytest.raises(GameError, match="nested too deeply: more than 100 levels"):
        read_result(tmp_path / "result.json")


def test_brackets_in_json_strings_are_not_nesting(tmp_path):
    labels = ["\\", "[" * 200, '"' + "{" * 200, ""]
    entries = [{"infoset": k, "label": s, "probabilities": [1]} for k, s in enumerate(labels)]
    data = solve(read_text(tmp_path, SAMPLE)).to_dict() | {"strategy": entries}
    (tmp_path / "result.json").write_text(json.dumps(data))
    listed = read_result(tmp_path / "result.json").strategy.to_list()
    assert listed == [entry | {"actions": [""]} for entry in entries]
