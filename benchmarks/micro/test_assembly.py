"""From the sequence form to the LP's rows, with the kernels compiled and interpreted."""

import math

import pytest

from efgbnb.tree import rows as kernel
from efgbnb.tree.sequence_lp import assemble

pytestmark = pytest.mark.benchmark(group="assembly")


@pytest.mark.parametrize("compile_from", [0, math.inf], ids=["compiled", "interpreted"])
def test_assemble(benchmark, form, monkeypatch, compile_from):
    monkeypatch.setattr(kernel, "COMPILE_FROM", compile_from)
    assemble(form)  # compiles
    assert benchmark(assemble, form).response.size == form.opponent.sequences
