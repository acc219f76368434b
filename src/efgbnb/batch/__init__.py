"""Many games, solved unattended: one result file each, and a summary."""

import logging

from efgbnb.batch.entry import BatchEntry
from efgbnb.batch.solve import solve_batch

__all__ = ["BatchEntry", "solve_batch"]

# Without a handler, Python would print warnings to standard error.
logging.getLogger(__name__).addHandler(logging.NullHandler())
