import pytest
from distributed import LocalCluster


@pytest.fixture(scope="module")
def cluster():
    # Silencing Dask's logs would also raise the level of pytest's handler, and so empty `caplog`.
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": False}
    listeners = {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options, **listeners) as started:
        yield started
