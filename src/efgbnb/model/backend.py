"""The interface that explicit trees and card games each implement."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Generic, NamedTuple, Protocol, TypeAlias, TypeVar

from efgbnb.common.limits import Limits
from efgbnb.io.atomic import FilePath
from efgbnb.model.game import Game
from efgbnb.model.infosets import Infoset
from efgbnb.model.job import EstimateJob, EvaluationJob, Job, SolveJob
from efgbnb.model.play import ByBetting, Probabilities
from efgbnb.model.report import Report
from efgbnb.model.result import Result, Status
from efgbnb.model.settings import CheckpointConfig, Settings
from efgbnb.model.solution import Players, Solution
from efgbnb.model.strategy import Strategy

OwnGame = TypeVar("OwnGame", bound=Game)
AnyStrategy: TypeAlias = Result | Probabilities | ByBetting
"""A strategy in any form that a user may give."""


class SolveRequest(NamedTuple, Generic[OwnGame]):
    """What is to be solved for one player."""

    game: OwnGame
    player: int
    initial: AnyStrategy | None = None
    checkpoint: CheckpointConfig | None = None
    baseline: Callable[[Any], Status | None] | None = None
    """One of the paper's methods. It gets the job of the game's tree, and works in its place."""
    initial_nodes: int = 0
    """The work that went into `initial`, if that is known."""
    keeps_initial: bool = True
    """Whether the result must be as good as `initial`, where it would take time to make sure."""
    other_seat: SolveRequest[OwnGame] | None = None
    """If the back end `solves_at_once`."""


class AbstractionOptions(NamedTuple):
    """The keyword arguments of `efgbnb.abstract`. A back end refuses those of the other."""

    by_position: bool
    by_part: Any
    order: Any
    commonest: bool


class SavedStrategy(NamedTuple):
    """A strategy as a file has it, before it is checked against a game."""

    player: int | None
    play: Any
    """A Strategy, or probabilities by information set."""
    infosets: Sequence[Infoset] = ()
    """The labels that came with probabilities."""
    mismatch: Callable[[Game], str] = lambda game: ""
    """What the game that it was solved for had, and this one has not."""


class Locking(Protocol):
    """Bounds on `game` are bounds on the user's game under the locks."""

    game: Game
    players: tuple[int, ...]
    """Those who have locks."""

    def narrowed(self, player: int, strategy: AnyStrategy, *, is_start: bool) -> AnyStrategy:
        """Maps a strategy to the locked game. A start must have the right labels."""

    def restored(self, strategy: Strategy) -> Strategy:
        """Maps a strategy of the locked game back, with the locked rows as they were given."""


class SplitCandidate(NamedTuple):
    """The members of `efgbnb.Split`."""

    label: str
    infosets: tuple[int, ...]
    members: int
    estimate: float
    finer: Callable[[], Partition]


class Partition(Protocol):
    """One player's information sets in groups. `efgbnb.Abstraction` describes the members."""

    @property
    def original(self) -> Game: ...
    @property
    def game(self) -> Game: ...
    @property
    def player(self) -> Players: ...
    def merged_into(self) -> dict[int, int]: ...
    def lift(self, strategy: AnyStrategy) -> Strategy: ...
    def project(self, strategy: AnyStrategy) -> Strategy: ...
    def splits(self, strategy: AnyStrategy, own_payoffs: bool) -> list[SplitCandidate]: ...


class Backend(Protocol[OwnGame]):
    """All that depends on the kind of game. The caller has checked each `player`."""

    input_endings: str
    """The endings of its games' file names, as a regular expression."""
    result_ending: str

    def fingerprint(self, game: OwnGame, player: int) -> str:
        """Identifies the player's maxmin problem in a saved result: see docs/formats.md."""

    def digest(self, game: OwnGame) -> str:
        """A hash of the whole game. Batches store it, so it depends on no release or machine."""

    def strategy(self, game: OwnGame, player: int, given: AnyStrategy, role: str = "") -> Strategy:
        """Converts `given` to a Strategy of this game.

        With a `role`, which names the game in errors, a related game's strategy is refused.
        """

    def check_fit(self, game: OwnGame, result: Result) -> None:
        """Refuse a saved result of another game by what its fingerprint does not cover."""

    def was_solved_here(self, game: OwnGame, result: Result) -> bool:
        """Whether the result came from a solve of this very object."""

    def lock(self, game: OwnGame, plays: dict[int, Any], player: int, refines: bool) -> Locking:
        """`refines` gives the opponent of `player` perfect recall first."""

    def abstract(
        self, game: OwnGame, merge: object, player: Players, options: AbstractionOptions
    ) -> Partition: ...

    def solves_at_once(self, requests: Sequence[SolveRequest[OwnGame]], settings: Settings) -> bool:
        """Whether one job can take both seats' requests, the second as `other_seat`."""
        return False

    def solve_job(self, request: SolveRequest[OwnGame], settings: Settings) -> SolveJob:
        """The job's own time limit leaves what postprocessing will need."""

    def evaluation_job(
        self, game: OwnGame, player: int, strategy: AnyStrategy, settings: Settings, exact: bool
    ) -> EvaluationJob: ...

    def estimate_job(
        self, game: OwnGame, player: int, strategy: AnyStrategy, settings: Settings, flops: int
    ) -> EstimateJob: ...

    def check_solve(self, game: OwnGame, player: int, settings: Settings) -> None:
        """Raises GameError if a solve is known not to fit, before work that leads up to it."""
        return

    def check_request(self, request: SolveRequest[OwnGame], settings: Settings) -> None:
        """Raises what `solve_job` would for a wrong player, start or size."""
        self.check_solve(request.game, request.player, settings)

    def distribute(self, job: Job[Any], client: object) -> AbstractContextManager[None]:
        """Within the block, the job hands work to the cluster of this Dask client."""

    def expected_value(self, game: OwnGame, profile: Sequence[Any], player: int) -> float:
        """`profile` has each player's strategy."""

    def report(
        self, game: OwnGame, player: int, profile: Sequence[Any], settings: Settings
    ) -> Report:
        """`profile` has the player's strategy, and the opponent's or None for a best response."""

    def write_result(self, result: Result | Solution, path: FilePath) -> None: ...

    def read_result(
        self, path: FilePath, limits: Limits | None, check: Callable[[Result], None]
    ) -> Result | Solution:
        """`check` may refuse a result, before any warning about it is given."""

    def read_strategy(
        self, path: FilePath, limits: Limits | None, player: int | None
    ) -> SavedStrategy:
        """`player` only chooses the seat in a file that has both."""
