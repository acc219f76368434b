"""The paper's upper-bound MILP, which grows by one decimal digit of one x(a) at a time.

With P digits, x(a) = 0.d1...dP + Δx and r(s a) = 0.d1...dP r(s) + Δr. The columns hold the
remainders dx = 10^P Δx and dr = 10^P Δr, and each further digit splits them:

    10 dx = digit + next dx,        10 dr = digit r(s) + next dr.

So a new digit leaves the earlier rows as they are, and every coefficient is a small integer: the
rows are exact, which they could not be with powers of ten. Before the first digit, dx is x(a)
and dr is r(s a). A remainder may reach 1, so x(a) = 1 needs no digit before the decimal point.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from efgbnb import _core
from efgbnb.common.arrays import Indices, Reals
from efgbnb.tree import sequence_lp
from efgbnb.tree.game import TreeGame
from efgbnb.tree.rows import Kernel, Rows, stack

BASE = 10

# A template is a block of rows over these slots, and is repeated with other columns in them.
_W = range(BASE)
_DX, _EARLIER_DX, _R, _DR, _EARLIER_DR = range(BASE, BASE + 5)
_R_HAT = range(BASE + 5, 2 * BASE + 5)
_SLOTS = _R_HAT.stop


def _template(*rows: tuple[float, dict[int, int], float]) -> Rows:
    lower, terms, upper = zip(*rows, strict=True)
    return Rows(
        np.cumsum([0, *map(len, terms)], dtype=np.int32),
        np.array([slot for row in terms for slot in row], np.int32),
        np.array([value for row in terms for value in row.values()], np.float64),
        np.array(lower, np.float64),
        np.array(upper, np.float64),
        np.zeros(len(rows)),
    )


# Without digits, the flow and simplex rows imply the rest of the envelope.
_FIRST_ENVELOPE = _template((-np.inf, {_DR: 1, _DX: -1}, 0))
_DIGIT_OF_ACTION = _template(
    (1, dict.fromkeys(_W, 1), 1),
    (0, {_W[k]: k for k in range(1, BASE)} | {_DX: 1, _EARLIER_DX: -BASE}, 0),
)
_DIGIT_OF_PRODUCT = _template(
    *((-np.inf, {_R_HAT[k]: 1, _W[k]: -1}, 0) for k in range(BASE)),
    (0, dict.fromkeys(_R_HAT, 1) | {_R: -1}, 0),
    (0, {_R_HAT[k]: k for k in range(1, BASE)} | {_DR: 1, _EARLIER_DR: -BASE}, 0),
    # McCormick's envelope of dr = r(s) dx.
    (-np.inf, {_DR: 1, _DX: -1}, 0),
    (-np.inf, {_DR: 1, _R: -1}, 0),
    (-1, {_DR: 1, _R: -1, _DX: -1}, np.inf),
)


class Digit(NamedTuple):
    """The columns of one decimal place of one action."""

    w: Indices
    """By digit: 1 if it is the one in this place."""
    dx: int
    r_hat: Indices
    """By product and digit: r(s) if it is the one in this place."""
    dr: Indices
    """By product."""


class MdtProgram:
    """Maximises the value column. Every real strategy extends to a solution.

    Against an opponent without A-loss recall it starts with no response rows, since those of the
    refinement would make its optimum too low to be an upper bound.
    """

    def __init__(
        self,
        form: _core.SequenceForm,
        stop: _core.Stop | None = None,
        *,
        envelopes: bool = True,
        raised: bool = True,
    ) -> None:
        """Only `raised` payoffs prove bounds; a program for another solver has the plain ones."""
        self._payoffs = sequence_lp.raised_payoffs(form) if raised else form.payoff_of_entry
        self.form, self._stop, self.products = form, stop, Products.of(form.own)
        base = sequence_lp.assemble(form, stop, self._payoffs)
        self.first_action_column, self.value_column = base.first_action_column, base.value_column
        self.columns = len(base.lower) if form.refinement_is_exact else base.value_column + 1
        self.digits: dict[int, list[Digit]] = {action: [] for action in self.products.actions}
        self.blocks = [base.flow, _select(base.simplex, form.own.forgetful_infosets())]
        self._lower, self._upper = base.lower[: self.columns], base.upper[: self.columns]
        self._responses: set[bytes] = set()
        if form.refinement_is_exact:
            self.blocks.append(base.response)
        if envelopes:
            slots = np.zeros((len(self.products.action), _SLOTS), np.int32)
            slots[:, _DX] = self.first_action_column + self.products.action
            slots[:, _DR] = self.products.sequence
            self.blocks.append(_repeat(_FIRST_ENVELOPE, slots, stop))

    def objective(self) -> Reals:
        objective = np.zeros(self.columns)
        objective[self.value_column] = 1
        return objective

    def intervals(self) -> tuple[Reals, Reals]:
        added = self.columns - len(self._lower)
        return np.append(self._lower, np.zeros(added)), np.append(self._upper, np.ones(added))

    def binaries(self, *, remainders: bool = True) -> Indices:
        """The columns that are 0 or 1 in the MILP.

        Without `remainders`, so is each last dx. That puts x(a) on the grid, 1 included, and makes
        the envelope exact: it is the lower-bound MILP.
        """
        columns = [int(w) for digits in self.digits.values() for d in digits for w in d.w]
        if not remainders:
            columns += [self._last_dx(action) for action in self.digits]
        return np.array(sorted(columns), np.int32)

    def add_digit(self, action: int) -> None:
        """Raise the precision of x(action) by one."""
        digits, terms = self.digits[action], self.products.of_action(action)
        parents = self.products.parent[terms]
        # One line of columns for the action, then one for each product.
        new = np.arange((1 + len(parents)) * (BASE + 1), dtype=np.int32).reshape(-1, BASE + 1)
        new += self.columns
        digit = Digit(new[0, :BASE], int(new[0, BASE]), new[1:, :BASE], new[1:, BASE])
        slots = np.empty((len(parents), _SLOTS), np.int32)
        slots[:, _W], slots[:, _DX], slots[:, _R] = digit.w, digit.dx, parents
        slots[:, _R_HAT], slots[:, _DR] = digit.r_hat, digit.dr
        slots[:, _EARLIER_DX] = self._last_dx(action)
        slots[:, _EARLIER_DR] = digits[-1].dr if digits else self.products.sequence[terms]
        self.blocks.append(_repeat(_DIGIT_OF_ACTION, slots[:1], self._stop))
        self.blocks.append(_repeat(_DIGIT_OF_PRODUCT, slots, self._stop))
        self.columns += new.size
        digits.append(digit)

    def set_precision(self, precision: int) -> None:
        """Give every x(a) at least this many digits, unless the stop comes first."""
        for action, digits in self.digits.items():
            if self._stop is not None and self._stop.due:
                return
            for _ in range(len(digits), precision):
                self.add_digit(action)

    def add_response(self, plan: Reals) -> bool:
        """Add the row of a real pure strategy of the opponent; False if it is there already."""
        key = np.packbits(plan > 0).tobytes()
        if key in self._responses:
            return False
        self._responses.add(key)
        self.blocks.append(pure_response_row(self.form, self._payoffs, plan, self.value_column))
        return True

    def add_violated_response(self, values: Reals, stop: _core.Stop, tolerance: float) -> bool:
        """Add the best response to a solution, if it holds the solution below its value."""
        if self.form.refinement_is_exact:
            return False
        plan = np.clip(values[: self.first_action_column], 0, 1)
        _, value, response = self.form.best_response(plan, stop)
        return value < values[self.value_column] - tolerance and self.add_response(response)

    def rows(self) -> Rows:
        return stack(self.blocks)

    def _last_dx(self, action: int) -> int:
        digits = self.digits[action]
        return digits[-1].dx if digits else self.first_action_column + action


def refuse_absent_minded(game: TreeGame, player: int, form: _core.SequenceForm) -> None:
    if form.own_recall == "absent-minded":
        infoset = game._table(player)[form.own.recall()[1][0]]
        raise game._error(
            f"player {player} is absent-minded: one play can meet its {infoset} twice, which the "
            'paper\'s methods do not allow. Solve with method="auto" (--method auto)'
        )


def _select(rows: Rows, kept: Indices) -> Rows:
    lengths = np.diff(rows.starts)
    entries = np.repeat(np.isin(np.arange(rows.size), kept), lengths)
    starts = np.append(0, np.cumsum(lengths[kept])).astype(np.int32)
    sides = rows.lower[kept], rows.upper[kept], rows.error[kept]
    return Rows(starts, rows.columns[entries], rows.values[entries], *sides)


def _repeat(template: Rows, column_of_slot: Indices, stop: _core.Stop | None) -> Rows:
    """A copy of the template for each line of `column_of_slot`."""
    copies = len(column_of_slot)
    entries = _repeated_entries.sized(copies * len(template.columns), stop)(
        template.starts, template.columns, template.values, column_of_slot
    )
    sides = (np.tile(side, copies) for side in (template.lower, template.upper, template.error))
    return Rows(*entries, *sides)


@Kernel
def _repeated_entries(
    template_starts: Indices, slots: Indices, template_values: Reals, column_of_slot: Indices
) -> tuple[Indices, Indices, Reals]:
    copies, rows, length = len(column_of_slot), len(template_starts) - 1, len(slots)
    starts = np.zeros(copies * rows + 1, np.int32)
    starts[1:] = (length * np.arange(copies).reshape(copies, 1) + template_starts[1:]).ravel()
    values = (np.ones((copies, 1)) * template_values).ravel()
    return starts, column_of_slot[:, slots].ravel(), values


class Products(NamedTuple):
    """The terms r(s a) = r(s) x(a) of forgetful sets, sorted by action and then by point."""

    first_of_action: Indices
    """By action of the player, with one entry past the last."""
    action: Indices
    point: Indices
    parent: Indices
    sequence: Indices

    @classmethod
    def of(cls, own: _core.SequenceTree) -> Products:
        infosets = own.infoset_of_action[own.action_of_sequence[1:]]
        sequence = 1 + np.flatnonzero(np.isin(infosets, own.forgetful_infosets()))
        sequence = sequence[np.argsort(own.action_of_sequence[sequence], kind="stable")]
        action, point = own.action_of_sequence[sequence], own.point_of_sequence[sequence]
        first = np.searchsorted(action, np.arange(own.actions + 1)).astype(np.int32)
        return cls(first, action, point, own.parent_of_point[point], sequence.astype(np.int32))

    @property
    def actions(self) -> list[int]:
        """The actions that have products."""
        return [int(action) for action in np.flatnonzero(np.diff(self.first_of_action))]

    def of_action(self, action: int) -> slice:
        return slice(self.first_of_action[action], self.first_of_action[action + 1])


def pure_response_row(
    form: _core.SequenceForm, payoffs: Reals, plan: Reals, value_column: int
) -> Rows:
    """The row `-v + (payoffs against the plan) . r >= 0`, for a plan of zeros and ones."""
    played = np.repeat(plan > 0, np.diff(form.first_entry))
    gain = np.bincount(form.own_sequence_of_entry[played], payoffs[played])
    sequences = np.flatnonzero(gain)
    return Rows(
        np.array([0, 1 + len(sequences)], np.int32),
        np.append(value_column, sequences).astype(np.int32),
        np.append(-1.0, gain[sequences]),
        np.zeros(1),
        np.full(1, np.inf),
        np.zeros(1),
    )


def pure_plans(tree: _core.SequenceTree) -> Iterator[Reals]:
    """The realization plan of every pure strategy, each once. Only a written program needs all."""
    infoset_of_point = tree.infoset_of_point.tolist()
    parent_of_point = tree.parent_of_point.tolist()
    first_sequence = tree.first_sequence.tolist()
    # Each entry has played the points before `start`, with these choices by information set.
    pending: list[tuple[int, dict[int, int], set[int]]] = [(0, {}, {0})]
    while pending:
        start, choices, played = pending.pop()
        for point in range(start, tree.points):
            if parent_of_point[point] not in played:
                continue
            infoset = infoset_of_point[point]
            if infoset not in choices:
                for choice in range(1, first_sequence[point + 1] - first_sequence[point]):
                    pending.append((point, {**choices, infoset: choice}, set(played)))
                choices[infoset] = 0
            played.add(first_sequence[point] + choices[infoset])
        plan = np.zeros(tree.sequences)
        plan[list(played)] = 1
        yield plan
