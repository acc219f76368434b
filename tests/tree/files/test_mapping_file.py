"""Mapping files, in the forms that people and programs save them."""

import csv
import gzip
import json

import pytest

from efgbnb import GameBuilder, GameError, GameWarning, Infoset
from efgbnb.generators import kuhn
from efgbnb.tree.files.mapping import read_mapping, write_template
from efgbnb.tree.files.mapping_entries import Entry, SetNames, bucket_by_number

LOW = {1: "low", 3: "low"}  # the jack and the queen
# In Kuhn poker "J" is also a part of "J check bet", which test_by_part.py is about.
pytestmark = pytest.mark.filterwarnings("ignore:.*matches only in part")


def labelled(labels, numbers=None):
    builder = GameBuilder()
    deals = builder.chance(builder.root, [f"1/{len(labels)}"] * len(labels))
    for node, key in zip(deals, numbers or labels, strict=True):
        for end in builder.decision(node, 1, ["=go", "stop"], key):
            builder.leaf(end, 0)
    return builder.build()


@pytest.fixture
def read(tmp_path):
    def reading(content, game=None, name="map.csv", player=1):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_mapping(path, game or kuhn(), player)

    return reading


@pytest.mark.parametrize(
    "content",
    [
        "infoset,bucket\n1,low\n3,low\n",
        "1,low\n3,low",
        "J,low\r\nQ,low\r\n\x1a",
        "J,low\r3,low\r",
        "1;low\n3;low\n",
        "1\tlow\n3\tlow\n",
        "1|low\n3|low\n",
        "1   low\n3   low\n",
        "sep=:\nset:group\n1:low\n3:low\n",
        "1.0,low\n3.00E+00,low\n",
        "\uff11,low\n'3,low\n",
        "notes,infoset,bucket\n#1,1,low\n#2,3,low\n",
        "1,0;low\n3,0;low\n",
        ' "J" , "low" \n\n,,\n Q\u00a0,low,,\nK,\n',
        ",,\n,J,low\n,Q,low\n",
        "Kuhn buckets, draft\nPlayer:,1\n\nInformation Set;Bucket\n1;low\n3;low\n",
        "# by strength\nBucket,Label,Notes\nlow,J,weak\n# the queen too\nlow,Q\n",
        'label,bucket,notes\nJ,low,"two\nlines"\nQ,low,\n',
        ",infoset,label,bucket\n0,1,J,low\n1,3,Q,low\n2,5,K,\n",
        "hand,bucket\nJ,low\nQ,low\n",
        "bucket,hand\nlow,J\nlow,Q\n",
        "infoset,strength\n1,low\n3,low\n",
        "infoset,bucket\n1,low\ninfoset,bucket\n3,low\n1,low\n",
        "player,infoset,bucket\n1,1,low\n2,1,\n1,3,low\n",
        "\ufeffinfoset,bucket\n1,low\n3,low\n",
        "infoset\tbucket\r\n1\tlow\r\n3\tlow\r\n".encode("utf-16"),
        gzip.compress(b"1,low\n3,low\n", mtime=0),
        '{"1": "low", "Q": "low", "K": null}',
        '{"low": [1.0, "Q"]}',
        '[{"infoset": 1, "bucket": "low"}, {"Label": "Q", "Bucket": " low"}, {"infoset": 5}]',
    ],
)
def test_every_form_gives_the_same_buckets(read, content):
    assert read(content) == LOW


@pytest.mark.parametrize("content", ["1,7.0\n3,7.0\n", "1;7,00\n3;7,00\n", '{"1": 7.0, "3": "7"}'])
def test_a_whole_number_is_one_bucket_however_it_is_written(read, content):
    assert read(content) == {1: "7", 3: "7"}


@pytest.mark.parametrize("content", ["1,7\n3,7.0\n", "1;7,00\n3;7\n", '1,7\n3,"7,0"\n'])
def test_two_spellings_of_a_number_are_one_bucket_with_a_warning(read, content):
    with pytest.warns(GameWarning, match="line 2: the buckets .* were read as one number"):
        assert read(content) == {1: "7", 3: "7"}


