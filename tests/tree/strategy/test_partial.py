"""Strategies as people write them."""

import json
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import (
    GameBuilder,
    GameError,
    GameWarning,
    abstract,
    evaluate,
    expected_value,
    game_from_arrays,
    solve,
)
from efgbnb.cli import main
from efgbnb.generators import kuhn
from tests.support.plain_games import build, random_plain, random_strategy
from tests.support.samples import EXAMPLES, uniform

KUHN = kuhn()
# It bets only the king, and so never faces a bet with it.
TIGHT = {1: [1, 0], 2: [1, 0], 3: [1, 0], 4: [1, 0], 5: [0, 1]}
SETS = [infoset for infoset in KUHN.infosets(1) if infoset.number in TIGHT]
FORMS = [
    TIGHT,
    {i.label: TIGHT[i.number] for i in SETS},
    {i.label: dict(zip(i.actions[::-1], TIGHT[i.number][::-1], strict=True)) for i in SETS},
    {i.label: i.actions[TIGHT[i.number].index(1)] for i in SETS},
    {number: {row.index(1): 1.0} for number, row in TIGHT.items()},
    {number: list(enumerate(row))[::-1] for number, row in TIGHT.items()},
    {"J": "check", 2: {"fold": "3/3"}, "3": [1, 0], 4: {0: 1, "call": 0}, "K": [("bet", 1)]},
    [{"infoset": number, "probabilities": row} for number, row in TIGHT.items()],
    [{"label": i.label, "probabilities": dict(enumerate(TIGHT[i.number]))} for i in SETS],
    {i.label: TIGHT[i.number] for i in SETS} | {i.label: [1, 0] for i in KUHN.infosets(2)},
]


