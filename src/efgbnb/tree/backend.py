"""The back end of explicit games. A solve needs few of its parts, so the rest load on first use."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, cast

from efgbnb import _core
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath
from efgbnb.io.json_file import write_json
from efgbnb.model.backend import (
    AbstractionOptions,
    AnyStrategy,
    Backend,
    Locking,
    Partition,
    SavedStrategy,
    SolveRequest,
)
from efgbnb.model.job import EstimateJob, EvaluationJob, Job, SolveJob
from efgbnb.model.report import Report
from efgbnb.model.result import Result
from efgbnb.model.settings import Settings
from efgbnb.model.solution import Players, Solution
from efgbnb.model.strategy import Strategy
from efgbnb.tree.behaviour import check_same_game
from efgbnb.tree.evaluation import TreeEvaluation
from efgbnb.tree.files.results import read_play, read_tree_result
from efgbnb.tree.fingerprint import Fingerprint, whole_digest
from efgbnb.tree.game import TreeGame
from efgbnb.tree.locks import TreeLocking
from efgbnb.tree.report import tree_report
from efgbnb.tree.solve import TreeJob, tree_job
from efgbnb.tree.strategy import fitted_strategy


class TreeBackend(Backend[TreeGame]):
    input_endings, result_ending = "efg", ".json"

    def fingerprint(self, game: TreeGame, player: int) -> str:
        return str(Fingerprint.of(game, player))

    def digest(self, game: TreeGame) -> str:
        return whole_digest(game)

    def strategy(self, game: TreeGame, player: int, given: AnyStrategy, role: str = "") -> Strategy:
        return fitted_strategy(game, player, given, role)

    def check_fit(self, game: TreeGame, result: Result) -> None:
        if result.fingerprint is None:  # labels are then all there is to go by
            check_same_game(game, game._player(result.player), result.strategy)

    def was_solved_here(self, game: TreeGame, result: Result) -> bool:
        return result.strategy._table is game._table(result.player)

    def lock(self, game: TreeGame, plays: dict[int, Any], player: int, refines: bool) -> Locking:
        return TreeLocking(game, plays, 3 - player, refines)

    def abstract(
        self, game: TreeGame, merge: object, player: Players, options: AbstractionOptions
    ) -> Partition:
        from efgbnb.tree.abstraction import merged

        return merged(game, merge, cast(int, player), options)

    def solve_job(self, request: SolveRequest[TreeGame], settings: Settings) -> SolveJob:
        return tree_job(request, settings)

    def evaluation_job(
        self, game: TreeGame, player: int, strategy: AnyStrategy, settings: Settings, exact: bool
    ) -> EvaluationJob:
        return TreeEvaluation(game, player, strategy, settings, exact)

    def estimate_job(
        self, game: TreeGame, player: int, strategy: AnyStrategy, settings: Settings, flops: int
    ) -> EstimateJob:
        raise GameError("an estimate samples the boards of a card game; use evaluate for a tree")

    def distribute(self, job: Job[Any], client: object) -> AbstractContextManager[None]:
        from efgbnb.tree.distributed import leasing_nodes

        return leasing_nodes(job, client) if isinstance(job, TreeJob) else nullcontext()

    def expected_value(self, game: TreeGame, profile: Sequence[Any], player: int) -> float:
        given = profile[0], {} if profile[1] is None else profile[1]
        both = [fitted_strategy(game, seat, play)._behaviour for seat, play in enumerate(given, 1)]
        form = _core.SequenceForm(game._tree, player, True)
        return form.offset + form.unit * form.expected_value(both[player - 1], both[2 - player])

    def report(
        self, game: TreeGame, player: int, profile: Sequence[Any], settings: Settings
    ) -> Report:
        return tree_report(game, player, profile, settings)

    def write_result(self, result: Result | Solution, path: FilePath) -> None:
        write_json(result.to_dict(), path)

    def read_result(
        self, path: FilePath, limits: Limits | None, check: Callable[[Result], None]
    ) -> Result:
        check(result := read_tree_result(path, limits))
        return result

    def read_strategy(
        self, path: FilePath, limits: Limits | None, player: int | None
    ) -> SavedStrategy:
        return read_play(path, limits)
