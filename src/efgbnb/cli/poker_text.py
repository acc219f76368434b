"""Card games as text: values in chips and mbb/g, and a game's rules, sizes and cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from typing import Any, cast

from efgbnb.cards.bet_sizes import MOST_RAISES, RoundBets, SeatBets, Sizes, seats_of
from efgbnb.cards.clustering import seconds_for_buckets
from efgbnb.cards.cost import (
    cost_of,
    evaluation_cost,
    memory_within,
    require_evaluation,
    training_cost,
)
from efgbnb.cards.game import CardGame
from efgbnb.cards.method import QUICKEST_SAMPLED_PASS, can_sample, is_sampled
from efgbnb.cards.strategy import CardStrategy
from efgbnb.cli import console
from efgbnb.cli.text import show_row
from efgbnb.common.figures import Figures, in_bytes, in_time
from efgbnb.errors import GameError
from efgbnb.model.result import Result
from efgbnb.model.settings import DEFAULT_FLOPS, Settings

# A strategy of a game as large as hold'em needs buckets. With none named, it is costed with these.
_USUAL_BUCKETS = 100
# Of the highest stake. A whole proof leaves less than this between its two bounds.
_MOST_ROUNDING = 1e-4
UNPROVED = "the proof is incomplete, so the bounds are wide; see efgbnb evaluate and estimate"


class ChipsAndMbb(Figures):
    """Prints a bound both in chips and in mbb/g, each rounded outward from the exact number."""

    def __init__(self, game: CardGame, resolution: float = math.inf) -> None:
        super().__init__(game._largest_payoff, resolution)
        self._per_chip = Fraction(1000, game._spec.rules.big_blind)
        self._mbb = Figures(game.mbb(game._largest_payoff), game.mbb(resolution))

    def below(self, value: float | Fraction) -> str:
        return _both(super().below(value), self._mbb.below(self._in_mbb(value)))

    def above(self, value: float | Fraction) -> str:
        return _both(super().above(value), self._mbb.above(self._in_mbb(value)))

    def nearest(self, value: float | Fraction) -> str:
        return _both(super().nearest(value), self._mbb.nearest(self._in_mbb(value)))

    def between(self, lower: float | Fraction, upper: float | Fraction) -> str:
        return _both(*self.ranges(lower, upper))

    def ranges(self, lower: float | Fraction, upper: float | Fraction) -> tuple[str, str]:
        """The interval in chips and in mbb/g, without the units."""
        chips = f"{super().below(lower)} to {super().above(upper)}"
        return chips, self._mbb.between(self._in_mbb(lower), self._in_mbb(upper))

    def _in_mbb(self, chips: float | Fraction) -> Fraction:
        return Fraction(chips) * self._per_chip


def buckets_text(counts: list[int | None]) -> str:
    return ",".join("all" if count is None else str(count) for count in counts)


def is_unproved(result: Result) -> bool:
    """Whether it was trained on sampled boards, and the proof that follows is incomplete."""
    stake = cast(CardStrategy, result.strategy)._layout.spec.payoff_bound
    return result._is_trained and result._ceiling - result.lower_bound > _MOST_ROUNDING * stake


def card_info(
    game: CardGame, player: int, counts: list[int | None], is_read: list[bool]
) -> dict[str, Any]:
    """No hands are listed for it. `counts` has the player's numbers of buckets.

    `is_read` says by round whether those come from a file.
    """
    spec = game._spec
    cost = cost_of(spec, game._player(player), counts)
    evaluated = counts
    if not any(counts) and not spec.is_listable:
        evaluated = [None, *[_USUAL_BUCKETS] * (game.rounds - 1)]
    made = [None if read else count for count, read in zip(evaluated, is_read, strict=True)]
    proof = evaluation_cost(spec, player, evaluated)
    return {
        "format": "efgbnb-card-info",
        "version": 2 if spec.rules.has_bets_by_seat else 1,
        "title": game.title,
        "rules": spec.rules.as_data(),
        "board": spec.deck.text(spec.board),
        "nodes": game.num_nodes,
        "leaves": game.num_leaves,
        "counted_in_full": spec.counts.complete,
        "hands": spec.num_hands,
        "player": player,
        "buckets": counts,
        "pass_seconds": cost.seconds,
        "pass_bytes": round(cost.pass_bytes),
        "solve_bytes": round(cost.full_bytes),
        "least_solve_bytes": round(cost.least_bytes),
        "fits": _fits(partial(is_sampled, spec, player, counts, Settings())),
        "training_bytes": round(training_cost(spec, player, evaluated).size)
        if can_sample(spec, evaluated)
        else None,
        "evaluated_buckets": evaluated,
        "buckets_seconds": seconds_for_buckets(spec, made),
        "estimate_seconds": proof.seconds * min(DEFAULT_FLOPS / _flops(game), 1),
        "proof_seconds": proof.seconds,
        "proof_bytes": round(proof.size),
        "proof_fits": _fits(partial(require_evaluation, spec, player, evaluated, 1, None)),
    }


def _fits(require: Callable[[], object]) -> bool:
    try:
        require()
    except GameError:
        return False
    return True


def _flops(game: CardGame) -> float:
    """About how many boards there are in the first round that has several."""
    spec = game._spec
    round_ = next((round_ for round_, cards in enumerate(spec.dealt) if cards), 0)
    if spec.is_large(round_):
        return spec.num_hands[round_] / spec.holes_on_board(round_)
    return len(spec.boards(round_).masks())


def show_card_info(game: CardGame, data: dict[str, Any]) -> None:
    show_row("title", game.title)
    _show_rules(game)
    console.show()
    over = "" if data["counted_in_full"] else "more than "
    about = over or "about "
    for size in ("nodes", "leaves"):
        show_row(size, f"{over}{data[size]:,}")
    show_row("hands by round", _by_round(f"{hands:,}" for hands in data["hands"]))
    show_row("player", data["player"])
    if any(data["buckets"]):
        show_row("buckets", buckets_text(data["buckets"]))
    if game._spec.is_listable:
        seconds = in_time(data["pass_seconds"])
        show_row("a pass", f"{about}{in_bytes(data['pass_bytes'])}, and {seconds} on one thread")
    if data["buckets_seconds"] >= 1:
        made = buckets_text(data["evaluated_buckets"])
        show_row("making buckets", f"about {in_time(data['buckets_seconds'])} for {made}")
    for name, job in (("an estimate", "estimate"), ("a proof", "proof")):
        seconds = in_time(data[f"{job}_seconds"])
        show_row(name, f"{about}{in_bytes(data['proof_bytes'])}, and {seconds} on one thread")
    full, least = in_bytes(data["solve_bytes"]), in_bytes(data["least_solve_bytes"])
    room, training = memory_within(None), data["training_bytes"]
    if game._spec.is_listable or training is None:
        saving = "with a weak upper bound" if any(data["buckets"]) else "in half precision"
        how = f", or {least} {saving}" * (least != full)
        show_row("a solve", about + full + how)
    if training is not None and data["pass_seconds"] >= QUICKEST_SAMPLED_PASS:
        made = buckets_text(data["evaluated_buckets"])
        show_row("a training", f"{about}{in_bytes(training)} for {made}, on sampled boards")
    there = f"there is {in_bytes(room)}"
    if data["fits"]:
        show_row("fits here", f"yes: {there}")
    elif data["proof_fits"] and training is not None and training <= room:
        show_row("fits here", f"yes, with buckets: {there}")
    elif data["proof_fits"]:
        show_row("fits here", f"an estimate and a proof do, but no solve: {there}")
    else:
        show_row("fits here", f"no: {there}; take a subgame, fewer bets or fewer buckets")


def _show_rules(game: CardGame) -> None:
    spec, rules = game._spec, game._spec.rules
    show_row("deck", f"{spec.deck.size} cards: ranks {rules.ranks}, suits {rules.suits}")
    show_row("hole cards", rules.hole_cards)
    show_row("board cards", _by_round(rules.board_cards))
    show_row("ranking", rules.ranking)
    if spec.ranges is None:
        show_row("blinds", " and ".join(f"{blind:.12g}" for blind in rules.blinds))
    else:
        show_row("board", spec.deck.text(spec.board) or "none yet")
        show_row("pot", f"{sum(rules.blinds):.12g}")
        held = (f"{int((weights[spec.is_off_board] > 0).sum()):,}" for weights in spec.weights)
        show_row("ranges", " and ".join(held) + " holdings")
    show_row("big blind", rules.big_blind)
    if rules.stack is not None:
        paid = 0 if spec.ranges is None else rules.blinds[0]
        stacks = " and ".join(f"{stack - paid:.12g}" for stack in rules.stacks or [rules.stack])
        show_row("stack", stacks + " left to bet" * bool(paid))
    if rules.bets is None:
        show_row("limit raises", _by_round(rules.raise_sizes))
    elif rules.has_bets_by_seat:
        _show_bets_by_seat(rules.bets)
    else:
        bets = (_sizes(seats_of(some)[0].bet) for some in rules.bets)
        show_row("no-limit bets", f"{_by_round(bets)} of the pot, and all-in")
    if set(rules.max_raises) != {MOST_RAISES}:
        show_row("most raises", _by_round(rules.max_raises))
    show_row("first to act", _by_round(rules.first_players))


def _show_bets_by_seat(rounds: Iterable[RoundBets]) -> None:
    for number, bets in enumerate(rounds, 1):
        one, two = map(_seat_bets, seats_of(bets))
        if one == two:
            show_row(f"round {number} bets", one)
        else:
            show_row(f"round {number} bets", f"player 1: {one}")
            show_row("", f"player 2: {two}")


def _seat_bets(bets: SeatBets) -> str:
    parts = [f"bet {_sizes(bets.bet)}", f"raise {_sizes(bets.raise_)}"]
    if bets.donk is not None:
        parts.append(f"donk {_sizes(bets.donk)}")
    if bets.all_in:
        parts.append("all-in" + f" up to {bets.all_in:g} of the pot" * (bets.all_in < math.inf))
    if bets.all_in_threshold < 1:
        parts.append(f"all-in threshold {bets.all_in_threshold:g}")
    if bets.max_raises < MOST_RAISES:
        parts.append(f"most raises {bets.max_raises}")
    return "; ".join(parts)


def _sizes(sizes: Sizes) -> str:
    return ",".join(size if isinstance(size, str) else f"{size:g}" for size in sizes) or "none"


def _by_round(values: Iterable[object]) -> str:
    return " / ".join(map(str, values))


def _both(chips: str, mbb: str) -> str:
    return f"{chips} chips  ({mbb} mbb/g)"
