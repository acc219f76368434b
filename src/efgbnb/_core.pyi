"""The compiled core. The headers under cpp/ document each part."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efgbnb._arrays import Indices, Reals
from efgbnb.game.game import RecallKind
from efgbnb.limits import Limits
from efgbnb.solvers.lp import LinearProgram
from efgbnb.solvers.rows import Rows
from efgbnb.solvers.search.parcel import Parcel

class Tree:
    title: str
    comment: str
    player_names: list[str]
    texts: list[str]
    infoset_of_node: Indices
    outcome_of_node: Indices
    label_of_node: Indices
    line_of_node: Indices
    player_of_infoset: Indices
    number_of_infoset: NDArray[np.int64]
    label_of_infoset: Indices
    first_action: Indices
    label_of_action: Indices
    probability_of_action: Reals
    text_of_probability: Indices
    label_of_outcome: Indices
    payoffs: Reals
    text_of_payoff: Indices
    def __init__(self, fields: dict[str, Any], /) -> None: ...
    def fields(self) -> dict[str, Any]: ...
    def lookup(self, indices: ArrayLike, /) -> tuple[str, ...]: ...
    def parents(self) -> Indices: ...
    def depth(self) -> int: ...
    def unequal_sums(self, rounding: bool, /) -> str: ...

def read_efg(pieces: Iterable[bytes], limits: Limits, /) -> tuple[Tree, list[str]]: ...
def tree_from_nodes(fields: dict[str, Any], /) -> tuple[Tree, list[str]]: ...
def sibling_positions(tree: Tree, /) -> Indices: ...
def first_unexplained_sum(probabilities: Reals, first: ArrayLike, end: ArrayLike, /) -> int: ...

class Stop:
    requested: bool
    due: bool
    elapsed: float
    remaining: float
    def __init__(self, time_limit: float = ...) -> None: ...
    def request(self) -> None: ...

class SequenceTree:
    infosets: int
    actions: int
    points: int
    sequences: int
    tree_infoset: Indices
    first_action: Indices
    infoset_of_action: Indices
    infoset_of_point: Indices
    parent_of_point: Indices
    first_sequence: Indices
    point_of_sequence: Indices
    action_of_sequence: Indices
    def forgetful_infosets(self) -> Indices: ...
    def recall(self) -> tuple[RecallKind, Indices]: ...
    def realization_plan(self, behaviour: Reals, /) -> Reals: ...

class Indexing:
    sequences: SequenceTree
    sequence_of_node: Indices
    point_of_node: Indices
    def __init__(self, tree: Tree, player: int, /) -> None: ...

class OutOfTimeError(Exception): ...

def payoff_range(tree: Tree, player: int, /) -> tuple[float, float]: ...

class SequenceForm:
    own: SequenceTree
    opponent: SequenceTree
    own_recall: RecallKind
    opponent_recall: RecallKind
    refinement_is_exact: bool
    is_wide: bool
    first_entry: Indices
    own_sequence_of_entry: Indices
    payoff_of_entry: Reals
    error_of_entry: Reals
    offset: float
    unit: float
    lowest: float
    highest: float
    def __init__(
        self, tree: Tree, player: int, refine_opponent: bool, deadline: Stop = ..., /
    ) -> None: ...
    def payoff_below(self, value: float, /) -> float: ...
    def payoff_above(self, value: float, /) -> float: ...
    def expected_value(self, own: Reals, opponent: Reals, /) -> float: ...
    def worth_bounds(self) -> tuple[Reals, Reals]: ...
    def best_response(
        self, plan: Reals, stop: Stop, enough: float = ...
    ) -> tuple[float, float, Reals]:
        """The proved floor, the response's value, and its realization plan."""

def dual_bound(
    rows: Rows, multipliers: Reals, objective: Reals, lower: Reals, upper: Reals, /
) -> float: ...

class Bounds:
    lower: float
    upper: float
    closed: bool
    nodes: int
    def __init__(
        self, lowest: float, highest: float, stop: Stop, epsilon: float, relative_gap: float, /
    ) -> None: ...
    def prove(self, bound: float, /) -> None: ...
    def count_nodes(self, nodes: int, /) -> None: ...

class Ledger(Bounds):
    cutoff: float
    def __init__(
        self, form: SequenceForm, stop: Stop, epsilon: float, relative_gap: float, /
    ) -> None: ...
    def offer(self, behaviour: Reals, /) -> float: ...
    def confirm(self, behaviour: Reals, claimed: float, /) -> float: ...
    def behaviour(self) -> Reals: ...

class SearchOptions:
    workers: int
    node_limit: int
    memory_limit: float
    seed: int
    partial: bool
    first_order: bool
    generation: bool
    local_search: bool
    tightening: bool
    strong_branching: bool
    reach_branching: bool
    shares: bool

