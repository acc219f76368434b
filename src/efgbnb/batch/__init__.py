"""Many games, solved unattended: one result file each, and a summary."""

from typing import TYPE_CHECKING

from efgbnb.batch.entry import BatchEntry

__all__ = ["BatchEntry", "solve_batch"]

if TYPE_CHECKING:
    from efgbnb.batch.solve import solve_batch
else:
    # Every worker process imports this package, and has no use for the rest of the batch.
    def __getattr__(name: str) -> object:
        if name != "solve_batch":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from efgbnb.batch.solve import solve_batch

        return solve_batch
