import json
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import efgbnb
from efgbnb import GameError, Progress
from efgbnb.cli import main
from tests.support.samples import example

pytest.importorskip("matplotlib")
from matplotlib.colors import to_hex

from efgbnb.plot import plot_bounds, plot_strategy


@pytest.fixture(scope="module")
def kuhn():
    return efgbnb.solve(example("kuhn"))


def with_history(result, *samples):
    history = tuple(
        Progress(seconds=t, nodes=0, lower_bound=a, upper_bound=b) for t, a, b in samples
    )
    seconds, lower, upper = samples[-1]
    return replace(
        result, history=history, seconds=seconds, nodes=0, lower_bound=lower, upper_bound=upper
    )


def plot_rows(rows, **options):
    """Each row has a set's label, actions and probabilities. Chance picks one of the sets."""
    labels, actions, probabilities = zip(*rows, strict=True)
    sets, moves = len(rows), [name for names in actions for name in names]
    parents = [number for number, names in enumerate(actions, 1) for _ in names]
    leaves = len(moves)
    game = efgbnb.game_from_arrays(
        parent=[-1, *[0] * sets, *parents],
        player=[0, *[1] * sets, *[-1] * leaves],
        infoset=[-1, *range(1, sets + 1), *[-1] * leaves],
        probability=[1, *[1 / sets] * sets, *[1] * leaves],
        payoffs=np.zeros((1 + sets + leaves, 2)),
        infoset_label=["", *labels, *[""] * leaves],
        action_label=["", *[""] * sets, *moves],
    )
    return plot_strategy(dict(enumerate(probabilities, 1)), game=game, **options)


def drawn(figure):
    """A missing glyph, a collapsed layout and an empty scale all come as warnings."""
    with warnings.catch_warnings(action="error"):
        figure.draw_without_rendering()
    return figure


def area_of_action(figure):
    legend = figure.legends[0]
    pairs = zip(legend.get_patches(), legend.get_texts(), strict=True)
    names = {to_hex(patch.get_facecolor()): text.get_text() for patch, text in pairs}
    areas = dict.fromkeys(names.values(), 0.0)
    for boxes in (axes.collections[0] for axes in figure.axes):
        for path, colour in zip(boxes.get_paths(), boxes.get_facecolors(), strict=True):
            areas[names[to_hex(colour)]] += np.ptp(path.vertices[:, 0])
    return areas


def test_the_first_gap_does_not_flatten_the_rest(kuhn):
    samples = [(0, -100, 100), (0.1, -0.3, 0.2), (1, -0.2, 0.1), (50, -1 / 18, 1 / 18)]
    top, bottom = drawn(plot_bounds(with_history(kuhn, *samples))).axes
    upper, lower = top.lines
    assert list(zip(*lower.get_data(), upper.get_ydata(), strict=True)) == samples
    assert lower.get_drawstyle() == "steps-post"
    assert -1 < top.get_ylim()[0] < -0.3
    assert 0.2 < top.get_ylim()[1] < 1
    assert bottom.get_ylim()[0] < 1e-3 < 200 < bottom.get_ylim()[1]
    finals = [float(text.get_text().split()[-1]) for text in top.get_legend().get_texts()]
    assert finals == [0.0555556, -0.0555556]


def test_a_wide_gap_that_lasts_stays_in_view(kuhn):
    samples = [(0, -100, 100), (1, 0, 5), (8, 0, 0.03), (9, 0, 0.02), (10, 0, 0.01)]
    assert 5 < plot_bounds(with_history(kuhn, *samples)).axes[0].get_ylim()[1] < 10


@pytest.mark.parametrize(
    "samples",
    [
        [(0, 0.0, 0.0)],
        [(0, -2, 2), (5e-324, 0, 1), (1, 0, 0.5)],
        [(0, -2, 2), (0.01, 1, 1)],
        [(0, -1.7e308, 1.7e308), (1, 0, 5e-324)],
        [(0, -1e-300, 1e-300), (0, 0, 1e-301), (1e6, 0, 1e-302)],
    ],
)
def test_short_and_extreme_histories_end_in_view(kuhn, samples):
    for axes in drawn(plot_bounds(with_history(kuhn, *samples))).axes:
        seconds, value = axes.lines[-1].get_xydata()[-1]
        assert axes.get_xlim()[0] < seconds < axes.get_xlim()[1]
        assert axes.get_ylim()[0] < value < axes.get_ylim()[1]


def test_an_impossible_time_is_refused(kuhn):
    with pytest.raises(GameError, match=r"no solve takes 1\.7e\+308 seconds"):
        plot_bounds(with_history(kuhn, (0, -1, 1), (1.7e308, 0, 1)))


def test_bars_show_the_probabilities_of_the_chosen_sets():
    rows = [("a", ("x", "y"), (0.25, 0.75)), ("b", ("z",), (1,)), ("", ("y", "x"), (1, 0))]
    figure = plot_rows(rows, infosets=[3, 1])
    assert area_of_action(figure) == {"x": 0.25, "y": 1.75}
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["[3]", "a  [1]"]
    assert "2 of 3 information sets" in figure.get_suptitle()
    with pytest.raises(GameError, match="no information set 4"):
        plot_rows(rows, infosets=[4])


def test_a_notebook_gets_a_picture(kuhn):
    assert plot_strategy(kuhn, infosets=[1])._repr_png_().startswith(b"\x89PNG")


