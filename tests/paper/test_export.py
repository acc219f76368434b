"""Exported programs, solved by SCIP."""

import gzip

import pytest

from efgbnb import GameBuilder, GameError, paper, solve
from tests.paper.games import DOORS_VALUE, doors, forgetful_guesser, small
from tests.support.samples import example, max_cut

pyscipopt = pytest.importorskip("pyscipopt")


def scip_value(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/absgap", 1e-5)
    model.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
    model.optimize()
    assert model.getStatus() in ("optimal", "gaplimit")
    return model.getObjVal()


def lone_leaf():
    builder = GameBuilder()
    builder.leaf(builder.root, 7)
    return builder.build()


@pytest.mark.parametrize(
    ("game", "options", "value"),
    [
        (doors(), {}, DOORS_VALUE),
        (doors(8, -500, player=2), {"player": 2}, 8 * DOORS_VALUE - 500),
        (example("kuhn"), {}, -1 / 18),
        (example("absent-minded-driver"), {}, 4 / 3),
        (forgetful_guesser(), {}, 0.5),
        (forgetful_guesser(), {"refine_opponent": True}, 0),
        (lone_leaf(), {}, 7),
    ],
)
def test_the_bilinear_program_has_the_maxmin_value(tmp_path, game, options, value):
    paper.export_program(game, tmp_path / "game.lp", **options)
    assert scip_value(tmp_path / "game.lp") == pytest.approx(value, abs=1e-4)


@pytest.mark.parametrize(
    "options", [{"seed": 4, "opponent": "general"}, {"seed": 4, "chance": 0.3}]
)
def test_scip_agrees_with_the_search(tmp_path, options):
    paper.export_program(small(**options), tmp_path / "game.lp")
    result = solve(small(**options), method="mdt")
    assert (
        result.lower_bound - 1e-4 <= scip_value(tmp_path / "game.lp") <= result.upper_bound + 1e-4
    )


@pytest.mark.parametrize("name", ["game.lp", "game.MPS"])
@pytest.mark.parametrize(
    ("program", "milp"),
    [("upper-milp", paper.upper_bound_milp), ("lower-milp", paper.lower_bound_milp)],
)
@pytest.mark.parametrize(
    ("game", "precision"),
    [(doors(8, 100), 1), (doors(), 0), (small(seed=12, opponent="general"), 1), (lone_leaf(), 1)],
)
def test_a_milp_has_the_same_optimum_in_scip(tmp_path, name, program, milp, game, precision):
    paper.export_program(game, tmp_path / name, program, precision=precision)
    assert scip_value(tmp_path / name) == pytest.approx(milp(game, precision).value, abs=1e-4)


def test_labels_do_not_reach_the_file(tmp_path):
    paper.export_program(doors(), tmp_path / "plain.lp")
    paper.export_program(doors(labels=("\nEnd\n", "x >= 1 \\ é")), tmp_path / "odd.lp.gz")
    odd = gzip.decompress((tmp_path / "odd.lp.gz").read_bytes())
    assert odd == (tmp_path / "plain.lp").read_bytes()


@pytest.mark.parametrize(
    ("game", "name", "options", "cause"),
    [
        (doors(), "old.txt", {}, "must end in .lp or .mps"),
        (doors(), "old.mps", {}, "only in LP format"),
        (doors(), "old.lp", {"format": "nl"}, "format must be one of lp, mps"),
        (doors(), "old.lp", {"program": "milp"}, "program must be one of"),
        (doors(), "old.lp", {"precision": 1}, "takes no precision"),
        (doors(), "old.lp", {"program": "upper-milp"}, "needs a precision"),
        (doors(), "old.lp", {"program": "upper-milp", "precision": 99}, "from 0 to 12"),
        (max_cut(16, 60), "old.lp", {}, "more than 20,000 pure strategies"),
        (
            example("absent-minded-driver"),
            "old.lp",
            {"program": "lower-milp", "precision": 1},
            "absent-minded",
        ),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, game, name, options, cause):
    (tmp_path / name).write_text("old")
    with pytest.raises(GameError, match=cause):
        paper.export_program(game, tmp_path / name, **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
