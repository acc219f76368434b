import pickle
import sys
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import (
    GameBuilder,
    GameError,
    GameWarning,
    evaluate,
    expected_value,
    game_from_arrays,
    read_game,
    solve,
    write_game,
)
from tests.support.plain_games import build, random_plain, random_strategy, value
from tests.support.samples import SAMPLE, example, read_text

NAN = float("nan")

# The game of `SAMPLE`, breadth first.
ARRAYS = {
    "parent": [-1, 0, 0, 1, 1, 2, 2, 4, 4, 6, 6],
    "player": [0, 1, 1, -1, 2, -1, 2, -1, -1, -1, -1],
    "infoset": [-1, 1, 2, -1, 1, -1, 1, -1, -1, -1, -1],
    "probability": [NAN, 0.25, 0.75, *[NAN] * 8],
    "payoffs": [0, 0, 0, 1.5, 0, -1 / 3, 0, 1, 4, 1, -2],
}
ACTION = [-1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1]
MOVES = ["", "high", "low", *["check", "bet"] * 2, *["fold", "call"] * 2]
SETS = [None, "strong", "weak", None, "facing", None, "facing", None, None, None, None]


def sample(**changes):
    return game_from_arrays(**ARRAYS | changes)


def changed(name, entries, dtype=None, base=None):
    items = list(ARRAYS[name] if base is None else base)
    for index, item in entries.items():
        items[index] = item
    return {name: items if dtype is None else np.array(items, dtype=dtype)}


def shuffled(arrays, seed):
    order = np.random.default_rng(seed).permutation(len(arrays["parent"]))
    moved = {k: v[order] if isinstance(v, np.ndarray) else v for k, v in arrays.items()}
    return moved | {"parent": np.append(np.argsort(order), -1)[moved["parent"]]}


def listed(arrays):
    return {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in arrays.items()}


def lottery(probabilities):
    moves = len(probabilities)
    return game_from_arrays(
        parent=[*[moves] * moves, -1],
        player=np.zeros(moves + 1, dtype=int),
        probability=np.append(probabilities, probabilities[:1]),
        payoffs=[1, *[0] * moves],
    )


def test_arrays_make_the_game_that_the_file_does(tmp_path):
    game, read = sample(infoset=SETS, action_label=MOVES), read_text(tmp_path, SAMPLE)
    assert (game.infosets(1), game.infosets(2)) == (read.infosets(1), read.infosets(2))
    assert (game.num_nodes, game.num_leaves, game.depth) == (11, 6, 3)
    assert game.players == ("Player 1", "Player 2")
    for player in (1, 2):
        assert solve(game, player).lower_bound == pytest.approx(solve(read, player).lower_bound)


@pytest.mark.parametrize("seed", range(40))
def test_nodes_in_any_order_make_the_same_game(seed):
    plain = random_plain(seed)
    arrays = build(plain).to_arrays(exact=True)
    game = game_from_arrays(**shuffled(arrays, seed))
    assert listed(game.to_arrays(exact=True)) == listed(arrays)
    first, second = random_strategy(game, 1, seed), random_strategy(game, 2, seed + 1)
    for made in (game, game_from_arrays(**shuffled(game.to_arrays(labels=False), seed))):
        expected = float(value(plain, {1: first, 2: second}))
        assert expected_value(made, first, second) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["kuhn", "forgetful-leduc", "absent-minded-driver"])
def test_a_game_survives_arrays_pickle_and_a_file(name, tmp_path):
    original = example(name)
    game = pickle.loads(pickle.dumps(game_from_arrays(**original.to_arrays())))
    assert (game.title, game.comment) == (original.title, original.comment)
    assert (game.players, game.infosets(1)) == (original.players, original.infosets(1))
    write_game(game, tmp_path / "game.efg", lossless=True)
    assert listed(read_game(tmp_path / "game.efg").to_arrays()) == listed(original.to_arrays())


