"""The compiled core. The headers under cpp/ document each part."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Final, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efgbnb.common.arrays import Indices, Reals
from efgbnb.common.limits import Limits
from efgbnb.model.game import RecallKind
from efgbnb.tree.lp import LinearProgram
from efgbnb.tree.rows import Rows
from efgbnb.tree.snapshot import NodeBatch

class Tree:
    title: Final[str]
    comment: Final[str]
    player_names: Final[list[str]]
    texts: Final[list[str]]
    infoset_of_node: Final[Indices]
    outcome_of_node: Final[Indices]
    label_of_node: Final[Indices]
    line_of_node: Final[Indices]
    player_of_infoset: Final[Indices]
    number_of_infoset: Final[NDArray[np.int64]]
    label_of_infoset: Final[Indices]
    first_action: Final[Indices]
    label_of_action: Final[Indices]
    probability_of_action: Final[Reals]
    text_of_probability: Final[Indices]
    label_of_outcome: Final[Indices]
    payoffs: Final[Reals]
    text_of_payoff: Final[Indices]
    def __init__(self, fields: dict[str, Any], /) -> None: ...
    def __reduce__(self) -> tuple[Any, ...]: ...
    def fields(self) -> dict[str, Any]: ...
    def lookup(self, indices: ArrayLike, /) -> tuple[str, ...]: ...
    def parents(self) -> Indices: ...
    def moves(self) -> Indices: ...
    def path_totals(self) -> tuple[Indices, list[int], list[int]]: ...
    def reached_infosets(self, player: int, played: Reals, /) -> list[int]: ...
    def refined(self, player: int, /) -> Tree | None: ...
    def merged(
        self, player: int, leaders: ArrayLike, labels: Sequence[tuple[int, str]], /
    ) -> Tree: ...
    def depth(self) -> int: ...
    def fingerprint(self, player: int, /) -> tuple[int, float, float, float, float]: ...
    def unequal_sums(self, rounding: bool, /) -> str: ...

def read_efg(pieces: Iterable[bytes], limits: Limits, /) -> tuple[Tree, list[str]]: ...
def read_lite_efg(pieces: Iterable[bytes], limits: Limits, /) -> tuple[Tree, list[str]]: ...
def tree_from_nodes(fields: dict[str, Any], /) -> tuple[Tree, list[str]]: ...
def tree_from_parts(fields: dict[str, Any], /) -> Tree: ...
def efg_writer(tree: Tree, respellings: dict[int, list[str]], /) -> Callable[[], str]: ...
def one_card_poker(
    title: str,
    rank_names: Sequence[str],
    suits: int,
    bet_of_round: Sequence[int],
    most_bets: int,
    bet_name: str,
    observations: ArrayLike,
    label: Callable[[int, list[list[str]]], str],
    /,
) -> Tree: ...
def random_game(
    title: str,
    branching: int,
    depth: int,
    observations: int,
    merge: float,
    chance: float,
    opponent: str,
    fraction: Callable[[], float],
    /,
) -> Tree: ...
def first_unexplained_sum(probabilities: Reals, first: ArrayLike, end: ArrayLike, /) -> int: ...

class Stop:
    requested: Final[bool]
    due: Final[bool]
    elapsed: Final[float]
    remaining: Final[float]
    def __init__(self, time_limit: float = ...) -> None: ...
    def request(self) -> None: ...

class SequenceTree:
    infosets: Final[int]
    actions: Final[int]
    points: Final[int]
    sequences: Final[int]
    tree_infoset: Final[Indices]
    first_action: Final[Indices]
    infoset_of_action: Final[Indices]
    infoset_of_point: Final[Indices]
    parent_of_point: Final[Indices]
    first_sequence: Final[Indices]
    point_of_sequence: Final[Indices]
    action_of_sequence: Final[Indices]
    def forgetful_infosets(self) -> Indices: ...
    def recall(self) -> tuple[RecallKind, Indices]: ...
    def realization_plan(self, behaviour: Reals, /) -> Reals: ...

class Indexing:
    sequences: Final[SequenceTree]
    sequence_of_node: Final[Indices]
    point_of_node: Final[Indices]
    def __init__(self, tree: Tree, player: int, /) -> None: ...

class OutOfTimeError(Exception): ...

def payoff_range(tree: Tree, player: int, /) -> tuple[float, float]: ...

class SequenceForm:
    own: Final[SequenceTree]
    opponent: Final[SequenceTree]
    own_recall: Final[RecallKind]
    opponent_recall: Final[RecallKind]
    refinement_is_exact: Final[bool]
    is_badly_scaled: Final[bool]
    first_entry: Final[Indices]
    own_sequence_of_entry: Final[Indices]
    payoff_of_entry: Final[Reals]
    error_of_entry: Final[Reals]
    offset: Final[float]
    unit: Final[float]
    lowest: Final[float]
    highest: Final[float]
    def __init__(
        self, tree: Tree, player: int, refine_opponent: bool, deadline: Stop = ..., /
    ) -> None: ...
    def merge_opponent_subtrees(self) -> None: ...
    def payoff_below(self, value: float, /) -> float: ...
    def payoff_above(self, value: float, /) -> float: ...
    def expected_value(self, own: Reals, opponent: Reals, /) -> float: ...
    def utility_bounds(self) -> tuple[Reals, Reals]: ...
    def best_response(
        self, plan: Reals, stop: Stop, enough: float = ...
    ) -> tuple[float, float, Reals]:
        """The proved lower bound, the response's value, and its realization plan."""

