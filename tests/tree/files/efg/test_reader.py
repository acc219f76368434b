import bz2
import codecs
import gzip
import random
import re
import warnings
from fractions import Fraction

import pytest

from efgbnb import GameError, GameWarning, Infoset, evaluate, read_game
from tests.support.samples import SAMPLE, read_text

ACCENTED = SAMPLE.replace("Ann", "Zoë")


def sample_value(game):
    """A number that depends on all of the sample's chance probabilities and most payoffs."""
    strategy = {infoset.number: ["1/3", "2/3"] for infoset in game.infosets(1)}
    return evaluate(game, strategy, exact=True).exact_guarantee


SAMPLE_VALUE = Fraction(1, 4) * (Fraction(1, 2) + Fraction(8, 3)) - Fraction(3, 4) * Fraction(13, 9)


def changed(old, new):
    assert old in SAMPLE
    return new.join(SAMPLE.rsplit(old, 1))


def test_the_sample_reads_as_written(tmp_path):
    game = read_text(tmp_path, SAMPLE)
    assert (game.title, game.comment, game.players) == ("Sample", "A comment", ("Ann", "Bo"))
    assert (game.num_nodes, game.num_leaves, game.depth) == (11, 6, 3)
    assert game.infosets(2) == (Infoset(1, "facing", ("fold", "call")),)
    assert sample_value(game) == SAMPLE_VALUE


DIALECTS = {
    "crlf": SAMPLE.replace("\n", "\r\n"),
    "cr": SAMPLE.replace("\n", "\r"),
    "one line": SAMPLE.replace("\n", " "),
    "tabs": SAMPLE.replace("\n", "\n\t"),
    "no-break spaces": SAMPLE.replace(" { ", "\xa0{\xa0"),
    "dos end of file": SAMPLE + "\x1a",
    "no commas": SAMPLE.replace(",", ""),
    "tight braces": SAMPLE.replace("{ ", "{").replace(" }", "}"),
    "header": changed("EFG 2 R", "efg 2 D"),
    "no comment": changed('"A comment"', ""),
    "decimals": changed('1/4 "low" 3/4', '.25 "low" 7.5E-1'),
    "signs": changed("-2, 2", "\N{MINUS SIGN}2, +2"),
    "set by number": changed('2 1 "facing" { "fold" "call" }', "2 1"),
    "outcome by number": changed('2 "" { 1, -1 }', "2"),
    "large numbers": changed('1 2 "weak"', '1 9000000000 "weak"'),
    "inner payoffs": changed("1.5, -1.5", "0.5, -0.5")
    .replace('"bet" } 0', '"bet" } 9 "" { 1, -1 }', 1)
    .replace('2 "" { 1, -1 }', "0", 1)
    .replace("4, -4", "3, -3"),
}


@pytest.mark.parametrize("text", DIALECTS.values(), ids=DIALECTS)
def test_a_dialect_reads_as_the_sample_does(tmp_path, text):
    assert sample_value(read_text(tmp_path, text)) == SAMPLE_VALUE


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
)
def test_the_encoding_and_compression_are_found_from_the_content(tmp_path, encoding, pack):
    game = read_text(tmp_path, pack(ACCENTED.encode(encoding)))
    assert (game.players[0], sample_value(game)) == ("Zoë", SAMPLE_VALUE)


def test_a_legacy_code_page_comes_with_a_warning(tmp_path):
    with pytest.warns(GameWarning, match="line 1: .*Windows-1252"):
        assert read_text(tmp_path, ACCENTED.encode("cp1252")).players[0] == "Zoë"


def test_an_error_after_a_fallback_encoding_mentions_it(tmp_path):
    # The second byte of this character in Shift JIS is a backslash.
    with pytest.raises(GameError, match="save it as UTF-8"):
        read_text(tmp_path, changed("Ann", "表").encode("cp932"))


