"""One solve of a card game by passes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Protocol

from efgbnb import _core
from efgbnb._log import INFO, log
from efgbnb.cards.cost import in_bytes, memory_within, require_room
from efgbnb.cards.game import CardGame
from efgbnb.settings import Settings
from efgbnb.solvers.supervision import Supervisor
from efgbnb.strategy.cards import CardStrategy

TABLES = range(4)
"""Of regret matching: each seat's regrets, and then its average."""


class Sharing(Protocol):
    """Has other processes walk the boards. The core calls more of it: see cluster/passes.py."""

    def begin(self, form: _core.CardForm, regrets: _core.Regrets | None) -> None: ...
    def collect(self, tables: Sequence[int]) -> None: ...


class CardRun(Supervisor):
    """Its bounds are chips. The set-up is part of the work, so limits and Ctrl-C apply to it."""

    def __init__(self, game: CardGame, player: int, settings: Settings, held: int = 0) -> None:
        """`held` is the bytes that the caller keeps meanwhile."""
        self.game, self.layout = game, game._maximiser(player)
        super().__init__(int(player), settings)
        cost = self.layout.cost(settings.threads)
        require_room(game._setting, "a solve", cost.least + held, settings.memory_limit)
        room = memory_within(settings.memory_limit, settings.threads)
        self._stores_opponent = cost.full + held <= room
        if not self._stores_opponent:
            log(INFO, "no room for %s; the upper bound will be weak", in_bytes(cost.full))
        stake, gaps = game._largest_payoff, (settings.epsilon, settings.relative_gap)
        self.ledger = _core.Bounds(-stake, stake, self.stop, *gaps)
        self.starts: list[CardStrategy] = []
        self.sharing: Sharing | None = None
        self.solver: _core.CardSolver | None = None
        self.proofs: _core.Proofs | None = None
        self._annealed = False
        self.unit = stake
        self._begin()

    @property
    def bytes_needed(self) -> float:
        cost = self.layout.cost(self.settings.threads)
        return cost.full if self._stores_opponent else cost.least

    def payoff_bounds(self) -> tuple[float, float]:
        return self.ledger.lower, self.ledger.upper

    def strategy(self) -> CardStrategy:
        weights = None if self.proofs is None else self.proofs.weights()
        if weights is None and self.starts:
            return self.starts[-1]
        return CardStrategy(self.layout, weights)

    def set_up(self, brief: bool) -> None:
        """Leaves no solver if the stop comes first."""
        with suppress(_core.OutOfTimeError):
            if self.proofs is None:
                form = self.layout.setting.form(self.stop)
                passes = _core.Passes(form, self.settings.threads, self.stop)
                self.proofs = _core.Proofs(passes, self.layout.seating(form), self.ledger)
                for place in range(len(self.starts)):
                    self.proofs.offer(self.starts[place]._laid_out())
                if self.ledger.lower > -self.game._largest_payoff:
                    self.starts.clear()  # the proofs hold the best of them
            self.solver = None  # so that two sets of tables are never held at once
            try:
                self.solver = self._new_solver(self.proofs, brief)
            except MemoryError:
                if self.layout.by_hand or not self._stores_opponent:
                    raise
                log(INFO, "no room for the opponent's tables; the upper bound will be weak")
                self._stores_opponent = False
                self.solver = self._new_solver(self.proofs, brief)

    def _new_solver(self, proofs: _core.Proofs, brief: bool) -> _core.CardSolver:
        return _core.CardSolver(proofs, self.settings.seed, self._stores_opponent, brief)

    def drop_tables(self) -> None:
        """Makes room for the copy of the strategy that goes into the result."""
        self._annealed = self.solver is not None and self.solver.place() is not None
        self.solver = None

    def cause_of_stall(self) -> str:
        if not self._annealed:
            return "regret matching has stopped gaining: its single precision cannot close the gap"
        upper = (
            "is that of a player who remembers its earlier buckets"
            if self._stores_opponent
            else "is weak, for lack of room for the opponent's tables"
        )
        return f"annealing has stopped gaining, and the upper bound {upper}"

    def work(self, pause: Callable[[], None] | None = None) -> None:
        """`pause` is called between passes, on the thread that makes them."""
        with suppress(_core.OutOfTimeError):
            if self.solver is not None:
                if self.sharing is not None:
                    self.sharing.begin(self.layout.setting.form(self.stop), self.solver.regrets())
                self.solver.run(pause, self.sharing)
