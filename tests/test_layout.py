"""The core's folders include one another in one direction. import-linter holds the Python."""

import re
from graphlib import TopologicalSorter

from tests.support.samples import ROOT


def test_no_two_folders_of_the_core_include_each_other():
    needs = {}
    for path in (ROOT / "cpp").glob("*/*"):
        included = re.findall(r'^#include "(\w+)/', path.read_text(), re.MULTILINE)
        needs.setdefault(path.parent.name, set()).update(set(included) - {path.parent.name})
    assert list(TopologicalSorter(needs).static_order())[-1] == "bindings"