def test_labels_stay_text(tmp_path):
    game = read_text(tmp_path, changed('"Ann" "Bo"', r'"a \"b\" {c}, \\" "C:\dir' + '\n007"'))
    assert game.players == ('a "b" {c}, \\', "C:\\dir\n007")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (changed('1/4 "low" 3/4', '0.249 "low" 0.750'), "line 4: .*renormalised"),
        (changed('t "" 5', 't "" 1'), "line 14: outcome 1 had other payoffs on line 6"),
        (changed('t "" 5', 't "" 0'), "line 14: outcome 0 means no payoff"),
        (changed('"call"', '"see"'), "line 12: .*other action names on line 7"),
        (changed('"facing"', '"other"'), "line 12: .*another name on line 7"),
    ],
)
def test_a_flaw_that_is_worked_around_comes_with_a_warning(tmp_path, text, warning):
    with pytest.warns(GameWarning, match=rf"game\.efg: {warning}"):
        game = read_text(tmp_path, text)
    assert float(sample_value(game)) == pytest.approx(float(SAMPLE_VALUE), abs=5e-3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the file is empty"),
        ('NFG 1 R "x"', "line 1: this is a normal-form"),
        ("<?xml?>", "line 1: this is XML"),
        (changed("EFG 2", "EFG 3"), "line 1: only EFG version 2"),
        (changed('"Ann" "Bo"', ""), "line 1: the game has no players"),
        (changed('"Sample"', "“Sample”"), "line 1: .*typographic quotes"),
        (changed("3/4", "0.65"), "line 4: .*sum to 0.9, not 1"),
        (changed('1/4 "low" 3/4', '-1/4 "low" 5/4'), "line 4: .*negative"),
        (changed("1.5, -1.5", "1,5, -1,5"), "line 6: .*a comma separates payoffs"),
        (changed("1.5,", "nan,"), "line 6: 'nan' is not a number"),
        (changed("1.5,", "1/0,"), "line 6: '1/0' divides by zero"),
        (changed("1.5,", "1e999,"), "line 6: .*outside the range"),
        (changed('p "" 1 2', 'p "" 3 2'), "line 10: there is no player 3"),
        (changed('"fold" "call"', '"call" "fold"'), "line 12: .*another position"),
        (changed('"fold" "call"', '"fold"'), "line 12: .*1 actions here but 2 on line 7"),
        (changed('5 "" { -2, 2 }', "5"), "line 14: outcome 5 is used before"),
        (changed('5 ""', '5 "'), "line 14: a quote is not closed"),
        (changed('t "" 5 "" { -2, 2 }\n', ""), "line 13: the file ends before the tree"),
        (SAMPLE + 't "" 1\n', "line 15: the tree is already complete"),
        (gzip.compress(SAMPLE.encode(), mtime=0)[:-9], "the gzip data is damaged"),
        (bz2.compress(SAMPLE.encode()), "this is a bzip2 file"),
        (codecs.BOM_UTF8 + b"EFG\n\xff", "line 2: the text is not valid utf-8"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_bad_file_is_refused_with_the_line_and_the_cause(tmp_path, text, cause):
    with pytest.raises(GameError, match=rf"game\.efg: {cause}"):
        read_text(tmp_path, text)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("text", [SAMPLE, SAMPLE.replace("strong", 'a \\" b')])
def test_every_lost_quote_is_named_with_its_line(tmp_path, text, line_end):
    for quote in re.finditer(r'(?<!\\)"', text):
        damaged = text[: quote.start()] + text[quote.end() :]
        line = text.count("\n", 0, quote.start()) + 1
        with pytest.raises(GameError, match=rf"game\.efg: line {line}: a quote is not closed"):
            read_text(tmp_path, damaged.replace("\n", line_end))


def test_a_label_of_two_lines_is_not_taken_for_a_lost_quote(tmp_path):
    with pytest.raises(GameError, match=r"line 12: 'x' is not a number$"):
        read_text(tmp_path, changed('"" { -1/3', '"two\nlines" { x'))
    with pytest.raises(GameError, match="line 10: there is no player 3"):
        read_text(tmp_path, changed('1 2 "weak"', '3 2 "two\nlines"'))


@pytest.mark.parametrize("spell", [repr, "{:.17g}".format, "{:.15g}".format, "{:.16e}".format])
def test_probabilities_at_full_precision_draw_no_warning(tmp_path, spell):
    rng = random.Random(0)
    for weights in ([1] * 3, [1] * 49, *([rng.random() for _ in range(n)] for n in range(2, 30))):
        moves = "".join(f'"" {spell(weight / sum(weights))} ' for weight in weights)
        text = f'EFG 2 R "" {{ "" }} c "" 1 {{ {moves}}} 0' + ' t "" 1 "" { 7 }' * len(weights)
        assert evaluate(read_text(tmp_path, text), {}, exact=True).exact_guarantee == 7


@pytest.mark.parametrize("name", ["missing.efg", ".", "a\0b"])
def test_a_path_that_cannot_be_read_is_a_game_error(tmp_path, name):
    with pytest.raises(GameError, match=r"cannot read the file|not a file name"):
        read_game(tmp_path / name)


def test_a_damaged_file_reads_or_gets_a_printable_error_with_a_line(tmp_path):
    rng, messages = random.Random(0), []
    for _ in range(500):
        data = bytearray(ACCENTED.encode())
        start = rng.randrange(len(data))
        data[start : start + rng.randrange(4)] = rng.choices(b'"{}\\/-.e09 \n\0\x1b\xc3', k=2)
        try:
            with warnings.catch_warnings(action="ignore"):
                assert read_text(tmp_path, bytes(data)).num_nodes == 11
        except GameError as error:
            messages.append(str(error))
    assert len(messages) > 300
    assert all(re.search(r"line \d+", text) and text.isprintable() for text in messages)
