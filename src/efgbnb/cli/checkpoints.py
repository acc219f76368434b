"""The flags of a command that keeps its work in a checkpoint."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from efgbnb.cli.arguments import Parser, check_output
from efgbnb.errors import GameError
from efgbnb.io.atomic import UnsavedWarning
from efgbnb.settings import CHECKPOINT_INTERVAL


def add_checkpoint(parser: Parser, work: str) -> None:
    add = parser.add_argument
    add(
        "--checkpoint",
        metavar="FILE",
        help=f"keep the {work} here, and resume from it if it exists",
    )
    add(
        "--checkpoint-interval",
        type=float,
        metavar="S",
        help=f"seconds between checkpoints (default: {CHECKPOINT_INTERVAL:g})",
    )


def check_checkpoint(arguments: argparse.Namespace, *inputs: str) -> None:
    if arguments.checkpoint is not None:
        check_output(arguments.checkpoint, *inputs)
    elif arguments.checkpoint_interval is not None:
        raise GameError("--checkpoint-interval needs --checkpoint")


def interval_of(arguments: argparse.Namespace) -> float:
    given: float | None = arguments.checkpoint_interval
    return CHECKPOINT_INTERVAL if given is None else given


@contextmanager
def unsaved_checkpoints() -> Iterator[list[str]]:
    """What the library only warns of, so as to return the result, is an error to a pipeline."""
    messages: list[str] = []
    show = warnings.showwarning

    def sort(message: Warning | str, *details: Any, **more: Any) -> None:  # noqa: ANN401
        if isinstance(message, UnsavedWarning):
            messages.append(str(message))
        else:
            show(message, *details, **more)

    with warnings.catch_warnings():
        warnings.showwarning = sort
        yield messages