@pytest.mark.parametrize(
    ("content", "warning", "buckets"),
    [
        ("hand,strength\nJ,low\nQ,low\n", r"line 1 \('hand, strength'\) .* a heading", LOW),
        ("1,low\n3,low\n5,NA\n6,NA\n", r"line 3: 'NA' was read as no bucket \(2 such", LOW),
        ("1,low\n3,low\n#5,low\n", r"line 3 \('#5, low'\) was taken for a comment", LOW),
        ("1,low\n3,low\n5,low.\n", "'low' and 'low.' were kept apart", LOW | {5: "low."}),
        ("1,low\n3,low\n5,Low\n", "'low' and 'Low' were kept apart", LOW | {5: "Low"}),
        ("1,1.1\n3,1.1\n5,1.10\n", "'1.1' and '1.10' were kept", {1: "1.1", 3: "1.1", 5: "1.10"}),
        ("infoset,label,bucket\n1,1-Jan,low\n3,Q,low\n", "line 2: .* the number decides", LOW),
        ("infoset,bucket\n1,low\n", "nothing is merged", {1: "low"}),
        ("1,faible\xe9\n3,faible\xe9".encode("cp1252"), "1252", dict.fromkeys(LOW, "faible\xe9")),
    ],
)
def test_a_flaw_that_is_worked_around_comes_with_a_warning(read, content, warning, buckets):
    with pytest.warns(GameWarning, match="map.csv: .*" + warning):
        assert read(content) == buckets


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ('EFG 2 R "" { "" }', "this is a game"),
        ("a,b\nc,d\n", "no row has an information set of player 1"),
        ("9,low\n1,low\n", "line 1: player 1 has no information set with the number or label '9'"),
        ("j,low\nQ,low\nK,high\n", "line 1: .* 'j'"),
        ("1,low\n1.5,low\n", "line 2: .* '1.5'"),
        ("1,low\n3,low\n5;low\n", "line 3: .* '5;low'"),
        ("1,low\n\nJ,high\n", "line 3: .* gets the bucket 'high', but 'low' at line 1"),
        ("1,J,low\n3,Q,low\n", "line 1 .* has a third column"),
        ("infoset,bucket\n1,low,high\n", "line 2 .* has 3 cells, but the header has 2"),
        ("infoset,bucket,group\n1,a,b\n", "'bucket' and 'group' mean the same"),
        ("infoset,bucket\n,low\n", "line 2: the bucket 'low' has no information set"),
        ("1,low\ninfoset,bucket\n3,low\n", "line 1 .* but the header is on line 2"),
        ('1,"low\n3,low\n', "line 1: a quote is left open"),
        ('notes,infoset,bucket\n"a,1,low\nb",3,low\n', "line 2: a quote is left open"),
        ("#DIV/0!,low\n3,low\n", "line 1: .* '#DIV/0!'"),
        ("1,low\n#N/A,low\n", "line 2: .* '#N/A'"),
        ("player,infoset,bucket\nAnn,1,low\n", "line 2: 'Ann' is not a player's number"),
        ("1,#REF!\n3,#REF!\n", "line 1: .* a spreadsheet's error"),
        ("infoset,label,bucket\n1,Q,low\n3,Q,low\n", "line 2: the label is 'Q', .* another game"),
        ("infoset,label,bucket\n1,A,low\n3,B,low\n", "line 2: the label is 'A', .* another game"),
        ("player,infoset,bucket\n2,1,low\n", "line 2: this is for player 2, .* see --player"),
        ('{"1": "a", "1": "b"}', "comes twice"),
        ('{"1": "a",}', "not valid JSON"),
        ('{"1": {"bucket": "a"}}', 'key "1" is an object, not a string or a number'),
        ('{"a": [1, 3], "b": [3]}', "gets the bucket 'b', but 'a'"),
        ('{"a": [1, 3], "5": "b"}', "not a list of sets"),
        ("[[1, 3], [2, 4]]", "item 1 is a list, not an object; a mapping is like"),
        ('[{"infoset": 1, "buckt": "a"}]', 'item 1 lacks "bucket"'),
        ('[{"bucket": "a"}]', 'item 1 lacks "infoset"'),
        ('{"format": "efgbnb-result"}', "an efgbnb-result file, not a mapping"),
        ('{"format": "efgbnb-mapping", "version": 2}', "upgrade efgbnb"),
    ],
)
def test_an_unclear_file_is_refused_with_the_place_and_the_cause(read, content, cause):
    with pytest.raises(GameError, match=r"map\.csv: .*" + cause):
        read(content)


@pytest.mark.parametrize("header", ["bucket,infoset", "bucket,hand"])
def test_a_bucket_that_starts_a_row_may_look_like_a_comment(read, header):
    assert read(f"{header}\n#1,1\n#1,3\n") == {1: "#1", 3: "#1"}


