"""`efgbnb match`, and `efgbnb play` at mock dealers on the loopback address."""

import json
import signal
import socket
from pathlib import Path

import pytest

from efgbnb import poker, solve, write_result
from efgbnb.cards.acpc.player import Score
from efgbnb.cards.match.sampled import SampledMatch
from tests.support.matches import LOOPBACK, dealing, serving
from tests.support.samples import EXAMPLES

LEDUC = poker.game("leduc")
ONE_HAND = b"MATCHSTATE:1:0::|As\r\nMATCHSTATE:1:0:r:|As\r\n"


@pytest.fixture(scope="module")
def solved():
    return solve(LEDUC, player="both")


@pytest.fixture(autouse=True)
def files(run, solved):
    write_result(solved, "both.npz")
    for result in solved.results:
        write_result(result, f"seat{result.player}.npz")


def test_a_match_says_whether_it_is_exact_or_an_estimate(run, solved):
    value = poker.match(LEDUC, solved, "call").mean
    status, out, _ = run("match", "leduc", "both.npz", "call")
    assert (status, f"exactly {value:.7f} chips" in out, "estimate" in out) == (0, True, False)
    status, out, _ = run("match", "leduc", "both.npz", "call", "--sampled", "--hands", 500)
    assert (status, "an estimated" in out, "exact" in out) == (0, True, False)
    data = json.loads(run("match", "leduc", "call", "seat1.npz,seat2.npz", "--json")[1])
    assert (data["mean"], data["exact"], data["first"]) == (pytest.approx(-value), True, "call")


def test_a_table_shows_names_as_text(run):
    words = "match", "leduc", "both.npz", "call", "call"
    status, out, _ = run(*words, "--names", "\x1b[2J", "b", "c")
    rows = [line.split() for line in out.splitlines()[3:6]]
    assert (status, "\x1b" in out, rows[0][1]) == (0, False, "\\x1b[2J")
    assert rows[1] == ["2", "b", "-" + rows[0][2], "0.0"]
    data = json.loads(run(*words, "--json")[1])
    assert (data["names"], len(data["matches"])) == (["both.npz", "call#2", "call#3"], 3)


def test_the_log_is_saved_and_its_failure_loses_no_figure(run, no_room_for):
    words = "match", "leduc", "both.npz", "call", "--log-hands", 5, "--log"
    assert run(*words, "a.log")[0] == 0
    lines = Path("a.log").read_text().splitlines()
    assert (len(lines), lines[-1].endswith(":both.npz|call")) == (7, True)
    no_room_for("b.log")
    status, out, err = run(*words, "b.log")
    assert (status, "exactly" in out, "b.log: cannot write" in err) == (2, True, True)


def test_a_signal_keeps_the_estimate_and_a_time_limit_has_its_status(run, monkeypatch):
    def add(job, first, values, real=SampledMatch._add):
        real(job, first, values)
        if first == 0:
            signal.raise_signal(signal.SIGTERM)

    words = "match", "leduc", "both.npz", "call", "--sampled", "--hands", 10**14, "--json"
    assert run(*words, "--time-limit", 0)[0] == 3
    monkeypatch.setattr(SampledMatch, "_add", add)
    status, out, _ = run(*words)
    data = json.loads(out)
    assert (status, data["status"], data["hands"] > 0) == (130, "interrupted", True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("leduc call", "needs two sides"),
        ("leduc call seat1.npz", "seat1.npz: it has only one seat"),
        ("leduc call seat2.npz,seat1.npz", "seat2.npz: "),
        ("leduc call a,b,c", "a pair of strategies is ONE,TWO"),
        ("leduc call missing.npz", "missing.npz: "),
        ("kuhn call both.npz", "both.npz: the strategy is not for this game"),
        ("leduc call call --names a a", "a different name for each"),
        ("leduc call call --hands 0", "--hands must be"),
        ("leduc call call --exact --sampled", "not allowed with"),
        ("leduc call call --log-hands 5", "--log-hands needs --log"),
        ("leduc call call call --log a", "--log is for a match of two sides"),
        ("leduc call seat1.npz,seat2.npz --log seat2.npz", "would overwrite the input"),
        ("leduc call call --log no/log", "its folder does not exist"),
        ("TREE call call", "`match` is for card games"),
    ],
)
def test_a_bad_match_is_refused(run, words, message):
    given = [EXAMPLES / "kuhn.efg" if word == "TREE" else word for word in words.split()]
    status, out, err = run("match", *given)
    assert (status, out) == (2, "")
    assert message in err


