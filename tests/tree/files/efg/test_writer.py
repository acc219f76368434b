import gzip
import warnings
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import (
    GameBuilder,
    GameWarning,
    evaluate,
    expected_value,
    game_from_arrays,
    read_game,
    write_game,
)
from efgbnb.tree.files import portable
from tests.support.plain_games import build, random_plain, random_strategy
from tests.support.samples import SAMPLE, read_text

AWKWARD = ['say "hi"', "end\\", "a\\\\b", '\\"', "two\r\nlines", " é  \t♠ ", "", "", "x", "x", "}"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "written.efg"


def awkward_game():
    builder = GameBuilder([AWKWARD[0], "}"], title=AWKWARD[1], comment=AWKWARD[3])
    for payoff, node in enumerate(builder.decision(builder.root, 1, AWKWARD, AWKWARD[5])):
        builder.leaf(node, payoff)
    return builder.build()


def lottery(probabilities, payoffs):
    builder = GameBuilder()
    for node, payoff in zip(builder.chance(builder.root, probabilities), payoffs, strict=True):
        builder.leaf(node, payoff)
    return builder.build()


def exact_value(game):
    return evaluate(game, {}, exact=True).exact_guarantee


def open_spiel_value(path, strategies):
    """Player 1's payoff in OpenSpiel's reading of the file."""

    def value(state):
        if state.is_terminal():
            return state.returns()[0]
        if state.is_chance_node():
            moves = state.chance_outcomes()
        else:
            number = int(state.information_state_string().split("-")[2])
            row = strategies[state.current_player()][number]
            moves = zip(state.legal_actions(), row, strict=True)
        return sum(float(weight) * value(state.child(action)) for action, weight in moves)

    pyspiel = pytest.importorskip("pyspiel")
    return value(pyspiel.load_efg_game(path.read_text(encoding="utf-8")).new_initial_state())


@pytest.mark.parametrize("lossless", [False, True])
def test_a_plain_game_is_written_as_it_was_read(tmp_path, path, lossless):
    write_game(read_text(tmp_path, SAMPLE), path, lossless=lossless)
    assert path.read_text() == SAMPLE


def test_the_suffix_gz_compresses(tmp_path):
    write_game(read_text(tmp_path, SAMPLE), tmp_path / "game.efg.gz")
    assert gzip.decompress((tmp_path / "game.efg.gz").read_bytes()).decode() == SAMPLE


@pytest.mark.parametrize("seed", range(25))
def test_a_random_game_stays_the_same_for_us_and_for_open_spiel(path, seed):
    game = build(random_plain(seed))
    strategies = [random_strategy(game, player, seed) for player in (1, 2)]
    exact = evaluate(game, strategies[0], exact=True, refine_opponent=True).exact_guarantee

    write_game(game, path, lossless=True)
    found = evaluate(read_game(path), strategies[0], exact=True, refine_opponent=True)
    assert found.exact_guarantee == exact

    with warnings.catch_warnings(action="ignore"):
        write_game(game, path)
    ranked = [dict(enumerate((own[n] for n in sorted(own)), 1)) for own in strategies]
    found = evaluate(read_game(path), ranked[0], exact=True, refine_opponent=True)
    assert found.exact_guarantee == exact
    assert open_spiel_value(path, ranked) == pytest.approx(expected_value(game, *strategies))


def test_lossless_writing_keeps_every_label(path):
    game = awkward_game()
    write_game(game, path, lossless=True)
    back = read_game(path)
    assert (back.title, back.comment, back.players) == (game.title, game.comment, game.players)
    assert back.infosets(1) == game.infosets(1)


def test_awkward_labels_are_made_plain_and_distinct(path):
    with pytest.warns(GameWarning, match="labels"):
        write_game(awkward_game(), path)
    assert read_game(path).infosets(1)[0].actions == (
        *("say 'hi'", "end/", "a/\\b", "\\'", "two lines", "\\xe9 \\u2660"),
        *("#1", "#2", "x", "x #2", "}"),
    )
    for chosen in range(len(AWKWARD)):
        row = [action == chosen for action in range(len(AWKWARD))]
        assert open_spiel_value(path, [{1: row}]) == chosen


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        ("3/4 } 0", '3/4 } 9 "" { 1, -1 }', "payoffs on inner nodes"),
        ('1 2 "weak"', '1 7 "weak"', "renumbered"),
        ('"weak"', '"strong"', "labels of information sets were numbered, as in 'strong #2'"),
        ('t ""', 't "end"', "labels of nodes"),
        ('"high"', '"low"', "labels of actions"),
        ("Ann", "Zoë", "respelled"),
        ("-1/3, 1/3", "-1/30000000000, 1/30000000000", "rounded"),
    ],
)
def test_each_change_has_one_warning_and_is_not_needed_twice(tmp_path, path, old, new, change):
    game = read_text(tmp_path, SAMPLE.replace(old, new))
    with pytest.warns(GameWarning, match=change) as caught:
        write_game(game, path)
    assert [warning.filename for warning in caught] == [__file__]
    write_game(read_game(path), tmp_path / "again.efg")
    assert (tmp_path / "again.efg").read_text() == path.read_text()


