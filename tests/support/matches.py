"""Sides for matches, and mock ACPC dealers on the loopback address."""

import socket
import threading
from contextlib import contextmanager, suppress

import numpy as np
import pyspiel

from efgbnb import abstract
from efgbnb.cards.files.games import fields_of
from tests.support.cards import random_buckets, random_strategy, rules_of

LOOPBACK = "127.0.0.1"
_WAIT = 60


def random_side(game, seed, buckets=None):
    random = np.random.default_rng(seed)
    coarse = abstract(game, buckets or random_buckets(game, random), player="both").game
    return [random_strategy(coarse, player, random) for player in (1, 2)]


class SpielHand:
    """One hand in OpenSpiel's universal_poker, which decides the turns, legality and payoffs."""

    def __init__(self, game):
        rules = self.rules = rules_of(game)
        parameters = {"betting": "limit" if rules.bets is None else "nolimit"}
        for key, values in fields_of(rules).items():
            is_single = key.startswith("num") and key != "numBoardCards"
            parameters[key] = values[0] if is_single else " ".join(map(str, values))
        if rules.bets is not None:
            parameters["bettingAbstraction"] = "fullgame"
        self.spiel = pyspiel.load_game("universal_poker", parameters)
        ranks, suits = "23456789TJQKA"[-len(rules.ranks) :], "cdhs"[-len(rules.suits) :]
        self.names = [rank + suit for rank in ranks for suit in suits]

    def begin(self, cards):
        """`cards` are each seat's holes and then the board, by name."""
        self.state, self.cards = self.spiel.new_initial_state(), list(cards)
        self.betting, self.dealt, self.round = "", 0, 0
        self._deal()

    def legal(self):
        """By name, OpenSpiel's numbers of the legal actions."""
        raised = "r" if self.rules.bets is None else "r{}"
        return {{0: "f", 1: "c"}.get(a, raised.format(a)): a for a in self.state.legal_actions()}

    def play(self, name):
        self.state.apply_action(self.legal()[name])
        self.betting += name
        self._deal()

    def shown(self, seats):
        size, ends = self.rules.hole_cards, self._ends()
        holes = ["".join(self.cards[s * size :][:size]) * (s in seats) for s in (0, 1)]
        boards = ["".join(self.cards[ends[r] : ends[r + 1]]) for r in range(self.round)]
        return "/".join(["|".join(holes), *boards])

    def _ends(self):
        return (2 * self.rules.hole_cards + np.cumsum(self.rules.board_cards)).tolist()

    def _deal(self):
        while self.state.is_chance_node():
            self.state.apply_action(self.names.index(self.cards[self.dealt]))
            self.dealt += 1
        round_ = self._ends().index(self.dealt)
        self.betting += "/" * (round_ - self.round)
        self.round = round_


def deal_match(game, hands, answer, opponent=None, seats=(0, 1)):
    """Our player's total. `answer` gets each line, and whether a reply is due, and returns that.

    The opponent is given a SpielHand. By default it plays at random, with raises of any size.
    """
    random, hand, total = np.random.default_rng(1), SpielHand(game), 0

    def at_random(hand):
        kind = random.choice(sorted({name[0] for name in hand.legal()} - {"f"}))
        names = [name for name in hand.legal() if name[0] == kind]
        if "f" in hand.legal() and random.random() < 0.1:
            return "f"
        return names[min(int(len(names) * 1.1 * random.random() ** 3), len(names) - 1)]

    for number in range(hands):
        seat = seats[number % len(seats)]
        hand.begin(random.permutation(hand.names).tolist())
        while True:
            is_over = hand.state.is_terminal()
            visible = (0, 1) if is_over and not hand.betting.endswith("f") else (seat,)
            line = f"MATCHSTATE:{seat}:{number}:{hand.betting}:{hand.shown(visible)}"
            is_due = hand.state.current_player() == seat
            reply = answer(line, is_due)
            if is_over:
                break
            if is_due:
                echo, _, action = reply.rpartition(":")
                assert echo == line
                assert action in hand.legal(), reply
            else:
                assert reply is None
            hand.play(action if is_due else (opponent or at_random)(hand))
        total += hand.state.returns()[seat]
    return total


@contextmanager
def serving(serve):
    """Yields a port, and a list for the answer of `serve(stream)` on the first connection to it."""
    answers = []

    def run():
        with suppress(OSError):
            connection, _ = listener.accept()
            connection.settimeout(_WAIT)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with connection, connection.makefile("rwb", buffering=0) as stream:
                assert stream.readline() == b"VERSION:2.0.0\r\n"
                answers.append(serve(stream))

    with socket.create_server((LOOPBACK, 0)) as listener:
        listener.settimeout(_WAIT)
        thread = threading.Thread(target=run)
        thread.start()
        yield listener.getsockname()[1], answers
        thread.join()


def dealing(game, hands, **options):
    """For `serving`: a whole match."""

    def serve(stream):
        def answer(line, is_due):
            stream.write(f"# a comment\r\n{line}\r\n".encode())
            return stream.readline().decode().removesuffix("\r\n") if is_due else None

        return deal_match(game, hands, answer, **options)

    return serve
