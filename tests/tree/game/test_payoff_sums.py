"""Games whose payoffs do not have quite the same sum in every play, or not at all."""

import json
import random

import numpy as np
import pytest

import efgbnb
from efgbnb import GameBuilder, GameError, GameWarning, paper
from efgbnb.cli import main


def choice(*payoffs):
    builder = GameBuilder()
    leaves = builder.decision(builder.root, 1, [str(n) for n in range(len(payoffs))])
    for leaf, paid in zip(leaves, payoffs, strict=True):
        builder.leaf(leaf, paid)
    return builder.build()


def raked():
    """The house takes a part of a pot that is called. Player 1 can be sure of 2, by betting."""
    builder = GameBuilder()
    check, bet = builder.decision(builder.root, 1, ["check", "bet"])
    builder.leaf(check, (1, -1))
    fold, call = builder.decision(bet, 2, ["fold", "call"])
    builder.leaf(fold, (3, -3))
    builder.leaf(call, (2, -4))
    return builder.build()


@pytest.mark.parametrize(
    ("store", "scale"),
    [
        *((lambda x: float(np.float32(x)), scale) for scale in (1e-9, 1, 1e9)),
        *(("{:g}".format, scale) for scale in (1e-9, 1, 10, 1e9)),
        *(("{:f}".format, scale) for scale in (0.01, 1)),
    ],
)
def test_sums_that_differ_by_rounding_are_solved_with_a_warning(store, scale):
    rng = random.Random(0)
    fractions = [rng.random() for _ in range(50)]
    game = choice(*((store(scale * x), store(scale * (2 / 3 - x))) for x in fractions))
    assert game.is_constant_sum
    with pytest.warns(GameWarning, match="sum to .* taken for rounding") as caught:
        result = efgbnb.solve(game, epsilon=1e-7 * scale)
    assert [warning.filename for warning in caught] == [__file__]
    assert result.lower_bound <= float(store(scale * max(fractions))) <= result.upper_bound
    assert result.status == "optimal"


@pytest.mark.parametrize(
    "payoffs",
    [
        [(1, -1), (1000, -1001)],
        [(1, -1), (0.999, -1)],
        [(1e-8, -1e-8), (1e-8, -2e-8)],
        [(1e12, -1e12), (1, -1), (1, -2)],
    ],
)
def test_a_real_difference_is_refused_with_the_way_forward(payoffs):
    with pytest.raises(GameError, match=r"not zero-sum.*own_payoffs=True \(--own-payoffs\)"):
        efgbnb.solve(choice(*payoffs))


@pytest.mark.parametrize("method", ["auto", "mdt", "milp"])
@pytest.mark.parametrize(("player", "value"), [(1, 2), (2, -3)])
def test_own_payoffs_gives_each_player_its_maxmin_value(method, player, value):
    result = efgbnb.solve(raked(), player, method=method, own_payoffs=True)
    assert result.status == "optimal"
    assert result.lower_bound <= value <= result.upper_bound
    found = efgbnb.evaluate(raked(), result, own_payoffs=True)
    assert found.guarantee == pytest.approx(value, abs=1e-3)


def test_all_that_refuses_such_a_game_has_the_option(tmp_path):
    game = raked()
    abstraction = efgbnb.abstract(game, {})
    loss = abstraction.exploitability(efgbnb.solve(abstraction.game, own_payoffs=True))
    assert loss.value.lower <= 2 <= loss.value.upper
    for milp in (paper.upper_bound_milp, paper.lower_bound_milp):
        assert milp(game, 1, own_payoffs=True).value == pytest.approx(2)
    statuses = [
        efgbnb.solve_batch({"rake": game}, tmp_path, own_payoffs=own)[0].status
        for own in (True, False)
    ]
    assert statuses == ["optimal", "failed"]


def test_the_commands_have_the_option(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    efgbnb.write_game(raked(), "rake.efg")
    for command in ("solve -o result.json", "evaluate result.json", "export -o program.lp"):
        name, *rest = command.split()
        assert main([name, "rake.efg", *rest]) == 2
        assert "--own-payoffs" in capsys.readouterr().err
        assert main([name, "rake.efg", *rest, "--own-payoffs"]) == 0
    saved = json.loads((tmp_path / "result.json").read_text())
    assert saved["lower_bound"] == pytest.approx(2, abs=1e-3)
    assert efgbnb.read_result("result.json").settings.own_payoffs
