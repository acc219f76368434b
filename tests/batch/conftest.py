from dataclasses import asdict, replace
from pathlib import Path

import pytest

from efgbnb import read_game, solve
from efgbnb.batch.jobs import Solved


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class InProcess:
    """A pool with no processes to start. `status` overrides how each solve ends."""

    def __init__(self):
        self.solved, self.status = [], None

    def capacity(self):
        return 1

    def run(self, job, requests):
        given = job.source.game
        game = read_game(given) if isinstance(given, Path) else given
        result = solve(game, job.request.player, **asdict(job.request.settings))
        self.solved.append(job.source.shown)
        if self.status == "interrupted":
            requests.stop.set()
        return Solved(replace(result, status=self.status or result.status), None, ())

    def close(self):
        pass


@pytest.fixture
def pool(monkeypatch):
    pool = InProcess()
    monkeypatch.setattr("efgbnb.batch.solve._pool", lambda *unused: pool)
    return pool
