"""Files that span many pieces, windows and blocks, and files that are mutated at random."""

import gzip
import pickle
import random
import warnings

import numpy as np
import pytest

from efgbnb import GameError, GameWarning, Limits, _core, read_game, write_game
from efgbnb.generators import leduc, random_game
from efgbnb.io import encoding
from tests.support.samples import EXAMPLES, SAMPLE, read_text
from tests.tree.files.efg.lite_games import DRIVER

SPLICES = ["0", "-1", "2147483648", "9" * 19, "1e308", "1e-320", "0/0", "1/3", "{", "}", '"', '""']
SPLICES += ["\\", "\r", "\xa0", "\N{MINUS SIGN}", "\0", "c", "p", "t", 't "" 0', '"x" 0']


@pytest.mark.parametrize("make", [lambda: leduc(13, (5, 6)), lambda: random_game(3, 10, 0)])
def test_a_large_game_reads_back(tmp_path, make):
    game, path = make(), tmp_path / "game.efg"
    write_game(game, path, lossless=True)
    # The padding carries the file past the tokenizer's first window.
    path.write_bytes(path.read_bytes().replace(b"\n", b" " * 30 + b"\r\n"))
    assert path.stat().st_size > 5e6
    again = read_game(path)
    np.testing.assert_equal(again.to_arrays(), game.to_arrays())
    assert np.array_equal(again._tree.line_of_node, 4 + np.arange(game.num_nodes))


def test_numbers_may_come_in_any_order_and_size(tmp_path):
    rng = random.Random(0)
    numbers = rng.sample(range(1, 6000), 3000) + [rng.randrange(2**63) for _ in range(1000)]
    rng.shuffle(numbers)
    described = (f'p "" 1 {n} "{n}" {{ "a" }} {n} "" {{ {k} }}\n' for k, n in enumerate(numbers))
    named = (f'p "" 1 {n} {n}\n' for n in numbers)
    text = 'EFG 2 R "" { "A" }\n' + "".join([*described, *named]) + 't "" 0'
    nodes = read_text(tmp_path, text).to_arrays()
    assert nodes["infoset"][:-1].tolist() == numbers * 2
    assert nodes["payoffs"][:-1, 0].tolist() == [*range(len(numbers))] * 2


def test_a_number_that_changes_its_meaning_is_not_taken_for_the_old_one(tmp_path):
    payoffs = [1, 1, 1, 2, 2, 2, 1, 1]
    leaves = "".join(f't "" 1 "" {{ {payoff} }}\n' for payoff in payoffs)
    with pytest.warns(GameWarning, match=r"line 5: .*\(2 such cases\)"):
        game = read_text(tmp_path, 'EFG 2 R "" { "A" } p "" 1 1 {' + '""' * 8 + "} 0\n" + leaves)
    assert game.to_arrays()["payoffs"][1:, 0].tolist() == payoffs


@pytest.mark.parametrize("piece", [5, 7, 64])
@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-32-be", "cp1252"])
def test_a_character_or_a_gzip_member_may_span_pieces(tmp_path, monkeypatch, piece, codec):
    monkeypatch.setattr(encoding, "_PIECE", piece)
    monkeypatch.setattr(encoding, "_PACKED_PIECE", 3)
    text = SAMPLE.replace("weak", "é€" * 9)
    data = text.encode(codec)
    members = gzip.compress(data[:1]) + b"\0" * 9 + gzip.compress(b"") + gzip.compress(data[1:])
    warning = "line 10: the text is not UTF-8, so it was read as Windows-1252"
    for stored in (data, members + b"\0" * 9):
        (tmp_path / "text").write_bytes(stored)
        assert encoding.read_utf8(tmp_path / "text") == (
            text.encode(),
            [warning] * (codec == "cp1252"),
        )


@pytest.mark.parametrize(
    "damage", [lambda data: data + b"more", lambda data: data[:-8] + bytes(4) + data[-4:]]
)
def test_damage_after_the_last_node_is_found(tmp_path, damage):
    with pytest.raises(GameError, match="the gzip data is damaged"):
        read_text(tmp_path, damage(gzip.compress(SAMPLE.encode())))


def test_the_size_of_the_pieces_of_a_lite_file_makes_no_difference():
    text = DRIVER.replace("\n", "\r\n").encode()
    whole, cut = (
        _core.read_lite_efg(pieces, Limits())[0]
        for pieces in ([text], [piece for byte in text for piece in (bytes([byte]), b"")])
    )
    assert cut.texts == whole.texts
    assert cut.line_of_node.tolist() == whole.line_of_node.tolist() == [2, 3, 4, 5, 6]


def test_an_interrupt_passes_through_the_reader():
    def pieces():
        yield SAMPLE.encode()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        _core.read_efg(pieces(), Limits())


def mutated(rng, text):
    lines = [line.split(" ") for line in text.splitlines()]
    for _ in range(rng.randint(1, 2)):
        line, other = rng.choice(lines), rng.choice(lines)
        place = rng.randrange(len(line))
        match rng.randrange(4):
            case 0:
                line[place] = rng.choice(SPLICES)
            case 1:
                line[place] = other[min(place, len(other) - 1)]
            case 2:
                line[:], other[:] = other[:], line[:]
            case 3:
                line[:] = other
    return "\n".join(map(" ".join, lines))


def test_a_mutated_game_is_refused_or_is_a_whole_game(tmp_path):
    rng, accepted, messages = random.Random(0), 0, []
    names = ("kuhn", "irrational-value", "absent-minded-driver")
    seeds = [SAMPLE, *((EXAMPLES / f"{name}.efg").read_text() for name in names)]
    for _ in range(1500):
        try:
            with warnings.catch_warnings(action="ignore"):
                game = read_text(tmp_path, mutated(rng, rng.choice(seeds)))
        except GameError as error:
            messages.append(str(error))
            continue
        accepted += 1
        # Unpickling validates the arrays.
        copy = pickle.loads(pickle.dumps(game))
        assert copy.depth < copy.num_nodes
        assert copy.num_sequences(1) > sum(len(infoset.actions) for infoset in game.infosets(1))
    assert min(accepted, len(messages)) > 200
    assert all("line " in text and text.isprintable() for text in messages)