def dual_bound(
    rows: Rows, multipliers: Reals, objective: Reals, lower: Reals, upper: Reals, /
) -> float: ...
def dual_bound_for(
    rows: Rows, multipliers: Reals, column: int, lower: Reals, upper: Reals, /
) -> float: ...

class Bounds:
    lower: Final[float]
    upper: Final[float]
    closed: Final[bool]
    nodes: Final[int]
    def __init__(
        self, lowest: float, highest: float, stop: Stop, epsilon: float, relative_gap: float, /
    ) -> None: ...
    def prove_upper(self, bound: float, /) -> None: ...
    def count_nodes(self, nodes: int, /) -> None: ...

class Incumbent(Bounds):
    cutoff: Final[float]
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
    leased_only: bool
    first_order: bool
    generation: bool
    local_search: bool
    obbt: bool
    strong_branching: bool
    reach_branching: bool
    merge_monomials: bool
    rlt_cuts: bool
    squares: bool
    bernstein: bool
    subgames: bool
    ratios: bool
    lagrangian: bool
    def __init__(self) -> None: ...

class Search:
    def __init__(
        self,
        incumbent: Incumbent,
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
    """The fields of a NodeBatch, as are the other dictionaries here."""

def resume(search: Search, batch: NodeBatch, /) -> None: ...

class LeaseManager:
    def __init__(self, search: Search, /) -> None: ...
    def delegate(self, delegated: bool, /) -> None: ...
    def ended(self) -> bool: ...
    def leasable(self, most: int, /) -> int: ...
    def lease_out(
        self, lease: int, size: int, stride: int, quota: int, /
    ) -> tuple[dict[str, Any], int]:
        """The nodes, and how many the worker may solve; 0 if there is no lease."""
    def complete_lease(self, lease: int, batch: NodeBatch, solved: int, /) -> None: ...
    def cancel_lease(self, lease: int, /) -> None: ...

class LeaseWorker:
    def __init__(self, search: Search, program: LinearProgram, /) -> None: ...
    def work(self, lease: NodeBatch, quota: int, seconds: float, /) -> tuple[dict[str, Any], int]:
        """What is left of the lease, and how many nodes were solved."""

# The first column, the second sequence of a ratio variable or -1, and the interval.
_Restriction: TypeAlias = tuple[int, int, float, float]

def inspect_fast_form(
    form: SequenceForm, own_plan: Reals, opponent_plan: Reals, inverse_temperature: float, /
) -> tuple[Reals, Reals, float, Reals]: ...
def run_portfolio_without_lp(incumbent: Incumbent, annealers: int, seed: int, /) -> None: ...
def inspect_subgames(
    incumbent: Incumbent, program: LinearProgram, effort: float, /
) -> float | None: ...
def inspect_scheduler(incumbent: Incumbent, lp_effort: float, /) -> list[float]: ...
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
    def symmetries(self) -> list[Indices]: ...
    def canonical_hands(self, round: int, hands: Indices, /) -> NDArray[np.int8]: ...

class Boards:
    size: Final[int]
    def __init__(self, dealing: Dealing, stop: Stop, /) -> None: ...
    def next(self, stop: Stop, /) -> Boards: ...
    def masks(self) -> NDArray[np.uint64]: ...
    def isomorphic_boards(self) -> Indices: ...
    def index(self, hands: Indices, /) -> NDArray[np.int64]: ...
    def unindex(self, indices: NDArray[np.int64], /) -> NDArray[np.int8]: ...

class Hands:
    size: Final[int]
    def __init__(self, dealing: Dealing, stop: Stop, /) -> None: ...
    def next(self, stop: Stop, /) -> Hands: ...
    def cards(self) -> NDArray[np.int8]: ...
    def holes(self) -> Indices: ...
    def parents(self) -> Indices: ...
    def isomorphic_hands(self) -> Indices: ...
    def find(self, cards: Indices, /) -> Indices: ...
    def equities(self, ranking: str, stop: Stop, /) -> Reals: ...

class Deals:
    def __init__(self, last: Hands, ranking: str, stop: Stop, /) -> None: ...

class WaughIndexer:
    size: Final[int]
    def __init__(self, ranks: int, suits: int, group_sizes: Sequence[int], /) -> None: ...
    def index(self, hands: Indices, /) -> NDArray[np.int64]: ...
    def unindex(self, indices: NDArray[np.int64], /) -> NDArray[np.int8]: ...

class PioIndexer:
    size: Final[int]
    def __init__(
        self, ranks: int, suits: int, hole_cards: int, board: Sequence[int], /
    ) -> None: ...
    def index(self, hands: Indices, /) -> NDArray[np.int64]: ...
    def unindex(self, indices: NDArray[np.int64], /) -> NDArray[np.int8]: ...

class SlumbotIndexer:
    size: Final[int]
    def __init__(
        self, ranks: int, suits: int, hole_cards: int, dealt: Sequence[int], /
    ) -> None: ...
    def index(self, hands: Indices, /) -> NDArray[np.int64]: ...
    def unindex(self, indices: NDArray[np.int64], /) -> NDArray[np.int8]: ...

class BucketMap:
    size: Final[int]

class FeatureBuckets(BucketMap):
    @overload
    def __init__(
        self, dealing: Dealing, round: int, ranking: str, thresholds: Reals, /
    ) -> None: ...
    @overload
    def __init__(
        self,
        dealing: Dealing,
        round: int,
        ranking: str,
        textures: NDArray[Any],
        first_centre: NDArray[Any],
        centres: NDArray[Any],
        bucket_of_centre: NDArray[Any],
        strong_range: NDArray[Any],
        /,
    ) -> None: ...
    def of_hands(self, hands: Indices, stop: Stop, /) -> Indices: ...

def table_buckets(boards: Boards, table: NDArray[Any], size: int, /) -> BucketMap: ...
def function_buckets(
    dealing: Dealing, round: int, size: int, function: Callable[[NDArray[np.int8]], Indices], /
) -> BucketMap: ...
def features_on(
    dealing: Dealing, ranking: str, boards: NDArray[np.uint64], strong_range: Indices, stop: Stop, /
) -> Reals: ...

class FeatureTable:
    def __init__(
        self, dealing: Dealing, ranking: str, strong_range: Indices, threads: int, stop: Stop, /
    ) -> None: ...
    def sample(
        self,
        round: int,
        boards: int,
        holes: int,
        one: tuple[BucketMap | None, ...],
        two: tuple[BucketMap | None, ...],
        seed: int,
        stop: Stop,
        /,
    ) -> tuple[Reals, Reals, Indices]: ...

HEDGE_WIDTH: Final[float]

class SampledCfr:
    boards: int
    baselines: Reals
    is_player_fixed: bool
    def __init__(
        self,
        table: FeatureTable,
        betting: Betting,
        seat: int,
        own: tuple[BucketMap, ...],
        opposing: tuple[BucketMap | None, ...],
        threads: int,
        seed: int,
        /,
    ) -> None: ...
    def regroup(self, seat: int, round: int, leader: Indices, mass: Reals, /) -> None: ...
    def train(self, until: int, stop: Stop, /) -> float: ...
    def first_of_node(self, table: int, /) -> NDArray[np.int64]: ...
    def store(self, table: int, first: int, end: int, /) -> NDArray[np.float32]: ...
    def load(self, table: int, first: int, end: int, piece: NDArray[np.float32], /) -> None: ...

class RoundCounts:
    decisions: Final[list[int]]
    actions: Final[list[int]]
    endings: Final[int]
    lines: Final[int]

class BettingCounts:
    rounds: Final[list[RoundCounts]]
    stake: Final[float]
    complete: Final[bool]

_BetSizes: TypeAlias = tuple[Sequence[float], Sequence[float], Sequence[int], float]
_SeatBets: TypeAlias = tuple[int, float, _BetSizes, _BetSizes, _BetSizes]

class BettingRules:
    def __init__(
        self,
        rounds: Sequence[tuple[float, int, _SeatBets, _SeatBets]],
        blinds: Sequence[float],
        stack: float,
        no_limit: bool,
        all_in_by_blind: Sequence[bool],
        old_betting: bool,
        /,
    ) -> None: ...
    def reaches_action_limit(self) -> bool: ...
    def count(self, most_states: int, /) -> BettingCounts: ...

class Betting:
    parent: Final[Indices]
    round: Final[Indices]
    mover: Final[Indices]
    stake: Final[Reals]
    def __init__(self, rules: BettingRules, stop: Stop, /) -> None: ...
    def texts(self) -> list[str]: ...
    def moves(self) -> list[str]: ...

def expand(
    betting: Betting,
    last: Hands,
    ranking: str,
    fields: dict[str, Any],
    infosets: Callable[[int, Indices], tuple[NDArray[np.int64], list[str]]],
    /,
) -> Tree: ...

CATEGORY_SHIFT: int
SOURCE_DIGEST: str

def strengths(ranks: int, suits: int, ranking: str, cards: Indices, /) -> Indices: ...
def earth_movers_distances(points: Reals, centres: Reals, ground: Reals, bins: int, /) -> Reals: ...
def choose_kernels(build: int, /) -> bool: ...

_Locks: TypeAlias = tuple[tuple[Indices | None, ...], list[Reals | None]] | None

class CardForm:
    def __init__(self, deals: Deals, betting: Betting, /) -> None: ...
    def locked(self, first: _Locks, second: _Locks, /) -> CardForm: ...
    def rows_of_parallel_boards(self) -> Indices: ...

class PlayerView:
    @overload
    def __init__(self, form: CardForm, seat: int, buckets: list[Indices | None], /) -> None: ...
    @overload
    def __init__(self, form: CardForm, seat: int, /) -> None: ...

_Weights: TypeAlias = NDArray[np.float16] | NDArray[np.float32] | Reals

def are_weights(items: _Weights, /) -> bool: ...

class Passes:
    def __init__(self, form: CardForm, threads: int, stop: Stop, /) -> None: ...
    def guarantee(self, view: PlayerView, weights: _Weights, /) -> tuple[float, float]: ...
    def best_response(
        self, view: PlayerView, weights: _Weights, temperature: float, /
    ) -> NDArray[np.float32]: ...
    def expected_value(
        self, one: PlayerView, its: _Weights, two: PlayerView, theirs: _Weights, /
    ) -> float: ...
    def against_response(
        self, view: PlayerView, weights: _Weights, temperature: float, by_reach: bool, /
    ) -> tuple[float, Reals]: ...
    def cfvs(
        self, one: PlayerView, its: _Weights, two: PlayerView, theirs: _Weights, /
    ) -> Reals: ...

class Evaluator:
    flops: Final[int]
    flop_round: Final[int]
    cells: Final[int]
    is_single: Final[bool]
    @overload
    def __init__(
        self,
        dealing: Dealing,
        ranking: str,
        betting: Betting,
        seat: int,
        maps: tuple[BucketMap | None, ...],
        weights: _Weights,
        most_in_double: float,
        stop: Stop,
        /,
    ) -> None: ...
    @overload
    def __init__(self, view: PlayerView, weights: _Weights, stop: Stop, /) -> None: ...

class FlopWalker:
    def __init__(self, evaluator: Evaluator, stop: Stop, /) -> None: ...
    def values(self, first: int, end: int, /) -> Reals: ...
    def chances(self, first: int, end: int, /) -> Reals: ...
    def value(self, values: Reals, /) -> float: ...
    def bounds(self, values: Reals, chances: Reals | None, /) -> tuple[float, float]: ...

_MapsByStrategy: TypeAlias = tuple[tuple[BucketMap | None, ...], ...]

class MatchSampler:
    def __init__(
        self,
        dealing: Dealing,
        ranking: str,
        betting: Betting,
        maps: _MapsByStrategy,
        weights: tuple[_Weights, ...],
        boards: ArrayLike,
        lines: ArrayLike,
        most_kept: int,
        stop: Stop,
        /,
    ) -> None: ...
    def samples(self, seed: int, first: int, many: int, /) -> Reals: ...

class FeatureCache:
    def __init__(
        self, dealing: Dealing, ranking: str, maps: _MapsByStrategy, most_kept: int, /
    ) -> None: ...
    def bucket(self, strategy: int, round: int, cards: ArrayLike, /) -> int: ...

class Certifier:
    def __init__(self, passes: Passes, view: PlayerView, bounds: Bounds, /) -> None: ...
    def offer(self, weights: _Weights, /) -> float: ...
    def set_opponent(self, other: Certifier, /) -> None: ...
    def prove_for_any_buckets(self, weights: _Weights, /) -> None: ...
    @property
    def is_per_hand(self) -> bool: ...
    def store(self, first_node: int, end_node: int, /) -> _Weights: ...
    def weights(self) -> _Weights | None: ...

_Floats: TypeAlias = NDArray[np.float32]

class RegretTables:
    is_half: Final[bool]
    def widen(self) -> None: ...
    iterations: int
    def first_of_node(self, table: int, /) -> NDArray[np.int64]: ...
    def store(self, table: int, first_node: int, end_node: int, /) -> _Floats: ...
    def load(self, table: int, first_node: int, end_node: int, piece: _Floats, /) -> None: ...
    def read(self, table: int, boards: tuple[int, int], /) -> _Floats: ...
    def write(self, table: int, boards: tuple[int, int], items: _Floats, /) -> None: ...

class CardSolver:
    def __init__(
        self,
        proofs: Certifier,
        seed: int,
        stores_opponent: bool,
        brief: bool,
        begins_in_half: bool,
        may_widen: bool,
        /,
    ) -> None: ...
    def run(self, pause: Callable[[], None] | None, sharing: object, /) -> None: ...
    def regrets(self) -> RegretTables | None: ...
    def annealing_state(self) -> tuple[int, float, Reals] | None: ...
    def resume(self, run: int, progress: float, behaviour: Reals, /) -> None: ...

class BoardWorker:
    def __init__(self, passes: Passes, view: PlayerView, /) -> None: ...
    def regrets(self) -> RegretTables: ...
    def serve(self, message: bytes, boards: tuple[int, int], /) -> bytes: ...

class Learner:
    def __init__(
        self,
        passes: Passes,
        soft_buckets: Sequence[tuple[int, Indices, _Floats] | None],
        seed: int,
        /,
    ) -> None: ...
    def add_seat(self, seat: int, behaviour: _Weights, /) -> None: ...
    def step(self, progress: float, length: float, penalty: float, /) -> float: ...
    def behaviour(self, place: int, /) -> Reals: ...
    def hard_assignment(self, round: int, /) -> Indices: ...
    def soft_buckets(self, round: int, /) -> tuple[Indices, _Floats]: ...

def postprocess_tree(
    form: SequenceForm, behaviour: Reals, floor: float, least: float, nodes: float, stop: Stop, /
) -> tuple[Reals, float] | None: ...
def postprocess_cards(
    passes: Passes, view: PlayerView, weights: _Weights, least: float, /
) -> tuple[_Weights, float] | None: ...
def report_on_tree(
    tree: Tree, player: int, behaviour: Reals, theirs: Reals, /
) -> tuple[Reals, Reals, Indices, Reals]: ...
def best_choices(form: SequenceForm, behaviour: Reals, stop: Stop, /) -> Indices: ...
def split_advantages(
    abstract: SequenceForm, original: SequenceForm, merged: object, behaviour: Reals, stop: Stop, /
) -> Reals: ...

class Reporter:
    def __init__(
        self,
        passes: Passes,
        sets: PlayerView,
        view: PlayerView,
        weights: _Weights,
        own_tremble: float,
        their_view: PlayerView | None,
        theirs: _Weights | None,
        /,
    ) -> None: ...
    def sums(
        self, nodes: ArrayLike, tremble: float, cfvs: bool, wins: bool, /
    ) -> list[tuple[Reals, Reals, Reals, Reals]]: ...

def estimate_split_gains(passes: Passes, view: PlayerView, behaviour: _Weights, /) -> Reals: ...
