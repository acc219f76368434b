"""Bounds for a large game, before any LP is assembled."""

from __future__ import annotations

from efgbnb.solvers.run import Run


def bound_large_game(run: Run) -> None:
    """Improves the ledger until the gap closes, the stop is due, or an LP would do better."""
