from itertools import combinations

import pytest

from efgbnb import GameError, poker
from tests.support.cards import ranges_of

CARDS = [rank + suit for rank in "23456789TJQKA" for suit in "shdc"]
RANGES = ({"2s2h": 0.25, "KdAc": 1.0}, {"3h3c": 0.5, "QsQd": 0.125, "7s8s": 1.0})
REACH = " ".join(str(own.get(a + b, 0.0)) for own in RANGES for a, b in combinations(CARDS, 2))
TEXT = f"-round 3\n-board 7s9h9cTc\n-pot 500\n-reach {REACH}\n"


def read(tmp_path, text, **options):
    (path := tmp_path / "endgame.txt").write_bytes(text.encode())
    return poker.read_endgame(path, **options)


@pytest.mark.parametrize(
    "text", [TEXT, TEXT.replace("\n", "\r\n").upper(), TEXT.replace(" ", "\n")]
)
def test_the_files_suits_become_ours(tmp_path, text):
    game = read(tmp_path, text, bets=[0.5])
    ours = ("2s2h:0.25,AcKd", "3h3c:0.5,QsQd:0.125")
    same = poker.game("no-limit-holdem").subgame(board="7s9h9cTc", pot=500, ranges=ours)
    assert (ranges_of(game) == ranges_of(same)).all()
    assert (game.rounds, game.actions("")) == (2, ("c", "r500", "r20000"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("-pot 500\n", "", "once each"),
        ("-pot 500", "-pot 500 -pot 600", "once each"),
        ("-pot 500", "-pot much", "-pot takes a whole number"),
        ("-round 3", "-round 4", "board is of round 3"),
        ("Tc", "Tx", "does not spell cards"),
        ("0.25", "", "needs 2,652 numbers, but has 2,651"),
        ("0.25", "x", "-reach takes numbers"),
        ("0.25", "-0.25", "weight of 2h2s is -0.25"),
    ],
)
def test_a_bad_endgame(tmp_path, old, new, cause):
    with pytest.raises(GameError, match=f"endgame.txt: .*{cause}"):
        read(tmp_path, TEXT.replace(old, new))