def test_the_way_back_is_in_preorder_and_marks_what_does_not_apply(tmp_path):
    arrays = listed(read_text(tmp_path, SAMPLE.replace('t "" 5', 't "end" 5')).to_arrays())
    assert arrays["parent"] == [-1, 0, 1, 1, 3, 3, 0, 6, 6, 8, 8]
    assert arrays["player"] == [0, 1, -1, 2, -1, -1, 1, -1, 2, -1, -1]
    assert arrays["infoset"] == [-1, 1, -1, 1, -1, -1, 2, -1, 1, -1, -1]
    assert arrays["action"] == [-1, 0, 0, 1, 0, 1, 1, 0, 1, 0, 1]
    assert arrays["probability"] == [1, 0.25, 1, 1, 1, 1, 0.75, 1, 1, 1, 1]
    assert arrays["payoffs"][:3] == [[0, 0], [0, 0], [1.5, -1.5]]
    assert arrays["infoset_label"][:4] == ["deal", "strong", "", "facing"]
    assert arrays["action_label"][:3] == ["", "high", "check"]
    assert arrays["node_label"][-2:] == ["", "end"]
    assert listed(game_from_arrays(**arrays).to_arrays()) == arrays


def test_a_game_shares_no_memory_with_arrays():
    given = sample().to_arrays()
    game, before = game_from_arrays(**given), listed(given)
    for arrays in (given, game.to_arrays()):
        for array in arrays.values():
            if isinstance(array, np.ndarray):
                array.fill(7)
    assert listed(game.to_arrays()) == before


@pytest.mark.parametrize("dtype", ["i1", "i2", ">i4", "i8", object])
def test_any_integer_type_and_layout_will_do(dtype):
    strided = {k: np.repeat(ARRAYS[k], 2).astype(dtype)[::2] for k in list(ARRAYS)[:3]}
    payoffs = np.asfortranarray(np.outer(ARRAYS["payoffs"], [1, -1]))
    assert listed(sample(**strided, payoffs=payoffs).to_arrays()) == listed(sample().to_arrays())


def test_numbers_and_labels_have_defaults():
    assert sample(infoset=[label or NAN for label in SETS]).infosets(2)[0].label == "facing"
    assert sample().infosets(2) == ((1, "", ("1", "2")),)
    assert [infoset.number for infoset in sample(infoset=None).infosets(2)] == [1, 2]
    assert sample(**changed("infoset", {1: 2**62, 2: 0})).infosets(1)[0].number == 2**62
    game = sample(action=[None, 1, 0, 7, 3, 7, 3, 0, 1, 0, 1], infoset=np.array(SETS, dtype=str))
    assert game.infosets(1) == ((1, "weak", ("3", "7")), (2, "strong", ("3", "7")))


def test_a_game_may_have_one_node_or_any_number_of_players():
    alone = game_from_arrays(parent=[-1], player=[-1], payoffs=[3], players=["Ann"])
    assert solve(alone).lower_bound == pytest.approx(3)
    for exact in (False, True):
        assert game_from_arrays(**alone.to_arrays(exact=exact)).to_arrays()["payoffs"] == [[3]]
    three = sample(**changed("player", {2: 3}), payoffs=np.ones((11, 3)))
    assert [len(three.infosets(player)) for player in (1, 2, 3)] == [1, 1, 1]


def test_strings_objects_and_large_integers_are_exact():
    game = sample(
        **changed("probability", {0: None, 1: "1/3", 2: Fraction(2, 3)}),
        **changed("payoffs", {3: "1/7", 5: "-1/3"}),
    )
    found = evaluate(game, {1: [1, 0], 2: [1, 0]}, exact=True)
    assert found.exact_guarantee == Fraction(1, 21) - Fraction(2, 9)
    assert game.to_arrays(exact=True)["payoffs"][2].tolist() == [Fraction(1, 7), Fraction(-1, 7)]
    large = game_from_arrays(parent=[-1], player=[0], payoffs=np.array([2**60 + 1]))
    assert evaluate(large, {}, exact=True).exact_guarantee == 2**60 + 1


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64, np.longdouble])
def test_the_noise_of_a_float_type_is_renormalised_silently(dtype):
    game = lottery(np.ones(7, dtype=dtype) / 7)
    assert evaluate(game, {}, exact=True).exact_guarantee == Fraction(1, 7)
    assert evaluate(game_from_arrays(**game.to_arrays()), {}).guarantee == pytest.approx(1 / 7)


