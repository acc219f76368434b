"""Buckets for a part of the labels, and mappings that look as if they were meant so."""

import json
import re

import pytest

from efgbnb import (
    GameBuilder,
    GameError,
    GameWarning,
    abstract,
    game_from_arrays,
    poker,
    write_game,
)
from efgbnb.cli import main
from efgbnb.generators import kuhn

CARDS = {"J": "low", "Q": "low", "K": "high"}


def labelled(*labels):
    builder = GameBuilder()
    for node in builder.chance(builder.root, [f"1/{len(labels)}"] * len(labels)):
        for end in builder.decision(node, 1, ["a", "b"]):
            builder.leaf(end, 0)
    arrays = builder.build().to_arrays()
    arrays["infoset_label"][arrays["player"] == 1] = labels
    return game_from_arrays(**arrays)


def merged(labels, merge, pattern):
    return list(abstract(labelled(*labels), merge, by_part=pattern).merged_into.values())


@pytest.fixture
def command(tmp_path, capsys):
    def run(game, content, *flags):
        write_game(game, tmp_path / "game.efg", lossless=True)
        (tmp_path / "map.csv").write_text(content)
        files = [str(tmp_path / name) for name in ("game.efg", "map.csv")]
        status = main(["abstract", *files, "--json", "-q", "--epsilon", "1e-7", *flags])
        out, err = capsys.readouterr()
        return status, out and json.loads(out), err

    return run


@pytest.mark.parametrize(
    ("labels", "merge", "pattern", "groups"),
    [
        (["J a", "Q a", "K a", "J b", "Q b"], CARDS, r"^\w+", [1, 1, 2, 3, 3]),
        (["J a", "Q a", "K a", "", ""], {"J": "Q", "K": None}, r"^\w+", [1, 1, 2, 3, 4]),
        (["J J", "Q J", "J Q"], {"J": 0, "Q": 0}, r"^\w+", [1, 1, 2]),
        (["J J", "Q J", "J Q"], {"J": 0, "Q": 0}, re.compile(r"\w"), [1, 1, 1]),
        (["pot 1 card 1", "pot 1 card 2", "pot 2 card 1"], {1: 0, 2: 0}, r"card (\d)", [1, 1, 2]),
        (["ab", "cd"], {"a": "1", "b": "12", "c": "11", "d": "2"}, ".", None),
    ],
)
def test_sets_merge_if_their_labels_are_equal_but_for_the_parts(labels, merge, pattern, groups):
    if groups is None:
        with pytest.warns(GameWarning, match="nothing is merged"):
            assert merged(labels, merge, pattern) == [1, 2]
    else:
        assert merged(labels, merge, pattern) == groups


@pytest.mark.parametrize(
    ("labels", "merge", "pattern", "cause"),
    [
        (["J a", "Q a"], CARDS, r"^\w+", r"has the part 'K'; '\^\\w\+' finds 'J', 'Q'"),
        (["J", "J", "Q"], {"J": 0, "Q": 0}, ".", r"set 1 \('J'\) and .* set 2 .* the same label"),
        (["J", "Q"], {"J": 1, "Q": "1"}, ".", "written alike"),
        (["1", "2"], {1: "a", "1": "b"}, ".", "two buckets"),
        (["J", "Q"], CARDS, "(", "not a regular expression"),
        (["J a", "Q a"], CARDS, None, r"label 'J'. To map by that part .* by_part=r'\^\\w\+'"),
    ],
)
def test_a_mapping_that_does_not_fit_is_refused(labels, merge, pattern, cause):
    with pytest.raises(GameError, match=cause):
        merged(labels, merge, pattern)


def test_it_is_for_mappings_and_trees():
    with pytest.raises(TypeError, match="must be a mapping"):
        abstract(kuhn(), str, by_part=".")
    with pytest.raises(TypeError, match="regular expression"):
        abstract(kuhn(), CARDS, by_part=True)
    with pytest.raises(GameError, match="explicit games"):
        abstract(poker.game("kuhn"), [None], by_part=".")


@pytest.mark.parametrize(
    "labels",
    [
        ["J", "Q", "J check", "Q check"],
        ["J", "Q", "check, J", "check, Q"],
        ["0", "1", "0pb", "1pb"],
        ["Js", "Qs", "Jscr", "Qscr"],
    ],
)
def test_a_mapping_that_matches_in_part_draws_a_warning_whose_advice_works(labels):
    merge = dict.fromkeys(labels[:2], "low")
    with pytest.warns(GameWarning, match="matches only in part") as caught:
        assert merged(labels, merge, None) == [1, 1, 2, 3]
    advice = re.search(r"by_part=r'(.*?)'", str(caught[0].message))[1]
    assert merged(labels, merge, advice) == [1, 1, 2, 2]
    assert merged(labels, merge | dict.fromkeys(labels[2:]), None) == [1, 1, 2, 3]


def test_a_longer_number_is_no_match():
    assert merged(["s1", "s2", "s10", "s20"], {"s1": 0, "s2": 0}, None) == [1, 1, 2, 3]


@pytest.mark.parametrize(
    "content",
    ["card;bucket\nJ;weak\nQ;weak\nK;strong\n", "Q,J\nJ,\n", '{"weak": ["J", "Q"], "x": ["K"]}'],
)
def test_a_table_of_cards(command, content):
    status, report, warnings = command(kuhn(), content, "--by-part", r"^\w+")
    assert (status, warnings) == (0, "")
    assert report["least"]["lower"] == pytest.approx(1 / 18, abs=1e-6)
    assert re.search("only in part|nothing is merged", command(kuhn(), content)[2])


def test_cards_that_are_numbers_are_not_taken_for_sets_in_silence(command):
    game, table = labelled("1 a", "1 b", "2 a", "2 b"), "card,bucket\n1,low\n2.0,low\n"
    assert "only in part" in command(game, table)[2]
    assert command(game, table, "--by-part", r"\d")[1]["abstract_game"]["infosets"] == 2
    status, _, error = command(game, table + "3,low\n", "--by-part", r"\d")
    assert status == 2
    assert "line 4: no label of player 1 has the part '3'" in error
