"""The endgames that Brown and Sandholm published from Libratus's play."""

from __future__ import annotations

import re

import numpy as np

from efgbnb.cards.bets import Bets
from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath
from efgbnb.io.lines import lines_of
from efgbnb.limits import Limits

_CARDS, _HOLES = 52, 1326


def read_subgame(
    game: CardGame, path: FilePath, bets: Bets | None, limits: Limits | None
) -> CardGame:
    with lines_of(path, limits) as lines:
        before, *parts = re.split(
            r"(?:^|\s)-(round|board|pot|reach)\b",
            " ".join(t for _, t in lines),
            flags=re.IGNORECASE,
        )
        fields = {
            key.lower(): value.strip() for key, value in zip(parts[::2], parts[1::2], strict=True)
        }
        if (
            before
            or 2 * len(fields) != len(parts)
            or not {"board", "pot", "reach"} <= fields.keys()
        ):
            raise GameError("a Libratus endgame has -round, -board, -pot and -reach, once each")
        if not re.fullmatch(r"[0-9]{1,10}", fields["pot"]):
            raise GameError(f"-pot takes a whole number, not {fields['pot'][:40]!r}")
        try:
            reach = np.array(fields["reach"].split(), np.float64)
        except ValueError as error:
            raise GameError(f"-reach takes numbers: {str(error)[:80]}") from None
        if len(reach) != 2 * _HOLES:
            raise GameError(f"-reach needs {2 * _HOLES:,} numbers, but has {len(reach):,}")
        # The file's suits run s, h, d, c, which is ours reversed.
        low, high = np.triu_indices(_CARDS, 1)
        square = np.zeros((2, _CARDS, _CARDS))
        square[:, low ^ 3, high ^ 3] = square[:, high ^ 3, low ^ 3] = reach.reshape(2, -1)
        subgame = game.subgame(
            board=fields["board"], pot=int(fields["pot"]), ranges=square[:, low, high], bets=bets
        )
        if fields.get("round", round_ := str(game.rounds - subgame.rounds + 1)) != round_:
            raise GameError(
                f"-round is {fields['round'][:40]!r}, but the board is of round {round_}"
            )
    return subgame