class Search:
    def __init__(
        self,
        ledger: Ledger,
        rows: Rows,
        lower: Reals,
        upper: Reals,
        tolerance: float,
        options: SearchOptions,
        audit: object,
        /,
    ) -> None: ...
    def work(
        self, worker: int, program: LinearProgram, /
    ) -> Literal["node_limit", "memory_limit"] | None: ...

def snapshot(search: Search, /) -> dict[str, Any]:
    """The fields of a Parcel, as are the other dictionaries here."""

def resume(search: Search, parcel: Parcel, /) -> None: ...

class Lender:
    def __init__(self, search: Search, /) -> None: ...
    def delegate(self, delegated: bool, /) -> None: ...
    def ended(self) -> bool: ...
    def lendable(self, most: int, /) -> int: ...
    def lend(self, loan: int, size: int, stride: int, quota: int, /) -> tuple[dict[str, Any], int]:
        """The nodes, and how many the borrower may solve; 0 if there is no loan."""
    def settle(self, loan: int, parcel: Parcel, solved: int, /) -> None: ...
    def recall(self, loan: int, /) -> None: ...

class Borrower:
    def __init__(self, search: Search, program: LinearProgram, /) -> None: ...
    def work(self, loan: Parcel, quota: int, seconds: float, /) -> tuple[dict[str, Any], int]:
        """What is left of the loan, and how many nodes were solved."""

# The first column, the second sequence of a share or -1, and the interval.
_Restriction: TypeAlias = tuple[int, int, float, float]

def inspect_fast_form(
    form: SequenceForm, own_plan: Reals, opponent_plan: Reals, heat: float, /
) -> tuple[Reals, Reals, float, Reals]: ...
def open_without_lp(ledger: Ledger, annealers: int, seed: int, /) -> None: ...
def inspect_cuts(
    search: Search, restrictions: list[_Restriction], values: Reals, /
) -> tuple[Reals, Reals, list[tuple[Indices, Reals, float, float]]] | None: ...
def inspect_relaxation(
    search: Search, restrictions: list[_Restriction], program: LinearProgram, /
) -> tuple[float, list[_Restriction]]: ...

class Dealing:
    def __init__(
        self,
        ranks: int,
        suits: int,
        hole_cards: int,
        dealt: Sequence[int],
        start: int,
        one: Reals,
        two: Reals,
        /,
    ) -> None: ...

class Hands:
    size: int
    def __init__(self, dealing: Dealing, stop: Stop, /) -> None: ...
    def next(self, stop: Stop, /) -> Hands: ...
    def cards(self) -> NDArray[np.int8]: ...
    def holes(self) -> Indices: ...
    def parents(self) -> Indices: ...
    def copies(self) -> Indices: ...
    def find(self, cards: Indices, /) -> Indices: ...
    def equities(self, ranking: str, stop: Stop, /) -> Reals: ...

class Deals:
    def __init__(self, last: Hands, ranking: str, stop: Stop, /) -> None: ...

CATEGORY_SHIFT: int

def strengths(ranks: int, suits: int, ranking: str, cards: Indices, /) -> Indices: ...
def earth_movers_distances(points: Reals, centres: Reals, ground: Reals, bins: int, /) -> Reals: ...
def choose_kernels(build: int, /) -> bool: ...

class CardForm:
    def __init__(
        self, deals: Deals, parent: Indices, round: Indices, mover: Indices, stake: Reals, /
    ) -> None: ...

class Seating:
    def __init__(self, form: CardForm, seat: int, buckets: list[Indices | None], /) -> None: ...

_Weights: TypeAlias = NDArray[np.float32] | Reals

class Passes:
    def __init__(self, form: CardForm, threads: int, stop: Stop, /) -> None: ...
    def guarantee(self, seating: Seating, weights: _Weights, /) -> tuple[float, float, float]: ...
    def best_response(self, seating: Seating, weights: _Weights, /) -> NDArray[np.float32]: ...
    def expected_value(
        self, one: Seating, its: _Weights, two: Seating, theirs: _Weights, /
    ) -> float: ...
    def answer(
        self, seating: Seating, weights: _Weights, temperature: float, by_reach: bool, /
    ) -> tuple[float, Reals]: ...
    def gains(self, one: Seating, its: _Weights, two: Seating, theirs: _Weights, /) -> Reals: ...

class Proofs:
    def __init__(self, passes: Passes, seating: Seating, bounds: Bounds, /) -> None: ...
    def offer(self, weights: _Weights, /) -> float: ...
    def solve(self, seed: int, stores_opponent: bool, brief: bool, /) -> None: ...
    def weights(self) -> _Weights | None: ...
