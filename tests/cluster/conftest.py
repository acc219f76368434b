import pytest
from distributed import Client, LocalCluster

from efgbnb.cards import distributed as passes
from tests.support.tuned_search import TIME_LIMIT


@pytest.fixture(scope="module")
def worker_memory():
    return "auto"


@pytest.fixture(scope="module")
def cluster(worker_memory):
    # Silencing Dask's logs would also raise the level of pytest's handler, and so empty `caplog`.
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": False}
    listeners = {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, memory_limit=worker_memory, **options, **listeners
    ) as started:
        yield started


@pytest.fixture
def client(cluster):
    with Client(cluster, set_as_default=False) as opened:
        opened.wait_for_workers(2, timeout=TIME_LIMIT)
        yield opened


@pytest.fixture
def distributed_passes(monkeypatch):
    """Even the smallest card game is solved by passes that the workers share."""
    monkeypatch.setattr("efgbnb.cards.solve.MOST_SEARCHED_NODES", 0)
    monkeypatch.setattr(passes, "_LEAST_DISTRIBUTED_SECONDS", 0)
    monkeypatch.setattr(passes, "_LONGEST_WAIT", TIME_LIMIT)


@pytest.fixture
def on_pass(monkeypatch):
    """Has `action` called after each shared pass. Gives the list of how many answered each."""

    def arrange(action):
        def distribute(self, message, uses_tables, real=passes.DistributedPasses.distribute):
            answers, left = real(self, message, uses_tables)
            answered.append(len(answers))
            action(self, len(answered))
            return answers, left

        answered = []
        monkeypatch.setattr(passes.DistributedPasses, "distribute", distribute)
        return answered

    return arrange
