"""The player's answers, with no socket. OpenSpiel decides what is legal and who wins."""

from collections import Counter
from random import Random

import numpy as np
import pytest

from efgbnb import GameError, poker
from efgbnb.cards.acpc.hand_strength import share_of_favourites
from efgbnb.cards.acpc.player import AcpcPlayer
from efgbnb.cards.acpc.translation import pseudo_harmonic
from efgbnb.cards.game import CardGame
from efgbnb.cards.match.sides import side_of
from tests.support.cards import card_game, rules_of
from tests.support.matches import deal_match, random_side

LEDUC = poker.game("leduc")


def no_limit(bets=(0.5, 1), stack=60, raises=255):
    return card_game(6, 2, 1, (0, 1, 1), (2, 1), raises, stack=stack, bets=bets)


SPARSE = {"sizes": 0.5, "all_in": False, "donk": [], "round2": {"ip": []}, "max_raises": 2}


def player_of(game, side="uniform", seed=0, dealer=None):
    strategies = dict(enumerate(side_of(game, side, "side"), 1))
    return AcpcPlayer(strategies, seed, dealer and rules_of(dealer))


def scripted(game, plays):
    """It calls, but for the bettings in `plays`."""
    side = [{b: plays.get(b, "c") for b in game.bettings(player)} for player in (1, 2)]
    return player_of(game, side)


def replies(player, *states, number=0):
    """Each state is a betting and cards, for position 0."""
    found = [player.answer(f"MATCHSTATE:0:{number}:{state}") for state in states]
    return [reply and reply.rpartition(":")[2] for reply in found]


@pytest.mark.parametrize(
    ("ours", "theirs", "is_told"),
    [
        (LEDUC, LEDUC, False),
        (poker.game("royal-flop"),) * 2 + (False,),
        (poker.game("limit-holdem"),) * 2 + (False,),
        (no_limit(), no_limit(), False),
        (no_limit([0.1, 3], raises=2), no_limit(raises=2), False),
        (no_limit(raises=1), no_limit(), False),
        (no_limit(raises=0), no_limit(), False),
        (no_limit(SPARSE), no_limit(), False),
        (no_limit({"all_in_threshold": 0.2, "oop": {"max_raises": 1}}), no_limit(), False),
        (no_limit(raises=3), no_limit(raises=1), True),
        (no_limit(stack=20), no_limit(stack=90), True),
        (no_limit(stack=90), no_limit(stack=20), True),
        (card_game(raises=1), card_game(raises=4), True),
        (card_game(raises=4), card_game(raises=1), True),
    ],
)
def test_every_action_is_legal_and_the_totals_agree(ours, theirs, is_told):
    player = player_of(ours, dealer=theirs if is_told else None)
    total = deal_match(theirs, 200, lambda line, _: player.answer(line))
    assert (player.score.hands, player.score.total, player.open_hand) == (200, total, None)


@pytest.mark.parametrize(
    "game", [LEDUC, no_limit(stack=12), no_limit(SPARSE)], ids=["limit", "no-limit", "sparse"]
)
def test_against_bets_of_its_own_game_it_wins_what_the_match_says(game):
    side, random = random_side(game, 5), np.random.default_rng(0)
    player = player_of(game, side)

    def uniformly(hand):
        return random.choice(game.actions(hand.betting))  # raises unless we kept to our game

    deal_match(game, 2500, lambda line, _: player.answer(line), uniformly)
    assert abs(player.score.mean - poker.match(game, side, "uniform").mean) < 4 * player.score.error


def test_the_dealers_cards_and_seats_are_ours():
    """Its Q, K and A are our J, Q and K."""
    player = scripted(LEDUC, {"": ["c", "c", "r"]})
    assert replies(player, ":As|", "r:As|", "rf:As|") == ["r", None, None]
    assert replies(player, ":Kh|", number=1) == ["c"]
    assert player.score.total == 1


