"""The functions that take any game: each checks its arguments, picks the back end and calls it."""

from efgbnb.api.arguments import backend_named, backend_of, backend_of_file, players_of
from efgbnb.api.evaluating import estimate, evaluate, expected_value, report
from efgbnb.api.files import read_result, write_result
from efgbnb.api.solving import solve

__all__ = [
    "backend_named",
    "backend_of",
    "backend_of_file",
    "estimate",
    "evaluate",
    "expected_value",
    "players_of",
    "read_result",
    "report",
    "solve",
    "write_result",
]
