"""Optional features, whose libraries are imported late."""

from importlib import import_module
from typing import Any

from efgbnb.errors import GameError


class MissingExtraError(ModuleNotFoundError, GameError):
    """A failed import to a program, and an error with a cure to the command."""


def require(module: str, extra: str) -> Any:  # noqa: ANN401
    """Import a module that comes with an extra."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        cure = f'this needs {error.name or module}: pip install "efgbnb[{extra}]"'
        raise MissingExtraError(cure, name=error.name) from error
