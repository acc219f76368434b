"""The back end of card games. `Backend` describes each method."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from efgbnb.cards.abstraction import CardPartition, SharedPartition, maps_from
from efgbnb.cards.evaluation.estimate import CardEstimate
from efgbnb.cards.evaluation.job import CardEvaluation
from efgbnb.cards.evaluation.responses import value_between
from efgbnb.cards.files.buckets import BucketOptions
from efgbnb.cards.files.results import read_card_result, write_card_result
from efgbnb.cards.game import CardGame
from efgbnb.cards.locks import CardLocking
from efgbnb.cards.method import card_job, is_sampled, solves_at_once, start_of
from efgbnb.cards.play import card_strategy
from efgbnb.cards.reports.lines import card_report
from efgbnb.cards.sampling.job import TrainingJob
from efgbnb.cards.sampling.proof import ProofJob
from efgbnb.cards.solve import CardJob
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, prefixed
from efgbnb.io.atomic import FilePath
from efgbnb.model.backend import (
    AbstractionOptions,
    AnyStrategy,
    Backend,
    Locking,
    SavedStrategy,
    SolveRequest,
)
from efgbnb.model.job import EstimateJob, EvaluationJob, Job, SolveJob
from efgbnb.model.report import Report
from efgbnb.model.result import Result, mismatch
from efgbnb.model.settings import Settings
from efgbnb.model.solution import Players, Solution, result_of_seat
from efgbnb.model.strategy import Strategy
from efgbnb.tree.backend import TreeBackend
from efgbnb.tree.evaluation import TreeEvaluation


class CardBackend(Backend[CardGame]):
    input_endings, result_ending = "game|txt|npz|npy|csv|tsv|parquet", ".npz"

    def fingerprint(self, game: CardGame, player: int) -> str:
        spec, layout = game._spec, game._layouts[player - 1]
        rules = spec.rules.facts_as_floats()
        facts = [rules, sorted(spec.board), [some is None for some in layout.maps]]
        digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
        digest.update(np.ascontiguousarray(spec.weights, "<f8").data)
        for part in layout.bytes_of_buckets("<i4"):
            digest.update(part)
        return f"cards:{digest.hexdigest()[:32]}"

    def digest(self, game: CardGame) -> str:
        spec, layout = game._spec, game._abstracted
        abstraction = layout and [layout.player, layout.counts]
        facts = [spec.rules.facts(), sorted(spec.board), spec.ranges is not None, abstraction]
        digest = hashlib.sha256(json.dumps(facts, sort_keys=True, default=float).encode())
        if spec.ranges is not None:
            digest.update(spec.ranges.astype("<f8").tobytes())
        for part in layout.bytes_of_buckets("<f8") if layout else ():
            digest.update(part)
        return digest.hexdigest()

    def strategy(self, game: CardGame, player: int, given: AnyStrategy, role: str = "") -> Strategy:
        return card_strategy(game, player, given, role)

    def check_fit(self, game: CardGame, result: Result) -> None:
        card_strategy(game, result.player, result.strategy)

    def was_solved_here(self, game: CardGame, result: Result) -> bool:
        if not isinstance(result.strategy, CardStrategy):
            raise GameError(
                "the result is of a tree, which does not say what rules and buckets its bounds are "
                "for; solve the card game itself"
            )
        return result.strategy._layout is game._layout(result.player)

    def lock(self, game: CardGame, plays: dict[int, Any], player: int, refines: bool) -> Locking:
        if not game._spec.is_listable:
            raise GameError(
                f"they need a list of the hands, and the last round of {game.title} has "
                f"{game._spec.num_hands[-1]:,}; take a subgame"
            )
        return CardLocking(game, plays, player)  # the opponent has perfect recall already

    def abstract(
        self, game: CardGame, merge: object, player: Players, options: AbstractionOptions
    ) -> CardPartition | SharedPartition:
        reading = BucketOptions(options.order, options.commonest)
        if options.by_part is not None:
            raise GameError("by_part is for explicit games; a card game's buckets go by hands")
        if game._abstracted:
            raise GameError("this game has buckets already; abstract the original game")
        maps = maps_from(game, merge, reading)
        return (
            SharedPartition(game, maps) if player == "both" else CardPartition(game, maps, player)
        )

    def check_solve(self, game: CardGame, player: int, settings: Settings) -> None:
        is_sampled(game._spec, player, game._layout(player).counts, settings)

    def check_request(self, request: SolveRequest[CardGame], settings: Settings) -> None:
        request.game._maximiser(request.player)
        start_of(request)
        self.check_solve(request.game, request.player, settings)

    def solves_at_once(
        self, requests: Sequence[SolveRequest[CardGame]], settings: Settings
    ) -> bool:
        return solves_at_once(requests, settings)

    def solve_job(self, request: SolveRequest[CardGame], settings: Settings) -> SolveJob:
        return card_job(request, settings)

    def evaluation_job(
        self, game: CardGame, player: int, strategy: AnyStrategy, settings: Settings, exact: bool
    ) -> EvaluationJob:
        game._maximiser(player)
        fitted = card_strategy(game, player, strategy)
        settings = replace(settings, refine_opponent=False)
        if exact:
            return TreeEvaluation(game._written_out, player, fitted, settings, exact)
        return CardEvaluation(fitted, settings)

    def estimate_job(
        self, game: CardGame, player: int, strategy: AnyStrategy, settings: Settings, flops: int
    ) -> EstimateJob:
        game._maximiser(player)
        return CardEstimate(card_strategy(game, player, strategy), settings, flops)

    def distribute(self, job: Job[Any], client: object) -> AbstractContextManager[None]:
        from efgbnb.cards.distributed import distributing_passes
        from efgbnb.cards.evaluation.distributed import distributing_flops
        from efgbnb.cards.sampling.distributed import distributing_training

        if isinstance(job, TrainingJob):
            return distributing_training(job, client)
        if isinstance(job, ProofJob):
            return distributing_flops(job.evaluation, client)
        if isinstance(job, CardEvaluation):
            return distributing_flops(job, client)
        if isinstance(job, CardJob):
            return distributing_passes(job, client)
        return TreeBackend().distribute(job, client)

    def expected_value(self, game: CardGame, profile: Sequence[Any], player: int) -> float:
        both = [card_strategy(game, seat, play) for seat, play in enumerate(profile, 1)]
        return value_between(both[player - 1], both[2 - player])

    def report(
        self, game: CardGame, player: int, profile: Sequence[Any], settings: Settings
    ) -> Report:
        return card_report(game, player, profile)

    def write_result(self, result: Result | Solution, path: FilePath) -> None:
        write_card_result(path, result)

    def read_result(
        self, path: FilePath, limits: Limits | None, check: Callable[[Result], None]
    ) -> Result | Solution:
        return read_card_result(path, limits, check)

    def read_strategy(
        self, path: FilePath, limits: Limits | None, player: int | None
    ) -> SavedStrategy:
        if isinstance(result := read_card_result(path, limits), Solution):
            with prefixed(os.fspath(path)):
                result = result_of_seat(result, player)
        differences = partial(mismatch, result=result)
        return SavedStrategy(result.player, result.strategy, mismatch=differences)