def test_labels_stay_text():
    rows = [
        (r"$\frac{$", ("$1 or $2", "_a"), (0.5, 0.5)),
        ("\x1b[0m\n\U0010fffd", ("same", "same", ""), (0.25, 0.25, 0.5)),
        ("start" + "x" * 10**5 + "end", ("日本語", "Привет"), (0.5, 0.5)),
    ]
    figure = drawn(plot_rows(rows, title="$^$"))
    first, second, third = (label.get_text() for label in figure.axes[0].get_yticklabels())
    assert (first, second) == (r"$\frac{$  [1]", r"\x1b[0m\n\U0010fffd  [2]")
    assert (third[:5], third[-8:], len(third) < 80) == ("start", "end  [3]", True)
    assert {"$1 or $2", "_a", "same#1", "same#2", "#3", "Привет"} < set(area_of_action(figure))


def test_a_label_of_a_file_that_is_no_valid_unicode_is_escaped(kuhn, tmp_path):
    data = kuhn.to_dict()
    data["strategy"][0]["label"] = "\ud800"
    (tmp_path / "result.json").write_text(json.dumps(data))
    figure = drawn(plot_strategy(efgbnb.read_result(tmp_path / "result.json")))
    assert figure.axes[0].get_yticklabels()[0].get_text() == r"\ud800  [1]"


def test_a_character_that_the_default_font_lacks_comes_from_another():
    letter = "\N{MATHEMATICAL SCRIPT CAPITAL A}"  # in the STIX fonts that come with matplotlib
    figure = drawn(plot_rows([(letter, ("a",), (1,))]))
    assert figure.axes[0].get_yticklabels()[0].get_text() == f"{letter}  [1]"


def test_thousands_of_sets_all_count_in_a_picture_of_bounded_size():
    rows = [("", ("fold", "call"), (0, 1) if index % 4 else (1, 0)) for index in range(3200)]
    figure = plot_rows(rows)
    assert "each stripe the mean of 2" in figure.get_suptitle()
    assert area_of_action(figure) == pytest.approx({"fold": 400, "call": 1200})
    assert max(figure.get_size_inches()) < 15


def test_actions_whose_labels_never_recur_are_coloured_by_position():
    rows = [("", [f"{row}-{n}" for n in range(10)], [0.1] * 10) for row in range(3)]
    areas = area_of_action(plot_rows(rows))
    assert list(areas) == [*(f"action {n}" for n in range(1, 10)), "others"]


def test_the_command_draws_without_pyplot(kuhn, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Imported anew, and with no pyplot to be had.
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    monkeypatch.delattr("matplotlib.pyplot", raising=False)
    monkeypatch.delattr(efgbnb, "plot")
    for name in [name for name in sys.modules if name.startswith("efgbnb.plot")]:
        monkeypatch.delitem(sys.modules, name)
    efgbnb.write_result(kuhn, "kuhn.json")
    for name in ("a.svg", "b.svg"):
        assert main(["plot", "kuhn.json", "--strategy", "--infosets", "1-2", "-o", name]) == 0
    assert main(["plot", "kuhn.json", "-o", "bounds.PNG"]) == 0
    assert "2 of 6 information sets" in (tmp_path / "a.svg").read_text()
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()
    assert (tmp_path / "bounds.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-o out.txt", "must end in .png"),
        ("-o missing/out.png", "folder does not exist"),
        ("-o out.png --max-data-size 1e-4", "raise --max-data-size"),
        ("-o out.png --strategy --max-data-size 1e-4", "raise --max-data-size"),
        ("-o out.png --label K", "need --strategy"),
        ("-o out.png --strategy --infosets 3-1", "not a number or a range"),
        ("-o out.png --strategy --infosets 1,70-99999999999", "no information set from 70 to"),
        ("-o out.png --strategy --label nowhere", "has 'nowhere' in its label"),
    ],
)
def test_the_command_refuses_bad_input(kuhn, tmp_path, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(tmp_path)
    efgbnb.write_result(kuhn, "kuhn.json")
    assert main(["plot", "kuhn.json", *words.split()]) == 2
    assert cause in capsys.readouterr().err
    assert list(Path().iterdir()) == [Path("kuhn.json")]


def test_the_command_draws_the_strategy_of_a_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    abstraction = efgbnb.abstract(example("kuhn"), {1: 0, 3: 0})
    loss = abstraction.exploitability(efgbnb.solve(abstraction.game))
    Path("report.json").write_text(json.dumps(loss.to_dict()))
    assert main(["plot", "report.json", "--strategy", "--infosets", "1", "-o", "out.svg"]) == 0
    assert "1 of 6 information sets" in Path("out.svg").read_text()
    assert main(["plot", "report.json", "-o", "out.svg"]) == 2
    assert "this is a report of exploitability" in capsys.readouterr().err


def test_without_matplotlib_the_command_says_what_to_install(kuhn, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "efgbnb.plot")
    monkeypatch.delattr(efgbnb, "plot")
    efgbnb.write_result(kuhn, tmp_path / "kuhn.json")
    assert main(["plot", str(tmp_path / "kuhn.json"), "-o", str(tmp_path / "out.png")]) == 2
    assert 'pip install "efgbnb[plot]"' in capsys.readouterr().err
