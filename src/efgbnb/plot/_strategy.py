"""A strategy as one bar for each information set."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from efgbnb.errors import GameError
from efgbnb.model.game import Game
from efgbnb.model.infosets import Infoset, action_names
from efgbnb.model.play import Probabilities, set_indices
from efgbnb.model.result import Result
from efgbnb.model.strategy import Strategy
from efgbnb.plot._canvas import (
    MUTED,
    OTHER,
    PALETTE,
    POINTS_PER_INCH,
    TextFitter,
    picture,
    strategy_to_draw,
    text_colour_on,
)

# Up to _ROWS * _COLUMNS sets have a labelled bar each. More become stripes, of which a column
# holds as many as it has pixels for.
_ROWS, _COLUMNS, _STRIPES, _STRIPE_LABELS = 40, 4, 400, 20
_ROW_INCHES, _LEAST_WIDTH_INCHES, _BAR_INCHES = 0.21, 7.0, 2.4
_FONT_SIZE, _LABEL_POINTS, _LEGEND_POINTS = 8, 170, 110


def plot_strategy(
    strategy: Result | Probabilities,
    *,
    infosets: Iterable[int | str] | None = None,
    title: str | None = None,
    game: Game | None = None,
    player: int | None = None,
) -> Figure:
    """Draw each information set as a bar that its actions share by their probabilities.

    Up to 160 sets are labelled one by one. More are drawn as thin stripes, and beyond 1,600 a
    stripe is the mean of neighbouring sets.

    Args:
        strategy: A strategy, or the result that holds it; with `game`, any that `evaluate` takes.
        infosets: The numbers or labels of the sets to draw, from the top. By default, all.
        title: A line above the picture. Like the labels, it is plain text.
        game: The game of a strategy of your own. Sets that it leaves out are drawn as even play.
        player: Whose that is; 1 unless given.
    """
    strategy = strategy_to_draw(strategy, game, player)
    chosen = _chosen(strategy, infosets)
    chart = _Chart(chosen, [_moves(infoset, strategy[infoset.number]) for infoset in chosen])
    count = f"{len(chosen):,} of " * (len(chosen) < len(strategy)) + f"{len(strategy):,}"
    summary = f"Strategy of player {strategy.player}: {count} information set"
    summary += "s" * (len(strategy) != 1)
    if chart.sets_per_row > 1:
        summary += f", each stripe the mean of {chart.sets_per_row:,}"
    figure = chart.draw()
    chart.fitter.heading(figure, title, summary)
    return figure


def _chosen(strategy: Strategy, numbers: Iterable[int | str] | None) -> list[Infoset]:
    known = {infoset.number: infoset for infoset in strategy.infosets}
    if not known:
        raise GameError(f"player {strategy.player} never moves, so there is no strategy to draw")
    if isinstance(numbers, str) or not isinstance(numbers, Iterable | None):
        raise TypeError(f"infosets must be a list of the sets' numbers, not {numbers!r}")
    keys = list(known if numbers is None else numbers)
    table = strategy._table
    chosen = {}
    labels = list(dict.fromkeys(key for key in keys if isinstance(key, str)))
    index_of = dict(zip(labels, set_indices(table, strategy.player, labels, "choice"), strict=True))
    for key in keys:
        number = table.numbers[index_of[key]] if isinstance(key, str) else key
        if number not in known:
            raise GameError(f"player {strategy.player} has no information set {number!r}")
        chosen[number] = known[number]
    if not chosen:
        raise GameError("no information set was chosen")
    return list(chosen.values())


class _Chart:
    def __init__(self, infosets: Sequence[Infoset], rows: Sequence[Sequence[Move]]) -> None:
        self.fitter = TextFitter()
        self._infosets = infosets
        self._colouring = Colouring(rows)
        self._striped = len(rows) > _ROWS * _COLUMNS
        self.sets_per_row = math.ceil(len(rows) / (_STRIPES * _COLUMNS))
        self._rows = rows
        self._count = math.ceil(len(rows) / self.sets_per_row)
        self._columns = min(math.ceil(self._count / _ROWS), _COLUMNS)
        self._height = math.ceil(self._count / self._columns)

    def draw(self) -> Figure:
        columns = [
            range(first, min(first + self._height, self._count))
            for first in range(0, self._count, self._height)
        ]
        step = math.ceil(self._height / _STRIPE_LABELS) if self._striped else 1
        labels = [{row: self._label(row) for row in column[::step]} for column in columns]
        label_inches = sum(self._inches(column.values()) + 0.3 for column in labels)
        width = max(_LEAST_WIDTH_INCHES, label_inches + _BAR_INCHES * len(columns))
        bar_points = (width - label_inches - 0.2) / len(columns) * POINTS_PER_INCH
        figure = picture(width, 1.7 + _ROW_INCHES * min(self._height, _ROWS))
        panels = figure.subplots(1, len(columns), squeeze=False)[0]
        for axes, column, shown in zip(panels, columns, labels, strict=True):
            if self._striped:
                self._draw_stripes(axes, column)
            else:
                self._draw_bars(axes, column, bar_points)
            axes.set(xlim=(0, 1), ylim=(column[0] + self._height - 0.5, column[0] - 0.5))
            axes.set_yticks(list(shown), list(shown.values()), **self.fitter.style(_FONT_SIZE))
            axes.set_xticks([0, 0.5, 1], ["0", "0.5", "1"], fontsize=_FONT_SIZE, color=MUTED)
            axes.set_xlabel("Probability", fontsize=_FONT_SIZE, color=MUTED)
            axes.tick_params(color=MUTED, left=self._striped)
            axes.spines[:].set_visible(False)
        self._add_legend(figure)
        return figure

    def _label(self, row: int) -> str:
        infoset = self._infosets[row * self.sets_per_row]
        label = self.fitter.fit(infoset.label, _FONT_SIZE, _LABEL_POINTS)
        number = self.fitter.fit(str(infoset.number), _FONT_SIZE, _LABEL_POINTS)
        return f"{label}  [{number}]" if label.strip() else f"[{number}]"

    def _inches(self, texts: Iterable[str]) -> float:
        return max(self.fitter.width(text, _FONT_SIZE) for text in texts) / POINTS_PER_INCH

    def _draw_bars(self, axes: Axes, column: range, bar_points: float) -> None:
        boxes, colours = [], []
        for row in column:
            ends = accumulate(move.probability for move in self._rows[row])
            for move, end in zip(self._rows[row], ends, strict=True):
                colour = PALETTE[self._colouring.colour(move)]
                boxes.append(_box(end - move.probability, end, row, 0.86))
                colours.append(colour)
                if caption := self._caption(move, move.probability * bar_points - 4):
                    axes.text(
                        end - move.probability / 2, row, caption, color=text_colour_on(colour),
                        ha="center", va="center_baseline", in_layout=False,
                        **self.fitter.style(_FONT_SIZE - 1),
                    )  # fmt: skip
        # A white edge parts neighbours of one colour, but would hide a very thin box.
        edges = [0.5 if (box[1][0] - box[0][0]) * bar_points > 2 else 0 for box in boxes]
        axes.add_collection(
            PolyCollection(boxes, facecolors=colours, edgecolors="white", linewidths=edges)
        )

    def _caption(self, move: Move, points: float) -> str:
        """As much as fits of the action's name and its probability."""
        size = _FONT_SIZE - 1
        if points < 2 * size:
            return ""
        percent = ">99%" if 0.995 <= move.probability < 1 else f"{move.probability:.0%}"
        room = points - self.fitter.width(f"n{percent}", size)
        name = self.fitter.fit(move.name, size, room) if room > size else "…"
        if name != "…" and (room > 5 * size or "…" not in name):
            return f"{name} {percent}"
        return percent if self.fitter.width(percent, size) <= points else ""

    def _draw_stripes(self, axes: Axes, column: range) -> None:
        boxes, colours = [], []
        for row in column:
            members = self._rows[row * self.sets_per_row : (row + 1) * self.sets_per_row]
            widths = np.zeros(len(PALETTE))
            for move in chain.from_iterable(members):
                widths[self._colouring.colour(move)] += move.probability / len(members)
            for colour, width, end in zip(PALETTE, widths, widths.cumsum(), strict=True):
                if width > 0:
                    boxes.append(_box(end - width, end, row, 1))
                    colours.append(colour)
        axes.add_collection(
            PolyCollection(boxes, facecolors=colours, linewidths=0, antialiaseds=False)
        )

    def _add_legend(self, figure: Figure) -> None:
        entries = self._colouring.legend
        names = [self.fitter.fit(name, _FONT_SIZE, _LEGEND_POINTS) for name in entries.values()]
        across = max(1, int(figure.get_figwidth() / (self._inches(names) + 0.6)))
        patches = [Patch(color=PALETTE[colour]) for colour in entries]
        # The names go in afterwards, since a legend drops one that starts with an underscore.
        legend = figure.legend(
            patches, ["name"] * len(names), loc="outside lower center", frameon=False,
            ncols=min(across, len(names)), fontsize=_FONT_SIZE, handlelength=1.2,
        )  # fmt: skip
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=name, **self.fitter.style(_FONT_SIZE))


