"""A player that answers the dealer's messages, and keeps its own score. It knows no sockets."""

from __future__ import annotations

import math
from collections.abc import Mapping
from random import Random

from efgbnb.cards.acpc.betting import CALL, FOLD, Action, DealerBetting, actions_in
from efgbnb.cards.acpc.hand_strength import share_of_favourites
from efgbnb.cards.acpc.messages import CardReader, MatchState, Shown
from efgbnb.cards.acpc.translation import Translation
from efgbnb.cards.bet_sizes import MOST_RAISES
from efgbnb.cards.files.games import fields_of
from efgbnb.cards.match.players import Players, showdown_sign
from efgbnb.cards.rules import Rules
from efgbnb.cards.spec import CardSpec
from efgbnb.cards.strategy import CardStrategy
from efgbnb.errors import GameError, prefixed


def check_playable(spec: CardSpec, dealer: Rules | None) -> None:
    """Raises GameError unless a dealer, or one with these rules, can deal our game."""
    rules = spec.rules
    if spec.ranges is not None or spec.board:
        raise GameError("the ACPC dealer deals whole games, and this is a subgame")
    if rules.board_cards[0]:
        raise GameError(
            "the ACPC protocol cannot tell a board in the first round from a player's hole cards, "
            f"and {spec.title} has one"
        )
    if rules.ranking != "five-card":
        raise GameError(
            f"the ACPC dealer has only the five-card ranking, and {spec.title} has {rules.ranking}"
        )
    ours = fields_of(rules)
    if dealer is None:
        return
    if (dealer.bets is None) != (rules.bets is None):
        raise GameError("the dealer's game is not ours: only one of the two has a limit")
    theirs = fields_of(dealer)
    for key in ours:
        if key not in ("maxRaises", "stack") and ours[key] != theirs.get(key):
            raise GameError(
                f"the dealer's game is not ours: its {key} is {theirs.get(key)}, not {ours[key]}"
            )


class Score:
    """Of the hands that are over, in chips."""

    def __init__(self) -> None:
        self.hands, self.total, self._squares = 0, 0, 0

    def add(self, won: int) -> None:
        self.hands, self.total = self.hands + 1, self.total + won
        self._squares += won * won

    @property
    def mean(self) -> float:
        return self.total / self.hands if self.hands else math.nan

    @property
    def error(self) -> float:
        """The mean's standard error."""
        if (hands := self.hands) < 2:
            return math.inf
        return math.sqrt((self._squares * hands - self.total**2) / (hands**2 * (hands - 1)))


class AcpcPlayer:
    """The dealer's position 0 is our player 1.

    Without the `dealer`'s rules it takes ours for them, but that in a no-limit game the opponent
    may raise any number of times.
    """

    def __init__(
        self, strategies: Mapping[int, CardStrategy], seed: int, dealer: Rules | None = None
    ) -> None:
        self._players = Players(list(strategies.values()))
        self._position_of_seat = {player - 1: at for at, player in enumerate(strategies)}
        self._spec, self._seed = self._players.spec, seed
        check_playable(self._spec, dealer)
        self._rules = rules = dealer or self._spec.rules
        is_uncapped = dealer is None and rules.bets is not None
        self._most_raises = (MOST_RAISES,) * rules.rounds if is_uncapped else rules.max_raises
        self._reader = CardReader(rules)
        self._players.prepare()
        self.score = Score()
        self._hand: _Hand | None = None

    @property
    def open_hand(self) -> int | None:
        """The number of the hand that has begun and is not over."""
        return self._hand.state.number if self._hand else None

    def answer(self, line: str) -> str | None:
        """The reply to one line, if it is our turn. Raises GameError for a line that cannot be."""
        if not line or line[0] in "#;":
            return None
        state = MatchState.parse(line)
        with prefixed(f"the dealer's game is not ours, as {line[:120]!r} shows"):
            hand = self._hand = self._hand or self._new_hand(state)
            hand.follow(state)
            shown = hand.take_cards(self._reader.read(state, hand.real.round))
        if hand.real.mover is None:
            self.score.add(self._winnings(hand.real, state.seat, shown))
            self._hand = None
        if hand.real.mover != state.seat:
            return None
        hand.sent = self._decide(hand, shown.holes[state.seat] + shown.board)
        return f"{line}:{hand.sent}"

    def _new_hand(self, state: MatchState) -> _Hand:
        # Two players with one seed still draw apart, as they never have the same seat.
        random = Random(f"{self._seed}:{state.number}:{state.seat}")
        real = DealerBetting(self._rules, self._most_raises)
        return _Hand(state, real, Translation(self._spec, real, random), random)

    def _decide(self, hand: _Hand, cards: tuple[int, ...]) -> Action:
        """Where the abstract hand has no decision for us, we check, or call if we defend."""
        seat, real, translation = hand.state.seat, hand.real, hand.translation
        if (position := self._position_of_seat.get(seat)) is None:
            raise GameError(
                f"the dealer seats us as player {seat + 1}, and the strategy is player "
                f"{2 - seat}'s; give one for each seat, or have the dealer fix the seats"
            )
        defended = translation.defence_frequency if real.can_fold else 1
        if defended < 1 and share_of_favourites(self._spec, cards, hand.random) > defended:
            return FOLD
        if not translation.is_in_step():
            return CALL
        action = translation.play(
            self._players.action(position, translation.node, cards, hand.random)
        )
        # The opponent may be allowed more raises than we know the dealer to allow.
        is_capped = real.raises >= self._rules.max_raises[real.round]
        return CALL if action.kind == "r" and is_capped else action

    def _winnings(self, real: DealerBetting, seat: int, shown: Shown) -> int:
        if real.folder is not None:
            return int(real.paid[real.folder]) * (-1 if real.folder == seat else 1)
        hands = [shown.holes[whose] + shown.board for whose in (seat, 1 - seat)]
        return int(min(real.paid)) * showdown_sign(self._spec, hands)


class _Hand:
    """Its methods raise GameError for what our game would not do."""

    def __init__(
        self, state: MatchState, real: DealerBetting, translation: Translation, random: Random
    ) -> None:
        self.state, self.real, self.translation, self.random = state, real, translation, random
        self.sent: Action | None = None
        self._actions = 0
        self._shown: Shown | None = None

    def follow(self, state: MatchState) -> None:
        """Takes the betting that has come since the last message."""
        real = self.real
        if (state.number, state.seat) != (self.state.number, self.state.seat):
            raise GameError(f"hand {self.state.number} is not over after {real.text!r}")
        new = actions_in(state.betting)[self._actions :]
        if self._shown is not None and not new:
            raise GameError(f"nobody has acted since the betting {real.text!r}")
        for action in new:
            before, mover = real.text, real.mover
            if mover != state.seat:
                real.check(action)
                self.translation.observe(action)
            elif action != self.sent:
                ours = "we have not acted" if self.sent is None else f"we played {self.sent}"
                raise GameError(f"after the betting {before!r} comes {action}, but {ours}")
            real.apply(action)
            self._actions, self.sent = self._actions + 1, None
        if real.text != state.betting:
            raise GameError(f"in our game that betting is {real.text!r}")

    def take_cards(self, shown: Shown) -> Shown:
        seat, known = self.state.seat, self._shown or shown
        is_kept = known.board == shown.board[: len(known.board)]
        if not is_kept or known.holes[seat] != shown.holes[seat]:
            raise GameError("the cards have changed within the hand")
        if self.real.mover is None and self.real.folder is None and not all(shown.holes):
            raise GameError("in our game that is a showdown, with all hole cards shown")
        self._shown = shown
        return shown
