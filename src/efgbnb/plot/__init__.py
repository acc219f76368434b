"""Pictures of results, as matplotlib figures. Needs the extra `plot`.

The figures are not registered with pyplot and no setting of matplotlib is changed, so they can be
drawn without a display, and are freed like any other object.
"""

from importlib.util import find_spec

if find_spec("matplotlib") is None:
    raise ModuleNotFoundError(
        'plotting needs matplotlib: pip install "efgbnb[plot]"', name="matplotlib"
    )

from efgbnb.plot._bounds import plot_bounds
from efgbnb.plot._strategy import plot_strategy

__all__ = ["plot_bounds", "plot_strategy"]
