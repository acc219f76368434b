"""Games made from games, by buckets or teams, and what they cost in the original game."""

from efgbnb.abstraction.abstraction import Abstraction
from efgbnb.abstraction.exploitability import Exploitability
from efgbnb.abstraction.guarantee import Interval
from efgbnb.abstraction.merging import abstract

__all__ = ["Abstraction", "Exploitability", "Interval", "abstract"]