def test_a_seed_repeats_the_play():
    def total(seed):
        player = player_of(LEDUC, seed=seed)
        return deal_match(LEDUC, 50, lambda line, _: player.answer(line))

    assert total(1) == total(1) != total(2)


def test_the_rule_has_the_values_of_its_formula():
    assert [pseudo_harmonic(0.5, 1, size) for size in (0.5, 1)] == [1, 0]
    assert pseudo_harmonic(0, 1, 1 / 3) == pytest.approx(0.5)  # the median, (A+B+2AB)/(A+B+2)


def test_a_bet_is_mapped_at_random_and_keeps_its_meaning_for_the_hand():
    """A raise to 50 is 75% of the pot. Our later bet shows what it was taken for."""
    game = card_game(6, 2, 1, (0, 1), (20, 10), 2, stack=1000, bets=[0.5, 1])
    player, seen = scripted(game, {"r40r80": "c", "r40": "r80", "r40r80c/": "r240"}), Counter()
    for number in range(600):
        answer = replies(player, ":As|", "r50:As|", number=number)[1]
        if answer == "c":
            rest = "r50c/:As|/Ks", "r50c/c:As|/Ks", "r50c/cc:As|Qs/Ks"
            assert replies(player, *rest, number=number) == ["c", None, None]
        else:  # half of the real pot, and then all of it
            rest = (
                "r50r100:As|",
                "r50r100c/:As|/Ks",
                "r50r100c/r300:As|/Ks",
                "r50r100c/r300f:As|/Ks",
            )
            assert replies(player, *rest, number=number) == [None, "r300", None, None]
        seen[answer] += 1
    assert set(seen) == {"c", "r100"}
    assert seen["r100"] / 600 == pytest.approx(pseudo_harmonic(0.5, 1, 0.75), abs=0.06)


def test_after_an_abstract_all_in_it_checks_and_calls_with_a_good_hand():
    game = no_limit([1], stack=1000)
    player = scripted(game, {b: game.actions(b)[0] for b in game.bettings(1) if b != "r1000"})
    states = ":As|", "r999:As|", "r999c/:As|/Ks", "r999c/c:As|/Ks", "r999c/cr1000:As|/Ks"
    assert replies(player, *states) == [None, "c", "c", None, "c"]


@pytest.mark.parametrize(
    ("bets", "bet", "callers"),
    [
        ({"max_raises": 0}, "r1000", "A"),
        ({"max_raises": 0}, "r60", "QKA"),
        ({"sizes": 1, "all_in": False}, "r1000", "A"),
        ({"sizes": 1, "all_in": False}, "r100", "JQKA"),
        ({"sizes": 1, "all_in": False}, "r60", "9TJQKA"),
        ({"sizes": 1}, "r1000", "9TJQKA"),
    ],
)
def test_only_the_top_hands_go_on_against_a_bet_above_all_of_ours(bets, bet, callers):
    """The strategy itself always calls. A raise to 60 is the pot."""
    game = card_game(6, 1, 1, (0,), (20, 10), 255, stack=1000, bets=bets)
    found = {r: replies(player_of(game, "call"), f":{r}s|", f"{bet}:{r}s|")[1] for r in "9TJQKA"}
    assert found == {rank: "c" if rank in callers else "f" for rank in found}


def test_a_hand_that_has_called_such_a_bet_does_not_fold_to_no_bet():
    player = player_of(card_game(6, 2, 1, (0, 3), (2, 1), 0, stack=60, bets=[1]), "call")
    assert replies(player, ":Ks|", "r6:Ks|", "r6c/:Ks|/9hThJh") == [None, "c", "c"]


@pytest.mark.parametrize(
    ("cards", "least", "most"),
    [("AsAh", 0, 0.001), ("7s2h", 0.85, 1), ("AsKsQsJsTs", 0, 0), ("3c2dAsKsQsJsTs", 0, 0)],
)
def test_the_share_of_favourites_in_holdem(cards, least, most):
    game = poker.game("no-limit-holdem")
    hand = tuple(game.cards(cards).ravel().tolist())
    assert least <= share_of_favourites(game._spec, hand, Random(0)) <= most


