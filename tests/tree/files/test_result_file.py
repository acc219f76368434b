import json

import pytest

from efgbnb import GameError, Limits, read_result, solve, write_result
from tests.support.samples import SAMPLE, read_text


@pytest.fixture
def result(tmp_path):
    game = read_text(tmp_path, SAMPLE.replace("facing", '♠ \\"007\\"\n'))
    return solve(game, 2, time_limit=60, seed=2**63 + 1)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "result.json"


@pytest.mark.parametrize("name", ["result.json", "result.json.gz"])
def test_a_result_loads_back_whole(result, tmp_path, name):
    write_result(result, tmp_path / name)
    loaded = read_result(tmp_path / name)
    assert loaded == result
    assert loaded.to_dict() == result.to_dict()


def test_a_result_is_read_within_the_limits_given(result, path):
    write_result(result, path)
    size = path.stat().st_size
    assert read_result(path, limits=Limits(max_data_size=(size + 1) / 1e6)) == result
    with pytest.raises(GameError, match="raise --max-data-size"):
        read_result(path, limits=Limits(max_data_size=(size - 1) / 1e6))


def test_the_file_is_the_results_dictionary(result, path):
    write_result(result, path)
    assert json.loads(path.read_text(encoding="ascii")) == result.to_dict()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_another_program_loads(result, path, encoding):
    data = result.to_dict() | {"note": "added", "player": 2.0}
    data["settings"] |= {"time_limit": 60, "added_later": True}
    path.write_text(json.dumps(data, indent=4, sort_keys=True, ensure_ascii=False), encoding)
    assert read_result(path) == result


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda d: d.pop("format"), "not an efgbnb result"),
        (lambda d: d.update(version=3), "format version 3.*upgrade efgbnb"),
        (lambda d: d.update(version=2), "locked is missing"),
        (lambda d: d.update(locked=[2, 2]), "locked must list"),
        (lambda d: d.update(version="1"), 'version must be a whole number, not "1"'),
        (lambda d: d.update(status="fine"), 'status "fine" is unknown'),
        (lambda d: d.update(player=True), "player must be a whole number, not true"),
        (lambda d: d.update(player=3), "player must be 1 or 2"),
        (lambda d: d.pop("upper_bound"), "upper_bound is missing"),
        (lambda d: d.update(lower_bound=float("nan")), "lower_bound must be a finite number"),
        (lambda d: d.update(lower_bound=10**400), "lower_bound must be a finite number"),
        (lambda d: d.update(lower_bound=99), "lower_bound is above upper_bound"),
        (lambda d: d.update(nodes=-1), "cannot be negative"),
        (lambda d: d["settings"].update(threads=0), "settings: threads must be"),
        (lambda d: d["settings"].update(epsilon=10**400), "settings: "),
        (lambda d: d.update(history=[3]), r"history\[0\] must be an object, not 3"),
        (lambda d: d["strategy"].append(d["strategy"][0]), "information set 1 comes twice"),
        (lambda d: d["strategy"][0].update(probabilities=[1]), "1 probabilities for 2 action"),
        (lambda d: d["strategy"][0].update(probabilities=[0.5, 0.4]), "sum to 1"),
        (lambda d: d["strategy"][0].update(label=7), r"strategy\[0\].label must be a string"),
    ],
)
def test_a_damaged_result_is_refused_with_the_cause(result, path, damage, cause):
    data = result.to_dict()
    damage(data)
    path.write_text(json.dumps(data))
    with pytest.raises(GameError, match=rf"result\.json: .*{cause}"):
        read_result(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the file is empty"),
        (SAMPLE, "this is a game"),
        ("[]", "not an efgbnb result"),
        ('{"a": 1,\n"b": [', "line 2, .*cut short"),
        ('{"a": 1,}', "no comma may follow the last item"),
        ("// note\n{}", "JSON has no comments"),
        ("```json\n{}\n```", "at '```json'"),
        ('{"a": 1, "a": 2}', 'the key "a" comes twice'),
        ("[" * 100_000, "nested too deeply"),
        ("9" * 10_000, "too long"),
    ],
    ids=range(10),
)
def test_a_foreign_file_is_refused_with_the_cause(path, text, cause):
    path.write_text(text)
    with pytest.raises(GameError, match=cause):
        read_result(path)
