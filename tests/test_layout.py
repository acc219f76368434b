"""The layers of the C++ core, and its vector kernels. import-linter holds the Python's layers."""

import platform
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from efgbnb import _core
from tests.support.samples import ROOT

CORE = ROOT / "cpp"

# From the bottom up. A top folder may include itself and those on earlier rows.
LAYERS = [{"common"}, {"io", "optim"}, {"tree"}, {"cards"}, {"bindings"}]

# The flag in /proc/cpuinfo, by the number that `choose_kernels` takes.
WIDE_KERNELS = {1: "avx2", 2: "avx512f"}


def includes():
    """Each source file with each header that it includes, both relative to cpp/."""
    for path in [*CORE.rglob("*.h"), *CORE.rglob("*.cpp")]:
        for header in re.findall(r'^#include "(.+)"', path.read_text("utf-8"), re.MULTILINE):
            yield path.relative_to(CORE), Path(header)


def test_every_top_folder_has_a_layer():
    found = {path.name for path in CORE.iterdir() if not path.name.startswith(".")}
    assert found == set().union(*LAYERS)


def test_includes_name_their_header_from_the_top():
    assert [pair for pair in includes() if not (CORE / pair[1]).is_file()] == []


def test_top_folders_include_only_lower_layers():
    height = {folder: row for row, folders in enumerate(LAYERS) for folder in folders}
    upward = [
        (source, header)
        for source, header in includes()
        if source.parts[0] != header.parts[0] and height[header.parts[0]] >= height[source.parts[0]]
    ]
    assert upward == []


def test_no_two_folders_of_the_core_include_each_other():
    folders = TopologicalSorter()
    for source, header in includes():
        if source.parent != header.parent:
            folders.add(source.parent, header.parent)
    assert list(folders.static_order())[-1] == Path("bindings")


@pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="reads /proc/cpuinfo"
)
def test_the_build_has_every_wide_kernel_that_the_processor_can_run():
    """A kernel that CMake gives no flag compiles to nothing, and only the speed would show it."""
    flags = Path("/proc/cpuinfo").read_text().split()
    runnable = [build for build, flag in WIDE_KERNELS.items() if flag in flags]
    # The widest is chosen last, which leaves the default in place.
    assert [build for build in runnable if _core.choose_kernels(build)] == runnable