def choices(labels, actions=("a", "b")):
    """Chance picks a set, and the action at position k pays k times that set's number."""
    builder = GameBuilder()
    nodes = builder.chance(builder.root, [f"1/{len(labels)}"] * len(labels))
    for number, node in enumerate(nodes, 1):
        for position, end in enumerate(builder.decision(node, 1, actions, number)):
            builder.leaf(end, number * position * len(labels))
    arrays = builder.build().to_arrays()
    arrays["infoset_label"] = np.array(["", *labels], object)[np.maximum(arrays["infoset"], 0)]
    return game_from_arrays(**arrays)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_the_same_strategy(form, tmp_path, capsys):
    text = json.dumps(form)
    for strategy in (form, json.loads(text)):
        assert evaluate(KUHN, strategy, exact=True).exact_guarantee == Fraction(-1, 3)
    (tmp_path / "mine.json").write_text(text)
    files = [str(EXAMPLES / "kuhn.efg"), str(tmp_path / "mine.json")]
    assert main(["evaluate", *files, "--exact", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["exact_guarantee"] == "-1/3"


def test_whatever_takes_a_strategy_takes_these():
    mine, whole, other = FORMS[3], TIGHT | {6: [0, 1]}, uniform(KUHN, 2)
    assert expected_value(KUHN, mine, other) == expected_value(KUHN, whole, other)
    assert solve(KUHN, initial=mine).status == "optimal"
    coarse = abstract(KUHN, {"J": "low", "Q": "low"}, by_part=r"^\w")
    lifted = coarse.lift({"low": "check", "low check bet": "fold", "K": "bet"})
    assert dict(lifted) == {n: tuple(row) for n, row in TIGHT.items()} | {6: (0.5, 0.5)}
    assert coarse.lift(coarse.project(mine)) == lifted


def reached(plain, player, strategy):
    if plain.player == player:
        yield plain.infoset
    weights = {0: plain.probabilities, player: strategy.get(plain.infoset)}.get(plain.player)
    for action, child in enumerate(plain.children):
        if weights is None or weights[action]:
            yield from reached(child, player, strategy)


def test_just_the_sets_that_chance_and_own_moves_rule_out_may_be_left_out():
    spared = 0
    for seed in range(25):
        game = build(plain := random_plain(seed))
        both = {player: random_strategy(game, player, seed) for player in (1, 2)}
        value = expected_value(game, both[1], both[2])
        for player, whole in both.items():
            needed = {number: whole[number] for number in reached(plain, player, whole)}
            spared += len(whole) - len(needed)
            assert expected_value(game, *(both | {player: needed}).values()) == pytest.approx(value)
            for number in needed:
                lacking = {key: row for key, row in needed.items() if key != number}
                with pytest.raises(GameError, match=f"set {number}, which it can reach"):
                    expected_value(game, *(both | {player: lacking}).values())
    assert spared > 5


def test_a_set_is_reached_however_unlikely_that_is():
    builder = GameBuilder()
    node = builder.root
    for number in (1, 2, 3):
        end, node = builder.decision(node, 1, ["stop", "go"], number)
        builder.leaf(end, 0)
    builder.leaf(node, 1)
    with pytest.raises(GameError, match="lacks player 1's information set 3"):
        evaluate(builder.build(), {1: [1, 1e-200], 2: [1, 1e-200]})


def test_the_other_keys_settle_whether_text_is_a_number_or_a_label():
    game = choices(["0", "1", "2"])
    assert evaluate(game, {"0": "a", "1": "b", "2": "a"}).response_value == pytest.approx(2)
    assert evaluate(game, {"1": "b", "2": "a", "3": "a"}).response_value == pytest.approx(1)
    game = choices(["x"], ["1", "2", "3"])
    assert evaluate(game, {1: {"2": 1, "3": 0}}).response_value == pytest.approx(1)
    assert evaluate(game, {1: {"2": 1, "0": 0}}).response_value == pytest.approx(2)


@pytest.mark.parametrize(
    ("labels", "actions", "strategy", "cause"),
    [
        ("21", "ab", {"1": "a", "2": "b"}, r"'1' may mean .* set 2 \('1'\) or .* set 1 \('2'\)"),
        ("xxx", "ab", {"x": "a"}, r"'x' may mean .* set 1 .* set 2 .* or 1 more; give its number"),
        ("xx", "ab", [{"label": "x", "probabilities": [1, 0]}], "'x', which 2 of player 1's"),
        ("x", "aa", {1: {"a": 1}}, "'a' may mean .* position 0 or .* position 1"),
        ("x", "aa", {1: "a"}, "'a' may mean"),
        ("x", "12", {1: {"1": 1}}, "'1' may mean the action '1' at .* or the action '2'"),
        ("x", "ab", {1: "a", "x": "a"}, "comes twice, as 1 and as 'x'"),
        ("x", "ab", {1: {"a": 0.5, 0: 0.5}}, "'a' at position 0 comes twice"),
        ("x", "ab", {1: {"a": 1, "c": 0}}, r"no action 'c'; the actions are \['a', 'b'\]"),
        ("x", "ab", {1: {-1: 1}}, "no action -1"),
        ("x", "ab", {1: {"a": 0.5}}, "sum to 0.5"),
        ("x", "ab", {True: "a"}, "not True"),
        (["high card"], "ab", {"high-card": "a"}, "did you mean 'high card'"),
        ("x", "ab", [{"infoset": 1}], 'entry 0 needs "probabilities"'),
        ("x", "ab", [{"infoset": 1, "actions": ["b", "a"], "probabilities": [1, 0]}], "order"),
        ("x", "ab", {"format": "efgbnb-result", "version": 1}, "read_result"),
    ],
)
def test_an_ambiguous_key_is_an_error(labels, actions, strategy, cause):
    with pytest.raises(GameError, match=cause):
        evaluate(choices(list(labels), list(actions)), strategy)


def test_a_stray_key_is_not_dropped_with_the_other_players():
    with pytest.raises(GameError, match="no information set with that label"):
        evaluate(KUHN, FORMS[-1] | {"A": [1, 0]})


def test_numbers_that_may_be_openspiels_and_cannot_be_worked_out_draw_a_warning():
    both = {i.label: {"0": 1.0} for player in (1, 2) for i in KUHN.infosets(player)}
    with pytest.warns(GameWarning, match="read as positions"):
        assert evaluate(KUHN, both, exact=True).exact_guarantee == -1
