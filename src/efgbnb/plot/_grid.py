"""A poker strategy as the grid of starting hands, each cell split by action."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from efgbnb.cards.game import CardGame, Cards
from efgbnb.cards.hand_chart import HandChart, hand_chart, player_after
from efgbnb.cards.spec import CardSpec
from efgbnb.model.play import Probabilities
from efgbnb.model.result import Result
from efgbnb.plot._canvas import MUTED, TextFitter, picture, strategy_to_draw

_FOLD, _CALL = "#5b9bd5", "#6fbf73"
_RAISES = LinearSegmentedColormap.from_list("raises", ["#f5a08a", "#e0483e", "#6e1418"])
_UNREACHED, _OUT_OF_RANGE, _BLOCKED = "Never gets here", "Not in the range", "Blocked by the board"
_LOOK_OF_STATE: dict[str, dict[str, Any]] = {
    _UNREACHED: {"facecolor": "#e2e2e2"},
    _OUT_OF_RANGE: {"facecolor": "white", "edgecolor": "#dddddd"},
    _BLOCKED: {"facecolor": "#4a4a4a"},
}
# Relative to the likeliest hand: a reach that counts as 0, and the least height drawn for others.
_NOISE, _LEAST_HEIGHT = 1e-6, 0.06
_CELL_INCHES, _LEAST_GRID_INCHES, _LEGEND_INCHES, _GAP = 0.48, 3.8, 2.2, 0.025

_Box = list[tuple[float, float]]


def plot_grid(
    strategy: Result | Probabilities,
    betting: str = "",
    board: Cards | None = None,
    *,
    game: CardGame | None = None,
    title: str | None = None,
) -> Figure:
    """Draw a card game's strategy with pairs on the diagonal, suited hands above and offsuit below.

    A cell's width is shared by the actions: raises in red, the call in green and the fold in blue.
    Its height is how often the hand gets here, by the range and the player's own earlier moves.

    Args:
        strategy: A CardStrategy or its result; with `game`, any strategy that `evaluate` takes.
        betting: A line after which the strategy's player acts, such as "rc/".
        board: The cards on the table by then. Those of a subgame may be left out.
        game: The game of a strategy of your own.
        title: A line above the picture.
    """
    drawn = strategy_to_draw(strategy, game, player_after(game, betting))
    chart = hand_chart(drawn, betting, board)
    spec = chart.spec
    rows, columns = chart.dealt.shape
    cell = max(_CELL_INCHES, _LEAST_GRID_INCHES / columns)
    colours = _colours(spec.betting.actions[chart.node])
    width = cell * columns + _LEGEND_INCHES
    legend_inches = 0.2 * (len(colours) + len(_LOOK_OF_STATE))
    height = max(cell * rows, legend_inches) + 0.55 + 0.25 * bool(title)
    figure = picture(width, height)
    axes, room = figure.subplots(1, 2, width_ratios=[width - _LEGEND_INCHES, _LEGEND_INCHES])
    room.set_axis_off()
    states, fullest = _draw_cells(axes, chart, spec.deck.ranks, colours)
    _add_legend(axes, chart, _action_names(spec, chart.node), colours, states)
    figure.supxlabel(_footnote(chart, fullest), x=0.012, ha="left", size=8, color=MUTED)
    TextFitter().heading(figure, title, _summary(spec, drawn.player, chart))
    return figure


def _colours(actions: tuple[str, ...]) -> list[str]:
    """The larger a raise, the darker."""
    plain = [_FOLD if action == "f" else _CALL for action in actions if action[0] != "r"]
    raises = len(actions) - len(plain)
    shades = np.linspace(0.5 * (raises < 3), 1, raises)
    return plain + [to_hex(_RAISES(float(shade))) for shade in shades]


def _action_names(spec: CardSpec, node: int) -> list[str]:
    tree, names = spec.betting, list[str]()
    faces_bet, stake = "f" in tree.actions[node], tree.stake[node]
    follows_blinds = tree.round[node] == 0 and len(set(spec.rules.blinds)) > 1
    for action, child in zip(tree.actions[node], tree.children[node], strict=True):
        if action[0] != "r":
            name = "Fold" if action == "f" else "Call" if faces_bet else "Check"
        elif tree.stake[child] == spec.rules.stack:
            name = "All-in"
        elif faces_bet or follows_blinds:
            name = "Raise"
        else:
            name = "Bet" if action == "r" else f"Bet {tree.stake[child] - stake:,.12g}"
        names.append(name if len(action) == 1 else f"{name} ({action})")
    return names


def _draw_cells(
    axes: Axes, chart: HandChart, ranks: str, colours: list[str]
) -> tuple[set[str], float]:
    """Returns the kinds of empty cell that there are, and the reach that fills a cell."""
    weights = chart.played.sum(axis=2)
    reach = weights / np.maximum(chart.possible, 1)
    fullest = float(reach.max())
    states = set[str]()
    boxes, fills = list[_Box](), list[str]()
    for row, column in np.argwhere(chart.dealt > 0).tolist():
        place, state = (row, column), ""
        if not chart.possible[place]:
            state = _BLOCKED
        elif not chart.in_range[place]:
            state = _OUT_OF_RANGE
        elif reach[place] <= _NOISE * fullest:
            state = _UNREACHED
        ground = _LOOK_OF_STATE[state or _UNREACHED]
        axes.fill(*zip(*_box(row, column, 0, 1, 1), strict=True), linewidth=0.5, **ground)
        if state:
            states.add(state)
        else:
            height = max(reach[place] / fullest, _LEAST_HEIGHT)
            edges = np.cumsum([0, *chart.played[place][::-1]]) / weights[place]
            for (start, end), colour in zip(pairwise(edges), colours[::-1], strict=True):
                if start < end:
                    boxes.append(_box(row, column, start, end, height))
                    fills.append(colour)
        # A name may lie across dark and light actions, so it is outlined.
        outline = [] if state else [withStroke(linewidth=1.6, foreground="white", alpha=0.8)]
        axes.text(
            column + 0.09, row + 0.1, _hand_name(ranks, place, len(chart.dealt) > 1),
            color="#999999" if state else "black", path_effects=outline, ha="left", va="top",
            size=8, in_layout=False,
        )  # fmt: skip
    axes.add_collection(PolyCollection(boxes, facecolors=fills, linewidths=0, zorder=2))
    axes.set(xlim=(0, len(ranks)), ylim=(len(chart.dealt), 0), aspect="equal", anchor="NW")
    axes.set_axis_off()
    return states, fullest


def _box(row: int, column: int, start: float, end: float, height: float) -> _Box:
    """A part of a cell that stands on its floor."""
    size, floor = 1 - 2 * _GAP, row + 1 - _GAP
    left, right = column + _GAP + start * size, column + _GAP + end * size
    top = floor - height * size
    return [(left, floor), (right, floor), (right, top), (left, top)]


def _hand_name(ranks: str, place: tuple[int, int], two_cards: bool) -> str:
    row, column = place
    if not two_cards:
        return ranks[-1 - column]
    suffix = "" if row == column else "s" if row < column else "o"
    return ranks[-1 - min(place)] + ranks[-1 - max(place)] + suffix


def _add_legend(
    axes: Axes, chart: HandChart, names: list[str], colours: list[str], states: set[str]
) -> None:
    totals = chart.played.sum(axis=(0, 1))
    if totals.any():
        fractions = totals / totals.sum()
        names = [f"{name}  {part:.1%}" for name, part in zip(names, fractions, strict=True)]
    patches = [Patch(facecolor=c, label=name) for name, c in zip(names, colours, strict=True)][::-1]
    patches += [Patch(label=s, **look) for s, look in _LOOK_OF_STATE.items() if s in states]
    legend = axes.legend(
        handles=patches, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9
    )
    legend.set_in_layout(False)


def _summary(spec: CardSpec, player: int, chart: HandChart) -> str:
    betting = spec.betting.texts[chart.node]
    later = spec.deck.text(chart.board[len(spec.board) :])
    # A subgame's title ends with its own board.
    place = spec.title + (f" {'' if spec.board else 'on '}{later}" if later else "")
    return f"{place}: player {player} " + (f"after {betting}" if betting else "opens")


def _footnote(chart: HandChart, fullest: float) -> str:
    if not fullest:
        return "The strategy gets here with no hand."
    scale = "" if fullest > 0.995 else f"; a full cell is {100 * fullest:.2g}%"
    return (
        f"Height: how often the hand gets here{scale}. "
        f"In all, {chart.played.sum():,.4g} of {chart.possible.sum():,.0f} combinations do."
    )
