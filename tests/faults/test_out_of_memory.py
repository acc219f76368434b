"""A failed allocation is a MemoryError, or is survived. It never crashes or frees a block twice."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.samples import ROOT

COMPILER = shutil.which(os.environ.get("CXX", "c++"))

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not COMPILER or "LD_PRELOAD" in os.environ,
    reason="needs Linux, a compiler, and no sanitiser",
)


@pytest.fixture(scope="module")
def preloading(tmp_path_factory):
    library = tmp_path_factory.mktemp("shim") / "failing_new.so"
    source = Path(__file__).with_name("failing_new.cpp")
    flags = ["-std=c++17", "-O1", "-shared", "-fPIC"]
    subprocess.run([COMPILER, *flags, source, "-o", library], check=True)
    return {**os.environ, "LD_PRELOAD": str(library)}


@pytest.mark.parametrize("task", ["reading", "indexing", "solving", "branching"])
def test_each_allocation_fails_in_turn(preloading, task):
    command = [sys.executable, "-m", "tests.faults.fail_allocations", task]
    run = subprocess.run(command, env=preloading, cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    assert int(run.stdout) > 100
