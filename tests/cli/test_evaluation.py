"""`efgbnb estimate`, and `efgbnb evaluate` of games that take long."""

import json
import re
import signal

import numpy as np
import pytest

from efgbnb import abstract, evaluate, poker
from efgbnb.cards.evaluation.job import CardEvaluation
from tests.cards.files.test_other_strategies import GUARANTEES, unpacked
from tests.support.cards import random_play


def test_an_estimate_says_what_it_is(run):
    status, output, _ = run("estimate", "limit-holdem", "call", "--flops", 3, "-q")
    assert status == 0
    assert re.search(
        r"estimate +-1\d\.\d{3} \+- [\d.]+ chips  \(-1\d+\.\d \+- [\d.]+ mbb/g\)", output
    )
    assert all(words in output for words in ("3 of 1,755", "biased low", "none of this is a bound"))
    status, output, _ = run("estimate", "limit-holdem", "call", "--time-limit", 0, "--json")
    data = json.loads(output)
    assert (status, data["flops"], data["value"], data["error"]) == (3, 0, None, None)


def test_sigterm_keeps_the_flops_and_the_next_run_goes_on(run, monkeypatch):
    def add(job, part, values, real=CardEvaluation.add):
        if job.nodes < wanted:
            real(job, part, values)

    def sample(job, real=CardEvaluation.sample):
        if job.nodes >= wanted and rows:
            signal.raise_signal(signal.SIGTERM)
        rows.extend([job.nodes] * (job.nodes >= wanted))
        return real(job)

    monkeypatch.setattr("efgbnb.cards.evaluation.job._MOST_FLOPS_IN_PART", 1)
    monkeypatch.setattr("efgbnb.cli.evaluation._SILENT_SECONDS", 0)
    monkeypatch.setattr(CardEvaluation, "add", add)
    monkeypatch.setattr(CardEvaluation, "sample", sample)
    guarantees = []
    for wanted in (1, 2):
        rows = []
        words = "evaluate", "limit-holdem", "call", "--checkpoint", "kept", "--json"
        status, output, errors = run(*words)
        assert (status, json.loads(output)["status"]) == (130, "interrupted")
        assert "time left" in errors
        guarantees.append(json.loads(output)["guarantee"])
        with np.load("kept") as arrays:
            assert arrays["done"].sum() == wanted
    assert guarantees[0] < guarantees[1] < -11.63476


def test_a_flat_array_is_evaluated_with_its_buckets(run):
    whole = poker.game("leduc")
    game = abstract(whole, poker.feature_buckets(whole, [None, 4]), 2).game
    play = random_play(game, 2, np.random.default_rng(0))
    np.save("play.npy", np.concatenate([rows.ravel() for rows in play.values()]))
    making = "--buckets", "all,4", "--bucket-kind", "features"
    assert run("abstract", "leduc", *making, "--write-buckets", "b.npz", "--no-solve")[0] == 0
    for flags in (making, ("--buckets", "b.npz")):
        _, output, _ = run("evaluate", "leduc", "play.npy", "--player", 2, *flags, "--json")
        assert json.loads(output)["guarantee"] == evaluate(game, play, 2).guarantee
    status, _, errors = run("evaluate", "leduc", "play.npy", "--player", 2)
    assert (status, "with 3, 15 bucket(s) is a flat array of" in errors) == (2, True)


def test_slumbots_folder_is_evaluated(run, tmp_path):
    buckets = ",".join(path.name for path in unpacked("buckets", tmp_path)[1])
    words = "evaluate", "small.game", "strategy", "--buckets", buckets, "--threads", 2, "--json"
    guarantee = json.loads(run(*words, "--iteration", 20)[1])["guarantee"]
    assert guarantee == pytest.approx(GUARANTEES["buckets"][0], abs=1e-6)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("evaluate leduc call --iteration 3", "--iteration needs a folder"),
        ("evaluate leduc call --checkpoint-interval 3", "needs --checkpoint"),
        ("evaluate leduc call --checkpoint missing/kept", "missing/kept"),
        ("estimate leduc call --threads 0", "threads"),
        ("estimate limit-holdem call --buckets all,99,99,99 --memory-limit 70", "limit is 70 MB"),
        ("evaluate no-limit-holdem call --bets 0.3,0.5,1,2 --buckets all,9,9,9", "more than"),
    ],
)
def test_bad_input_is_refused_before_any_bucket_is_made(words, cause, run, monkeypatch):
    monkeypatch.setattr("efgbnb.cli.cards.equity_maps", None)
    status, _, errors = run(*words.split())
    assert (status, cause in errors) == (2, True), errors


def test_info_costs_each_job(run):
    output = run("info", "limit-holdem")[1]
    for row in ("making buckets", "an estimate", "a proof", "a training"):
        assert re.search(rf"^{row} +about \d", output, re.MULTILINE)
    data = json.loads(run("info", "limit-holdem", "--json")[1])
    assert data["proof_fits"]
    assert data["estimate_seconds"] == pytest.approx(data["proof_seconds"] * 64 / 1755)
