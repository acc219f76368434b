"""Watching a search through the progress callback, and stopping it from there or with Ctrl-C."""

import signal
import threading
from itertools import pairwise

import numpy as np
import pytest

from efgbnb import solve
from tests.support.tuned_search import TIME_LIMIT, assert_sound, corrupt_lps, endless


def test_the_callback_sees_valid_bounds_on_the_calling_thread_and_can_stop_the_search():
    def watch(progress):
        seen.append(progress)
        threads.add(threading.current_thread())
        return len(seen) >= 3

    (game, reachable), seen, threads = endless(), [], set()
    result = solve(game, epsilon=0, time_limit=TIME_LIMIT, progress=watch)
    assert result.status == "interrupted"
    assert len(seen) >= 3
    assert threads == {threading.current_thread()}
    assert_sound(result, game, reachable)
    for earlier, later in pairwise([*seen, result]):
        assert earlier.nodes <= later.nodes
        assert earlier.lower_bound <= later.lower_bound <= later.upper_bound <= earlier.upper_bound


def test_numpys_true_stops_the_search_too_but_a_count_does_not():
    answers = [np.True_, np.False_, 7]
    result = solve(
        endless()[0], epsilon=0, time_limit=TIME_LIMIT, progress=lambda _: answers and answers.pop()
    )
    assert (result.status, answers) == ("interrupted", [])


def test_an_error_in_the_callback_ends_every_worker():
    def broken(_):
        raise LookupError("no such window")

    before = set(threading.enumerate())
    with pytest.raises(LookupError, match="no such window"):
        solve(endless()[0], epsilon=0, time_limit=TIME_LIMIT, threads=2, progress=broken)
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("threads", [1, 3])
def test_ctrl_c_returns_the_best_strategy_so_far(monkeypatch, threads):
    def press(solution):
        signal.raise_signal(signal.SIGINT)
        return solution

    (game, reachable), before = endless(), set(threading.enumerate())
    corrupt_lps(monkeypatch, press, lambda call: call == 5)
    result = solve(game, epsilon=0, time_limit=TIME_LIMIT, threads=threads)
    assert result.status == "interrupted"
    assert result.lower_bound > result.history[0].lower_bound
    assert_sound(result, game, reachable)
    assert set(threading.enumerate()) <= before
