import gzip
from dataclasses import replace

import pytest

from efgbnb import GameError, GameWarning, poker, read_game
from efgbnb.cards.files.games import fields_of
from tests.support.cards import rules_of

TEXT = """GAMEDEF
limit
numPlayers = 2
numRounds = 2
blind = 1 1
raiseSize = 2 4
firstPlayer = 1 1
maxRaises = 2 2
numSuits = 2
numRanks = 3
numHoleCards = 1
numBoardCards = 0 1
END GAMEDEF
"""
LEDUC = replace(rules_of(poker.game("leduc")), ranks="QKA")


@pytest.fixture
def read(tmp_path):
    def rules(content, **options):
        path = tmp_path / "some.game"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return rules_of(poker.read_game(path, **options))

    return rules


SAVED = {
    "plain": TEXT,
    "upper case": TEXT.upper(),
    "lower case": TEXT.lower(),
    "comments": "# Leduc\n\n" + TEXT.replace("\n", "  # so\n"),
    "Windows": TEXT.replace("\n", "\r\n") + "\x1a",
    "old Mac": TEXT.replace("\n", "\r"),
    "tight": TEXT.replace(" = ", "=").strip(),
    "loose": TEXT.replace(" = ", "\t").replace("\n", " \n\t"),
    "no-break spaces": TEXT.replace(" ", "\xa0"),
    "no frame": TEXT.replace("END GAMEDEF", "").replace("GAMEDEF", ""),
    "defaults": TEXT.replace("limit\n", "").replace("firstPlayer = 1 1\n", ""),
    "gzip": gzip.compress(TEXT.encode()),
    **{
        encoding: ("# café\n" + TEXT).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
}


@pytest.mark.parametrize("name", SAVED)
def test_files_as_people_save_them(read, name):
    assert read(SAVED[name]) == LEDUC


def definition_of(rules):
    lines = [f"{key} = {' '.join(map(str, values))}" for key, values in fields_of(rules).items()]
    kind = "limit" if rules.bets is None else "nolimit"
    return "\n".join(["GAMEDEF", kind, *lines, "END GAMEDEF", ""])


@pytest.mark.parametrize("name", poker.NAMES)
def test_a_definition_reads_back(read, name):
    rules = rules_of(poker.game(name))
    found = read(definition_of(rules), ranking=rules.ranking)
    assert len(found.ranks) == len(rules.ranks)
    assert replace(found, ranks=rules.ranks) == rules


def test_no_limit_takes_bets_and_the_shorter_stack(read):
    rules = read(TEXT.replace("limit", "No-Limit\nstack = 90 40"), bets=[[1, 0.5, 1], []])
    assert (rules.stack, rules.bets, rules.raise_sizes) == (40, ((0.5, 1), ()), (1, 1))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (TEXT, "# nothing\n", "empty"),
        (TEXT, 'EFG 2 R "" { "a" "b" }', "an .efg file"),
        (TEXT, "\x00\x01\x02\x03", "some.game"),
        ("numPlayers = 2", "numPlayers = 3", "3 players"),
        ("numRanks = 3", "numRank = 3", "line 10: .*did you mean numRanks"),
        ("numRanks = 3", "numRanks = 14", "line 10: numRanks must be from 1 to 13"),
        ("numRanks = 3", "numRanks = 1", "takes 3 cards, but the deck has 2"),
        ("numRanks = 3\n", "", "lacks numRanks"),
        ("numRanks = 3", "numRanks = 3\nnumRanks = 4", "line 11: .* other values on line 10"),
        ("numHoleCards = 1", "numHoleCards = 4", "line 11: numHoleCards must be from 1 to 2"),
        ("blind = 1 1", "blind = 1", "line 5: blind needs 2"),
        ("blind = 1 1", "blind = 0.5 1", "line 5: blind takes whole numbers"),
        ("blind = 1 1", "blind = -1 1", "line 5: blind takes whole numbers"),
        ("blind = 1 1", "blind = 0 0", "no player has a blind"),
        ("blind = 1 1", "blind = 9999999999 1", "a blind"),
        ("raiseSize = 2 4", "raiseSize = 2", "line 6: raiseSize needs 2"),
        ("raiseSize = 2 4", "raiseSize = 2 0", "raise size"),
        ("firstPlayer = 1 1", "firstPlayer = 0 1", "first player"),
        ("blind = 1 1", "blind = 1 3\nstack = 9 2", "a stack of 2 leaves nothing to bet after 3"),
        ("limit", "limit\nnolimit", "line 3: .*both limit and nolimit"),
        ("limit", "limit\nstack = 1 1", "leaves nothing to bet"),
    ],
)
def test_a_bad_definition(read, old, new, cause):
    with pytest.raises(GameError, match=cause) as caught:
        read(TEXT.replace(old, new))
    assert "some.game" in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        TEXT + "more",
        TEXT.replace("2 4", "2 4 8"),
        TEXT.replace("limit", "limit\nbettingAbstraction = fcpa"),
    ],
)
def test_what_is_ignored_draws_a_warning(read, text):
    with pytest.warns(GameWarning, match="ignored"):
        assert read(text) == LEDUC


def test_what_is_no_file(tmp_path):
    for path in (tmp_path, tmp_path / "absent.game"):
        with pytest.raises(GameError, match=path.name):
            poker.read_game(path)
    with pytest.raises(TypeError, match="expected a path"):
        poker.read_game(None)


def test_rounds_without_a_value_have_the_dealers_default(read):
    rules = read(TEXT.replace("firstPlayer = 1 1", "firstPlayer = 2").replace("= 2 2", "= 3"))
    assert (rules.first_players, rules.max_raises) == ((2, 1), (3, 255))


def test_no_limit_without_a_stack_has_the_dealers(read):
    with pytest.warns(GameWarning, match="no stack"):
        assert read(TEXT.replace("limit", "nolimit")).stack == 2**31 - 1


@pytest.mark.parametrize(
    ("text", "reader"),
    [(TEXT, "read_game"), ("# a\n" + TEXT, "read_game"), ("-round 4", "read_endgame")],
)
def test_the_reader_of_trees_points_to_the_right_one(text, reader, tmp_path):
    (path := tmp_path / "x.game").write_text(text)
    with pytest.raises(GameError, match=rf"x\.game: .*efgbnb\.poker\.{reader}$"):
        read_game(path)