def _box(start: float, end: float, row: int, thickness: float) -> list[tuple[float, float]]:
    top, bottom = row - thickness / 2, row + thickness / 2
    return [(start, top), (end, top), (end, bottom), (start, bottom)]


class Move(NamedTuple):
    """An action that is played."""

    name: str
    position: int
    probability: float


def _moves(infoset: Infoset, probabilities: Sequence[float]) -> list[Move]:
    pairs = enumerate(zip(action_names(infoset), probabilities, strict=True))
    return [Move(name, position, p) for position, (name, p) in pairs if p > 0]


class Colouring:
    """A colour for each of the most played names, or for each position if names hardly recur."""

    def __init__(self, rows: Sequence[Sequence[Move]]) -> None:
        weights = defaultdict[str, float](float)
        for move in chain.from_iterable(rows):
            weights[move.name] += move.probability
        common = sorted(weights, key=weights.__getitem__, reverse=True)[:OTHER]
        self._by_name = 2 * sum(weights[name] for name in common) >= len(rows)
        names = sorted(common) if self._by_name else [f"action {n + 1}" for n in range(OTHER)]
        self._colour_of_name = {name: colour for colour, name in enumerate(names)}
        used = sorted({self.colour(move) for row in rows for move in row})
        self.legend = {colour: names[colour] if colour < OTHER else "others" for colour in used}

    def colour(self, move: Move) -> int:
        if self._by_name:
            return self._colour_of_name.get(move.name, OTHER)
        return min(move.position, OTHER)
