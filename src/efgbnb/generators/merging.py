"""The random abstraction: merges a perfect-recall player's information sets."""

from __future__ import annotations

from dataclasses import dataclass, field

from efgbnb import _core
from efgbnb.generators.draws import Draws

# A set that is to be merged tries this many random groups, and stays alone if none will have it.
_ATTEMPTS = 64


@dataclass
class _Group:
    """Decision points that will be one information set. A path runs from a point up to the root."""

    members: set[int] = field(default_factory=set)
    passed: set[int] = field(default_factory=set)
    """The points on the members' paths."""
    point_after: dict[int, int] = field(default_factory=dict)
    """By sequence on those paths: the point that follows it."""

    def is_on_one_play_with(self, path: dict[int, int], point: int) -> bool:
        return point in self.passed or not self.members.isdisjoint(path.values())

    def parts_by_observation_from(self, path: dict[int, int]) -> bool:
        """Whether some member shares a sequence with the path, and then meets another point."""
        return any(self.point_after.get(s, point) != point for s, point in path.items())

    def add(self, path: dict[int, int], point: int) -> None:
        self.members.add(point)
        self.passed.update(path.values())
        self.point_after.update(path)


def merge_at_random(
    tree: _core.SequenceTree, share: float, draws: Draws, *, keep_a_loss: bool
) -> list[int]:
    """For each decision point, its group. No play meets a group twice.

    The player must have perfect recall, and the same number of actions everywhere.
    """
    parent_of_point, point_of_sequence = (
        tree.parent_of_point.tolist(),
        tree.point_of_sequence.tolist(),
    )
    groups: list[_Group] = []
    group_of_point = [0] * tree.points
    for point in draws.shuffled(tree.points):
        path, earlier = {}, point
        while earlier >= 0:
            path[parent_of_point[earlier]] = earlier
            earlier = point_of_sequence[parent_of_point[earlier]]
        for _ in range(_ATTEMPTS if groups and draws.fraction() < share else 0):
            group = groups[index := draws.below(len(groups))]
            if not group.is_on_one_play_with(path, point) and not (
                keep_a_loss and group.parts_by_observation_from(path)
            ):
                break
        else:
            index = len(groups)
            groups.append(_Group())
        groups[index].add(path, point)
        group_of_point[point] = index
    return group_of_point
