"""Pictures of results, as matplotlib figures. Needs the extra `plot`.

The figures are not registered with pyplot and no setting of matplotlib is changed, so they can be
drawn without a display, and are freed like any other object.
"""

from efgbnb.errors import require

require("matplotlib", "plot")

from efgbnb.plot._bounds import plot_bounds  # noqa: E402
from efgbnb.plot._buckets import plot_buckets  # noqa: E402
from efgbnb.plot._grid import plot_grid  # noqa: E402
from efgbnb.plot._sizes import plot_sizes  # noqa: E402
from efgbnb.plot._strategy import plot_strategy  # noqa: E402

__all__ = ["plot_bounds", "plot_buckets", "plot_grid", "plot_sizes", "plot_strategy"]