def play(run, port, *more, strategy="both.npz"):
    return run("play", "leduc", strategy, "--host", LOOPBACK, "--port", port, *more)


def test_play_prints_the_dealers_total(run):
    with serving(dealing(LEDUC, 60)) as (port, totals):
        status, out, _ = play(run, port, "--hands", 60, "--json")
    data = json.loads(out)
    assert (data["format"], data["version"], data["status"]) == ("efgbnb-play", 1, "finished")
    assert (status, data["hands"], [data["total"]]) == (0, 60, totals)
    assert (data["mean"], data["error"] > 0, data["big_blind"]) == (totals[0] / 60, True, 1)


def test_one_seats_strategy_plays_only_that_seat(run):
    with serving(dealing(LEDUC, 10, seats=[1])) as (port, totals):
        status, out, _ = play(run, port, strategy="seat2.npz")
    assert (status, f" {totals[0]:.0f} chips\n" in out) == (0, True)
    with serving(sending(b"MATCHSTATE:0:0::As|\r\n")) as (port, _):
        status, _, err = play(run, port, strategy="seat2.npz")
    assert (status, "seats us as player 1, and the strategy is player 2's" in err) == (2, True)


def sending(data, replies=0):
    def serve(stream):
        stream.write(data)
        return [stream.readline() for _ in range(replies)]

    return serve


@pytest.mark.parametrize(
    ("serve", "message"),
    [
        (sending(b""), "closed the connection before any hand"),
        (sending(ONE_HAND, 1), "closed the connection during hand 0"),
        (sending(b"MATCHST"), "in the middle of a line"),
        (sending(b"\x1b[2J\xff\r\n"), "malformed line, '\\x1b[2J"),
        (sending(b"MATCHSTATE:0:0:c5:As|\r\n"), "malformed line"),
        (sending(b"x" * 4096), "a line of more than 4,096 bytes"),
        (sending(b"MATCHSTATE:0:0::2c2d|\r\n"), "the dealer's game is not ours"),
    ],
)
def test_a_fault_of_the_dealer_is_named(run, serve, message):
    with serving(serve) as (port, _):
        status, out, err = play(run, port)
    assert (status, out, "\x1b" in err) == (2, "", False)
    assert f"{LOOPBACK}:{port}: " in err
    assert message in err


def test_a_silent_dealer_and_a_closed_port_are_named(run):
    with serving(sending(b"", 1)) as (port, _):
        status, _, err = play(run, port, "--timeout", 0.2)
    assert (status, "timed out" in err) == (2, True)
    with socket.socket() as unused:
        unused.bind((LOOPBACK, 0))  # it does not listen, and nothing else can have the port
        status, _, err = play(run, unused.getsockname()[1])
    assert (status, "cannot connect to the dealer" in err) == (2, True)


def test_a_match_that_ends_early_still_shows_its_total(run, monkeypatch):
    with serving(dealing(LEDUC, 4)) as (port, totals):
        status, out, err = play(run, port, "--hands", 5, "--json")
    assert (status, "after 4 hand(s), not 5" in err) == (2, True)
    assert (json.loads(out)["status"], [json.loads(out)["total"]]) == ("failed", totals)

    def add(score, won, real=Score.add):
        real(score, won)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Score, "add", add)
    with serving(dealing(LEDUC, 1)) as (port, totals):
        status, out, _ = play(run, port, "--json")
    assert (status, [json.loads(out)["total"]]) == (130, totals)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--port", "PORT"], "required: --host"),
        (["--host", LOOPBACK], "required: --port"),
        (["--host", "", "--port", "PORT"], "--host needs"),
        (["--host", LOOPBACK, "--port", 65536], "--port must be"),
        (["--host", LOOPBACK, "--port", "PORT", "--timeout", "nan"], "--timeout must be"),
        (["--host", LOOPBACK, "--port", "PORT", "--dealer-game", "a.game"], "its numRounds is [1]"),
    ],
)
def test_bad_flags_are_refused_before_any_connection(run, flags, message, monkeypatch):
    monkeypatch.setattr(socket, "create_connection", lambda *given: pytest.fail("it connected"))
    keys = "numPlayers=2 numRounds=1 numRanks=3 numSuits=2 numHoleCards=1 raiseSize=2 blind=1,1"
    Path("a.game").write_text("\n".join(["limit", *keys.split()]))
    status, _, err = run("play", "leduc", "call", *(1 if f == "PORT" else f for f in flags))
    assert status == 2
    assert message in err