def test_numbers_are_respelled_exactly_where_they_can_be(path):
    game = lottery([1 / 3] * 3, [1e22, "+.5e-1", Fraction(1, 2**40)])
    write_game(game, path)
    assert "+" not in path.read_text()
    assert '{ "1" 1/3 "2" 1/3 "3" 1/3 }' in path.read_text()
    assert exact_value(read_game(path)) == exact_value(game)
    assert open_spiel_value(path, []) == pytest.approx(1e22 / 3)


def test_rounded_probabilities_still_sum_to_exactly_one(path):
    tiny = Fraction(1, 3**30)
    game = lottery([tiny, tiny, 1 - 2 * tiny], [1, 2, 3])
    with pytest.warns(GameWarning, match="rounded"):
        write_game(game, path)
    line = next(line for line in path.read_text().splitlines() if line.startswith("c"))
    assert sum(map(Fraction, line.split("{")[1].split()[1:6:2])) == 1
    assert abs(exact_value(read_game(path)) - exact_value(game)) < 1e-25
    write_game(game, path, lossless=True)
    assert exact_value(read_game(path)) == exact_value(game)


@pytest.mark.parametrize("lossless", [False, True])
def test_a_number_without_a_spelling_means_its_shortest_decimal(path, lossless):
    game = game_from_arrays(
        parent=[-1, 0, 0], player=[0] * 3, probability=[1, 0.1, 0.9], payoffs=[0, 0.3, 1e22]
    )
    write_game(game, path, lossless=lossless)
    assert exact_value(game) == exact_value(read_game(path)) == Fraction(3, 100) + 9 * 10**21


def test_a_float_is_written_as_python_spells_it(path):
    rng = np.random.default_rng(0)
    payoffs = [0.0, 5.0, 1e-4, 9.999e-5, 1e15, 2.0**53 + 2, 9999999999999998.0, 1e16, -2.3e-308]
    payoffs += (rng.normal(size=300) * 10.0 ** rng.integers(-25, 25, 300)).tolist()
    parent = [-1] + [0] * len(payoffs)
    game = game_from_arrays(
        parent=parent, player=[1] * len(parent), payoffs=[0, *payoffs], players=1
    )
    write_game(game, path, lossless=True)
    leaves = [line for line in path.read_text().splitlines() if line.startswith("t")]
    assert [line.split()[-2] for line in leaves] == list(map(repr, payoffs))


def test_full_precision_floats_are_written_without_a_fraction(path, monkeypatch):
    """Fractions take a hundred times as long, which is minutes on a million nodes."""
    rng, parent = np.random.default_rng(0), (np.arange(121) - 1) // 3
    probability = np.append(1, rng.dirichlet([1] * 3, 40))
    payoffs = rng.normal(size=121) * 10.0 ** rng.integers(-20, 20, 121)
    for paid in (payoffs, payoffs * (np.arange(121) >= 40)):
        game = game_from_arrays(
            parent=parent, player=0 * parent, payoffs=paid, probability=probability
        )
        with monkeypatch.context() as patch, warnings.catch_warnings(action="ignore"):
            patch.setattr(portable, "_exactly", None)
            write_game(game, path)
        assert "+" not in path.read_text()
        assert abs(exact_value(read_game(path)) / exact_value(game) - 1) < 1e-17
