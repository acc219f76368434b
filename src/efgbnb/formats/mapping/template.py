"""Writes a mapping file that lists a player's information sets, with the buckets left blank."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Sequence
from functools import partial

from efgbnb.formats.mapping.from_json import FORMAT, VERSION
from efgbnb.formats.mapping.reader import is_json_name
from efgbnb.game.game import Game
from efgbnb.game.infosets import Infoset
from efgbnb.io.atomic import write_text
from efgbnb.io.cells import without_formulas
from efgbnb.io.json_file import write_json


def write_template(path: str | os.PathLike[str], game: Game, player: int) -> None:
    """JSON or tab-separated if the file's name says so, and CSV otherwise."""
    name, infosets = os.fspath(path), sorted(game.infosets(player))
    if is_json_name(name):
        records = [
            {"infoset": number, "label": label, "actions": list(actions), "bucket": None}
            for number, label, actions in infosets
        ]
        header = {"format": FORMAT, "version": VERSION, "player": player}
        write_json({**header, "infosets": records}, path)
    else:
        tabs = name.lower().removesuffix(".gz").endswith(".tsv")
        text = _table(infosets, player, "\t" if tabs else ",")
        # Without the mark, Excel takes the text for the system's code page.
        write_text(path, [text if text.isascii() else "\ufeff" + text])


def _table(infosets: Sequence[Infoset], player: int, delimiter: str) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(["player", "infoset", "label", "actions", "bucket"])
    inert = partial(without_formulas, delimiter=delimiter)
    writer.writerows(
        [player, number, inert(label), inert(" / ".join(actions)), ""]
        for number, label, actions in infosets
    )
    return text.getvalue()
