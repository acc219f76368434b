"""Numba and its cache never cost a solve its result or its time limit."""

import importlib.util
import os
import sys

import pytest

from efgbnb import solve
from efgbnb.generators import leduc
from efgbnb.tree import rows as kernel


@pytest.mark.parametrize("method", ["auto", "mdt", "milp"])
def test_a_short_time_limit_never_waits_for_the_compiler(monkeypatch, method):
    def refuse(*arguments):
        raise AssertionError("compiled")

    monkeypatch.setattr(kernel, "COMPILE_FROM", 1)
    monkeypatch.setattr(kernel.Kernel, "compiled", refuse)
    game = leduc(3, (2, 2))
    assert solve(game, method=method, time_limit=kernel.COMPILING_SECONDS, node_limit=3).nodes
    with pytest.raises(AssertionError, match="compiled"):
        solve(game, method=method)


@pytest.fixture
def doubling(tmp_path):
    """Gives a new kernel each time, whose cache is in the folder."""
    path = tmp_path / "doubling.py"
    path.write_text("def double(x):\n    return 2 * x\n")
    spec = importlib.util.spec_from_file_location("doubling", path)
    module = sys.modules["doubling"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    yield lambda: kernel.Kernel(module.double).compiled
    del sys.modules["doubling"]


@pytest.mark.skipif("NUMBA_CACHE_DIR" in os.environ, reason="the cache is elsewhere")
@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_an_emptied_file_in_the_cache(doubling, tmp_path, ending):
    assert doubling()(2) == 4
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(b"")
    assert doubling()(3) == 6


def test_a_full_disk(doubling, monkeypatch):
    def fail(*arguments):
        failures.append(arguments)
        raise OSError(28, "No space left on device")

    failures = []
    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile._open_for_write", fail)
    assert doubling()(3) == 6
    assert failures