@pytest.mark.parametrize(
    ("row", "accepted"),
    [
        ([0.33] * 3, True),
        ([0.333333] * 3, True),
        ([0.66, 0.33, 2e-2], True),
        (["0.33"] * 3, True),
        (["3.3e-1"] * 3, True),
        (["0.3300"] * 3, False),
        (["33/100"] * 3, False),
        ([0.3] * 3, False),
        ([0.499, 0.491], False),
    ],
)
def test_rounded_probabilities_follow_the_builders_rule(row, accepted):
    builder = GameBuilder()
    for make in (lambda: lottery(row), lambda: builder.chance(builder.root, row)):
        with (
            pytest.warns(GameWarning, match="by rounding")
            if accepted
            else pytest.raises(GameError, match="not 1")
        ):
            make()


def chain(depth):
    """Node 2k decides, and its children are the leaf 2k + 1 and the next decision."""
    node = np.arange(2 * depth + 1)
    return {
        "parent": np.maximum((node - 1) // 2 * 2, -1),
        "player": node // 2 % 2 + 1,
        "infoset": node,
        "action": (node + 1) % 2,
        "payoffs": np.where(node % 2, np.where(node // 2 % 2, 1.0, -1.0), 0) * (node + 1),
        "action_label": np.array(["go", "stop"])[node % 2],
    }


def test_a_very_deep_tree_goes_there_and_back():
    game = game_from_arrays(**shuffled(chain(150_000), 0))
    assert (game.depth, game.num_leaves) == (150_000, 150_001)
    back, given = game.to_arrays(), chain(150_000)
    assert np.array_equal(back["parent"], given["parent"])
    assert np.array_equal(back["payoffs"], np.outer(given["payoffs"], [1, -1]))


def test_the_python_lines_that_run_do_not_grow_with_the_game():
    def lines(depth):
        arrays, events = chain(depth), []

        def trace(frame, event, _):
            events.append(event)
            return trace

        previous = sys.gettrace()
        sys.settrace(trace)
        try:
            game = game_from_arrays(**game_from_arrays(**arrays).to_arrays())
            response = evaluate(game, np.full((depth // 2, 2), 0.5)).response
            evaluate(game, response)
            solve(game, 2, time_limit=0, initial=response.to_array(flat=True))
        finally:
            sys.settrace(previous)
        return len(events)

    lines(10)
    assert lines(10_000) < lines(10) + 2000


FAULTS = [
    ({"parent": []}, r"parent must be a flat array .* shape is \(0,\)"),
    ({"parent": None}, r"parent must be a flat array .* shape is \(\)"),
    ({"parent": [[-1], [0, 0]]}, "parent is not an array"),
    ({"player": [0, 1]}, r"player must have the shape \(11,\).* is \(2,\)"),
    ({"node_label": "abcdefghijk"}, r"node_label must have the shape \(11,\)"),
    ({"payoffs": np.zeros((2, 11))}, r"payoffs must have the shape .* is \(2, 11\)"),
    ({"payoffs": np.zeros((11, 0))}, r"payoffs must have the shape .* is \(11, 0\)"),
    ({"players": 3}, "payoffs must have a column for each of 3"),
    ({"players": 2, "payoffs": np.zeros((11, 1))}, "payoffs must have a column for each of 2"),
    ({"players": 0}, "players is empty"),
    ({"title": 5}, "title must be a string"),
    (changed("parent", {}, float), r"parent must hold integers.*float64 and parent\[0\] is -1.0"),
    (changed("parent", {3: NAN}), r"parent\[3\] is nan"),
    (changed("infoset", {4: 1.5}), r"infoset\[4\] is 1.5, which is not an integer"),
    (changed("player", {}, bool), "player must hold integers, but its dtype is bool"),
    (changed("parent", {3: 2**32 + 1}), r"parent\[3\] is 4294967297, which overflows 32 bits"),
    (changed("parent", {3: -(10**5000)}), r"parent\[3\] is .*overflows"),
    ({"infoset": np.full(11, 2**63, dtype=np.uint64)}, r"infoset\[0\] .* overflows 64 bits"),
    ({"player": np.ma.masked_equal(ARRAYS["player"], 2)}, r"player\[4\] is masked"),
    (changed("parent", {3: 11}), r"parent\[3\] is 11, but the nodes are 0 to 10"),
    (changed("parent", {3: -2}), r"parent\[3\] is -2"),
    (changed("parent", {5: -1}), r"parent\[0\] and parent\[5\] are both -1"),
    (changed("parent", {0: 0}), r"parent\[0\] is 0, .* own ancestor; the root's parent must be"),
    (changed("parent", {3: 7, 4: 8}), r"parent\[4\] is 8, which makes node 4 its own ancestor"),
    (changed("player", {4: 3}), r"player\[4\] is 3, .* the players are 1 to 2"),
    (changed("player", {0: -1}), r"player\[0\] is -1, .* chance is 0"),
    (changed("infoset", {4: -1}), r"infoset\[4\] is negative or missing"),
    (changed("infoset", {4: None}, base=SETS), r"infoset\[4\] is negative or missing"),
    (changed("infoset", {4: 1}, base=SETS), r"infoset\[4\] is 1, which is not a string"),
    (changed("parent", {9: 4}), r"infoset\[4\] and infoset\[6\] .* have 3 and 1 children"),
    ({"infoset": SETS, "infoset_label": SETS}, "infoset_label cannot be given too"),
    (changed("infoset_label", {6: "x"}, base=SETS), r"infoset_label\[6\] is 'x'"),
    (changed("action", {8: 0}, base=ACTION), r"action\[7\] and action\[8\] are both 0"),
    (changed("action", {8: -1}, base=ACTION), r"action\[8\] is negative"),
    (changed("action", {10: 2}, base=ACTION), r"action\[8\] is 1 and action\[10\] is 2"),
    (changed("action_label", {9: "\x1b"}, base=MOVES), r"action_label\[9\] is '\\x1b'; if sib"),
    (changed("action_label", {9: "\ud800"}, base=MOVES), r"action_label\[9\] .* valid Unicode"),
    (changed("action_label", {9: {}}, base=MOVES), r"action_label\[9\] is {}, which is not a str"),
    ({"node_label": np.arange(11)}, r"node_label\[0\] is 0, which is not a string"),
    ({"probability": None}, r"player\[0\] is 0, which is chance .* no probability"),
    (changed("probability", {2: NAN}), r"probability\[2\] is NaN"),
    (changed("probability", {2: None}), r"probability\[2\] is NaN or missing"),
    (changed("probability", {1: -1, 2: 2}), r"probability\[1\] is -1, which is negative"),
    (changed("probability", {2: np.inf}), r"probability\[2\] is inf"),
    (changed("probability", {2: 0.5}), r"probability\[1\] .* chance node 0, sum to 0.75, not 1"),
    (changed("probability", {1: 1e308, 2: 1e308}), "sum to inf"),
    (changed("probability", {2: "3/0"}), r"probability\[2\]: '3/0' divides by zero"),
    (changed("payoffs", {4: NAN}), r"payoffs\[4\] is NaN"),
    (changed("payoffs", {3: 1e-310}), r"payoffs\[3\] is 1e-310, which is outside the range"),
    (changed("payoffs", {3: "1e4000"}, np.longdouble), r"payoffs\[3\] .*outside the range"),
    (changed("payoffs", {3: 10**5000}), r"payoffs\[3\] .* too long"),
    (changed("payoffs", {3: 1j}), "payoffs must hold numbers, but its dtype is complex"),
    ({"payoffs": [[0, 0]] * 10 + [[1, -np.inf]]}, r"payoffs\[10, 1\] is -inf"),
    ({"payoffs": [[0, 0]] * 10 + [[1, "x"]]}, r"payoffs\[10, 1\]: 'x' is not a finite number"),
]


@pytest.mark.parametrize(("changes", "cause"), FAULTS, ids=range(len(FAULTS)))
def test_an_invalid_array_is_named_with_its_entry(changes, cause):
    with pytest.raises(GameError, match=cause):
        sample(**changes)


def test_damaged_arrays_give_a_sound_game_or_an_error():
    rng, whole, refused = np.random.default_rng(0), example("kuhn").to_arrays(labels=False), 0
    for _ in range(1000):
        name = rng.choice(["parent", "player", "infoset", "action", "probability"])
        array = whole[name].copy()
        array[rng.integers(len(array), size=2)] = rng.integers(-2, rng.choice([3, 60]), size=2)
        try:
            game = game_from_arrays(**whole | {name: array})
        except GameError:
            refused += 1
        else:
            assert game.num_nodes == len(array)
    assert 300 < refused < 950
