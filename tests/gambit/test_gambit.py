import io
import sys
from fractions import Fraction

import pygambit
import pytest

from efgbnb import GameError, GameWarning, evaluate, refine, solve, write_game
from efgbnb.gambit import export_profile, import_game, import_profile
from tests.support.samples import EXAMPLES, SAMPLE, chain, example, read_text

KUHN = EXAMPLES / "kuhn.efg"


def parsed(text):
    return pygambit.read_efg(io.StringIO(text))


def listed(game):
    return {k: list(map(str, v)) for k, v in game.to_arrays(exact=True).items()}


def payoff(profile, player):
    return profile.payoff(list(profile.game.players)[player - 1])


@pytest.mark.parametrize("name", ["kuhn", "forgetful-leduc", "absent-minded-driver"])
def test_the_import_is_the_game_that_gambit_writes(name, tmp_path):
    source = pygambit.read_efg(EXAMPLES / f"{name}.efg")
    assert listed(import_game(source)) == listed(read_text(tmp_path, source.to_efg()))


def test_numbers_stay_exact_and_inner_payoffs_count():
    tiny = Fraction(1, 10**40)
    text = SAMPLE.replace("1.5, -1.5", f"1.5{'0' * 38}1, -1.5{'0' * 38}1")
    game = import_game(parsed(text.replace("3/4 } 0", '3/4 } 6 "" { 1/7, -1/7 }')))
    found = evaluate(game, {1: [1, 0], 2: [1, 0]}, exact=True)
    assert found.exact_guarantee == Fraction(1, 7) + (Fraction(3, 2) + tiny) / 4 - Fraction(1, 4)
    assert (game.title, game.comment, game.players) == ("Sample", "A comment", ("Ann", "Bo"))


@pytest.mark.parametrize("player", [1, 2])
def test_gambits_own_solver_finds_a_value_within_the_bounds(player):
    source = pygambit.read_efg(KUHN)
    game, [equilibrium] = import_game(source), pygambit.nash.lp_solve(source).equilibria
    result = solve(game, player, epsilon=1e-8)
    assert result.lower_bound <= payoff(equilibrium, player) <= result.upper_bound
    started = solve(game, player, time_limit=0, initial=import_profile(equilibrium, player))
    assert started.lower_bound == pytest.approx(payoff(equilibrium, player), abs=1e-9)


def test_gambit_finds_no_regret_in_an_exported_equilibrium():
    game = import_game(KUHN)
    profile = export_profile(KUHN, *(solve(game, player, epsilon=1e-8) for player in (1, 2)))
    assert payoff(profile, 1) == pytest.approx(-1 / 18, abs=1e-8)
    assert profile.max_regret() <= 2e-8


@pytest.mark.parametrize("name", ["kuhn", "irrational-value", "forgetful-leduc"])
def test_a_rational_profile_pays_the_exact_guarantee(name):
    source = pygambit.read_efg(EXAMPLES / f"{name}.efg")
    game = import_game(source)
    result = solve(game, node_limit=1)
    found = evaluate(game, result, exact=True)
    profile = export_profile(source, result, found.response, rational=True)
    assert payoff(profile, 1) == found.exact_guarantee
    assert 0 <= found.exact_guarantee - Fraction(result.lower_bound) <= 1e-9
    assert import_profile(profile).to_array() == pytest.approx(result.strategy.to_array())


def test_a_game_built_out_of_order_keeps_its_sets_apart():
    source = pygambit.Game.new_tree(["Ann", "Bo"])
    source.append_move(source.root, "Bo", ["left", "right"])
    left, right = source.root.children
    for node, actions, best in ((right, ["a", "b", "c"], "c"), (left, ["d", "e"], "d")):
        source.append_move(node, "Ann", actions)
        source.set_outcome(node.children[best], source.add_outcome(best, [1, -1]))
    profile = export_profile(source, solve(import_game(source)))
    assert [p for _, p in profile[right.infoset.actions["c"].infoset]] == [0, 0, 1]
    assert payoff(profile, 1) == 1


def test_an_undefined_set_is_played_uniformly_with_a_warning():
    profile = parsed(SAMPLE).mixed_behavior_profile([[[0, 0], [1, 0]], [[0.5, 0.4]]])
    with pytest.warns(GameWarning, match="undefined at 1 information set"):
        assert import_profile(profile) == {1: (0.5, 0.5), 2: (1, 0)}
    with pytest.raises(GameError, match=r"sum to 0\.9, not 1"):
        import_profile(profile, 2)


def test_a_game_comes_from_the_catalog_by_name():
    slug = "books/myerson1991/fig2_1"
    assert import_game(slug).num_nodes == len(pygambit.catalog.load(slug).nodes)


def test_a_game_deeper_than_pythons_stack_is_imported(tmp_path):
    depth = sys.getrecursionlimit() + 100
    write_game(chain(depth), tmp_path / "deep.efg")
    assert import_game(tmp_path / "deep.efg").depth == depth


def test_the_node_cap_is_exact_and_the_bar_is_off_unless_asked_for(capfd):
    with pytest.raises(GameError, match="has 11 nodes, but max_nodes is 10"):
        import_game(parsed(SAMPLE), max_nodes=10)
    assert import_game(parsed(SAMPLE), max_nodes=11).num_nodes == 11
    assert capfd.readouterr() == ("", "")
    import_game(parsed(SAMPLE), progress_bar=True)
    assert "100%" in capfd.readouterr().err


def test_what_does_not_fit_is_refused(tmp_path):
    (tmp_path / "bad.efg").write_text("EFG 2 R")
    for given, cause in [
        (pygambit.Game.new_table([2, 2]), "strategic form"),
        (pygambit.Game.new_tree(), "no players"),
        (tmp_path / "missing.efg", "Gambit cannot read it"),
        (tmp_path / "bad.efg", "Gambit cannot read it"),
        ("no/such/game", "nor in Gambit's catalog"),
    ]:
        with pytest.raises(GameError, match=cause):
            import_game(given)
    with pytest.raises(TypeError, match="not efgbnb's Game"):
        import_game(example("kuhn"))
    with pytest.raises(TypeError, match="expected a MixedBehaviorProfile"):
        import_profile(parsed(SAMPLE))
    path = EXAMPLES / "irrational-value.efg"
    with pytest.raises(GameError, match="for another game"):
        export_profile(path, solve(refine(import_game(path))))
