"""The games, the arithmetic and the tables behind the benchmark scripts."""

import pytest

from benchmarks import race
from benchmarks.harness import games, speedup, tables, timing
from benchmarks.harness.survey import Group, Record
from benchmarks.harness.timing import Outcome
from efgbnb import write_game
from efgbnb.generators import leduc


def solved(seconds):
    return Outcome("optimal", seconds, 0, 0, 1)


def unsolved(gap):
    return Outcome("time_limit", 99, 0, gap, 1)


def test_a_ratio_adds_ten_milliseconds_and_counts_a_time_out_as_the_limit():
    pairs = [(solved(0.03), solved(0.01)), (unsolved(1), solved(0.99))]
    assert timing.mean_ratio(pairs, time_limit=7.99) == pytest.approx((2 * 8) ** 0.5)


def test_a_game_is_lost_on_time_or_else_on_the_gap():
    pairs = {
        "faster": (solved(1), solved(2)),
        "slower": (solved(2), solved(1)),
        "only ours": (solved(9), unsolved(0.1)),
        "only theirs": (unsolved(0.1), solved(9)),
        "narrower": (unsolved(1), unsolved(2)),
        "wider": (unsolved(2), unsolved(1)),
    }
    records = [Record(name, {race.OURS: a, race.PEER: b}) for name, (a, b) in pairs.items()]
    lost = [row[0] for row in race.losses([Group("", records)])]
    assert lost == ["slower", "only theirs", "wider"]


def test_the_mean_speed_up_leaves_out_games_that_no_run_solves():
    pairs = [(solved(2.99), solved(0.99)), (unsolved(2), unsolved(1))]
    records = [Record("", {"one": one, "two": two}) for one, two in pairs]
    assert list(speedup.rows(records, 10))[-1] == ["Geometric mean of 1", "", "", tables.times(3)]


def test_intervals_may_miss_each_other_only_by_their_slack():
    above = Outcome("optimal", 1, 0.1, 0.2, 1)
    assert len(list(timing.contradictions({"a": solved(1), "b": above}))) == 1
    assert list(timing.contradictions({"a": solved(1), "b": above._replace(slack=0.1)})) == []


def test_the_maximiser_in_a_file_is_the_more_forgetful_player_unless_chosen(tmp_path):
    write_game(leduc(2), tmp_path / "a.efg")
    write_game(leduc(3, (3, 2), seat=2), tmp_path / "b.EFG.gz")
    (tmp_path / "notes.txt").touch()
    for chosen, players in ((None, [1, 2]), (1, [1, 1]), (2, [2, 2])):
        assert [entry.load().player for entry in games.entries(str(tmp_path), chosen)] == players


@pytest.mark.parametrize("name", games.SETS)
def test_a_sets_games_have_distinct_names_and_a_forgetful_maximiser(name):
    entries = games.entries(name, None)
    assert len({entry.name for entry in entries}) == len(entries) > 1
    case = entries[-1].load()
    assert case.game.recall(case.player).kind != "perfect"


def test_a_name_cannot_become_markup():
    line = tables.table(["Game"], [["a|<b>*_c_d `[e]`\n\x1b"]]).splitlines()[2]
    assert line == r"| a\|\<b\>\*\_c_d \`\[e\]\`\\n\\x1b |"