def test_a_fixed_raise_that_only_calls_all_in_is_taken():
    """The ACPC dealer allows it, and then asks the other player to call."""
    game = CardGame(card_game(raises=3, raise_sizes=(4, 4))._spec.amended(stack=3, stacks=(9, 3)))
    player = scripted(game, {"": "r"})
    states = ":As|", "r:As|", "rr:As|", "rrc/:As|Ks/Qs"
    assert replies(player, *states) == ["r", None, "c", None]
    assert player.score.total == 3


def test_a_raise_against_a_real_all_in_is_a_call():
    game = no_limit([1], stack=60)
    plays = {"r6": "r18"}
    side = [{b: plays.get(b, "c") for b in game.bettings(player)} for player in (1, 2)]
    player = player_of(game, side, dealer=no_limit(stack=6))
    assert replies(player, ":As|", "r6:As|") == [None, "c"]


@pytest.mark.parametrize(
    ("states", "message"),
    [
        ([":2c|"], "it deals 2c, and with our deck it would deal only the 6 cards from Qh to As"),
        ([":AsKs|"], r"it deals 2 hole card\(s\), and we deal 1"),
        ([":As||"], r"it has 3 player\(s\)"),
        ([":As|/Ks"], r"has dealt \[0, 1\] board card"),
        ([":As|", "c:As|", "cc/:As|/As"], "dealt a card twice"),
        ([":As|", "c:Ks|"], "the cards have changed"),
        ([":As|", "r:As|"], "comes r, but we played c"),
        (["c:As|"], "we have not acted"),
        ([":As|", ":As|"], "nobody has acted"),
        ([":As|", "c:As|", "cr6:As|"], "our game has fixed raises"),
        ([":As|", "c:As|", "cf:As|"], "no bet to face"),
        ([":As|", "c:As|", "cc:As|Ks"], "in our game that betting is 'cc/'"),
        ([":As|", "cc/:As|/Ks", "cc/cc:As|/Ks"], "a showdown, with all hole cards shown"),
        ([":As|", "cc/:As|/Ks", "cc/ccc:As|/Ks"], "the hand is over"),
    ],
)
def test_another_game_is_named(states, message):
    with pytest.raises(GameError, match=f"the dealer's game is not ours.*{message}"):
        replies(player_of(LEDUC, "call"), *states)


@pytest.mark.parametrize(
    ("game", "betting", "message"),
    [
        (no_limit(), "r", "our game has no limit"),
        (no_limit(), "r61", "between 4 and 60"),
        (no_limit(), "r3", "between 4 and 60"),
        (card_game(blinds=(2, 1), raises=0), "r", "no raise there"),
    ],
)
def test_a_raise_that_our_rules_forbid_is_named(game, betting, message):
    with pytest.raises(GameError, match=message):
        replies(player_of(game), ":As|", f"{betting}:As|")


def test_a_hand_that_is_left_open_is_named():
    player = player_of(LEDUC)
    replies(player, ":As|")
    with pytest.raises(GameError, match="hand 0 is not over"):
        replies(player, ":As|", number=1)


@pytest.mark.parametrize(
    ("game", "dealer", "message"),
    [
        (LEDUC.subgame(board="Ks", pot=2), None, "this is a subgame"),
        (poker.game("leduc", ranking="three-card"), None, "only the five-card ranking"),
        (card_game(board=(1, 1)), None, "a board in the first round"),
        (card_game(), card_game(blinds=(2, 2)), r"its blind is \[2, 2\], not \[1, 1\]"),
        (card_game(), no_limit(), "only one of the two has a limit"),
    ],
)
def test_a_game_that_the_dealer_cannot_deal_is_refused(game, dealer, message):
    with pytest.raises(GameError, match=message):
        player_of(game, dealer=dealer)