def test_a_workbook_is_refused_with_advice(read):
    with pytest.raises(GameError, match="save its sheet as CSV"):
        read(b"PK\x03\x04", name="map.xlsx")


def test_labels_that_look_like_numbers_need_the_file_to_settle_which_is_meant(read):
    game = labelled(["0", "1", "2"])
    with pytest.raises(GameError, match="'1' could be any of the information sets 1, 2; head the"):
        read("1,a\n2,a\n", game)
    assert read("number,bucket\n1,a\n2,a\n", game) == {1: "a", 2: "a"}
    assert read("label,bucket\n1,a\n2,a\n", game) == {2: "a", 3: "a"}
    assert read("0,a\n2,a\n", game) == read("1,a\n3,a\n", game) == {1: "a", 3: "a"}
    assert read('{"a": [1, 2]}', game) == {1: "a", 2: "a"}


def test_beside_a_column_of_labels_the_sets_are_numbers_even_where_they_have_no_label(read):
    game = labelled("abcd", [1, 2, "1", "2"])
    assert read("infoset,label,bucket\n1,,a\n2,,a\n3,1,\n", game) == {1: "a", 2: "a"}


def test_thousands_separators_are_read_unless_they_could_be_decimal_points(read):
    game = labelled("abc", [1, 1000, 1234])
    assert read('"1,234",a\n1 000,a\n', game) == {1234: "a", 1000: "a"}
    with pytest.raises(GameError, match="sets 1, 1000; write the number with digits alone"):
        read("1.000;a\n1.234;a\n", game)


@pytest.mark.parametrize("name", ["map.csv", "map.tsv", "map.json"])
def test_a_template_reads_back_once_filled_in_whatever_the_labels(name, tmp_path):
    labels = ["=1+1", "-2", "a,b;c", 'say "so"', "two\nlines", "\x1b[2J", "#1", "é ", "[0]", "1"]
    game, path = labelled(labels), tmp_path / name
    write_template(path, game, 1)
    text = path.read_text("utf-8")
    if name.endswith(".json"):
        assert [record["label"] for record in json.loads(text)["infosets"]] == labels
        path.write_text(text.replace("null", '"all"'))
    else:
        lines = text.splitlines()
        rows = list(csv.reader(lines, delimiter="," if name == "map.csv" else "\t"))
        assert not [cell for row in rows for cell in row if cell.startswith(("=", "-", "\x1b"))]
        path.write_text("\n".join([lines[0], *(line + "all" for line in lines[1:])]), "utf-8")
    assert read_mapping(path, game, 1) == dict.fromkeys(range(1, len(labels) + 1), "all")


def test_sets_that_share_a_label_are_not_searched_for_every_row():
    class Counted(Infoset):
        def __eq__(self, other):
            comparisons.append(other)
            return super().__eq__(other)

    comparisons, numbers = [], range(1, 201)
    names = SetNames([Counted(number, "same", ("a",)) for number in numbers], 1)
    entries = [Entry("", number=str(number), label="same", bucket="x") for number in numbers]
    assert bucket_by_number(entries, names, []) == dict.fromkeys(numbers, "x")
    assert len(comparisons) <= len(numbers)


@pytest.mark.parametrize("name", ["template.csv", "template.tsv"])
def test_no_part_of_a_label_in_a_template_can_run_as_a_formula(tmp_path, name):
    labels = ["x;=3+3", "x,=3+3", 'y; "@A1', "-1;+2", "a, -b"]
    builder = GameBuilder()
    for label, node in zip(labels, builder.chance(builder.root, ["1/5"] * 5), strict=True):
        for leaf in builder.decision(node, 1, ["a;=1", "b"], label):
            builder.leaf(leaf, 0)
    game, path = builder.build(), tmp_path / name
    write_template(path, game, 1)
    own = "\t" if name.endswith("tsv") else ","
    for delimiter in {";", ",", own}:
        rows = csv.reader(path.read_text().splitlines(), delimiter=delimiter)
        assert not [
            cell for row in rows for cell in row if cell.strip(' "').startswith(tuple("=+-@"))
        ]
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header, *(row + "all" for row in rows)]))
    assert read_mapping(path, game, 1) == dict.fromkeys(range(1, 6), "all")
    # As the first release wrote them, with only the start of a label guarded.
    path.write_text("label|bucket\nx;=3+3|all\n'-1;+2|all\n")
    assert read_mapping(path, game, 1) == {1: "all", 4: "all"}
