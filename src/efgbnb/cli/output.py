"""The files that commands write: checks before the work, and what becomes of a failure after it."""

from __future__ import annotations

import argparse
import io
import os
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING, Any

from efgbnb import api
from efgbnb.cli import console
from efgbnb.errors import GameError
from efgbnb.io.atomic import UnsavedWarning, check_writable, replacing
from efgbnb.io.json_file import write_json
from efgbnb.model.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


# With no date in it, the same result gives the same file.
_METADATA_OF_FORMAT: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


def refuse_dash(path: str) -> None:
    """Whoever types `-o -` does not want a file of that name."""
    if path == "-":
        raise GameError("standard output is /dev/stdout, not '-'; a file of that name is ./-")


def check_output(path: str, *inputs: str) -> None:
    """Refuse, before any work, an output file that cannot be written or is one of the inputs."""

    refuse_dash(path)
    for source in inputs:
        if os.path.isfile(source) and os.path.isfile(path) and os.path.samefile(source, path):
            raise GameError(f"{path}: the output would overwrite the input {source}")
    check_writable(path)


def check_distinct(outputs: Mapping[str, str | None]) -> None:
    """Refuse two flags that name one file to write."""
    given = [(flag, path) for flag, path in outputs.items() if path is not None]
    for (flag, path), (other, other_path) in combinations(given, 2):
        if os.path.realpath(path) == os.path.realpath(other_path) != os.devnull:
            raise GameError(f"{other_path}: {flag} and {other} name the same file")


def check_outputs(outputs: Mapping[str, str | None], inputs: Sequence[str | None]) -> None:
    """`outputs` is by flag."""
    for path in outputs.values():
        if path is not None:
            check_output(path, *filter(None, inputs))
    check_distinct(outputs)


def check_game_outputs(arguments: argparse.Namespace, inputs: Sequence[str | None]) -> None:
    """For the flags of `add_game_outputs`."""
    if arguments.no_solve and arguments.write_game is None and arguments.write_buckets is None:
        raise GameError("--no-solve needs --write-game, or there is nothing to do")
    if arguments.no_solve and (arguments.json or arguments.output is not None):
        raise GameError("with --no-solve there is no result for --json or --output")
    outputs = {
        "--write-game": arguments.write_game,
        "--write-buckets": arguments.write_buckets,
        "--output": arguments.output,
    }
    check_outputs(outputs, inputs)


def check_checkpoint(arguments: argparse.Namespace, *inputs: str) -> None:
    if arguments.checkpoint is not None:
        check_output(arguments.checkpoint, *inputs)
    elif arguments.checkpoint_interval is not None:
        raise GameError("--checkpoint-interval needs --checkpoint")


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


def deliver_json(
    arguments: argparse.Namespace, data: dict[str, Any], show: Callable[[bool], None]
) -> None:
    """Save and print a result. `show` prints it as text, and is told whether it was saved."""
    if arguments.output is not None:
        try:
            write_json(data, arguments.output)
        except GameError as failure:
            console.show_json(data)
            console.flush()
            raise GameError(f"{failure}; the result is on standard output instead") from failure
        if console.is_output(arguments.output):
            return  # anything more would spoil the JSON
    print_result(arguments, data, show)


def print_result(
    arguments: argparse.Namespace, data: dict[str, Any], show: Callable[[bool], None]
) -> None:
    if arguments.json:
        console.show_json(data)
    else:
        show(arguments.output is not None)
    console.flush()  # while the caller still holds signals off


def save_result(result: Result, path: str) -> str | None:
    write = partial(api.write_result, result)
    return save_somewhere(write, path, "result", "the strategy is not saved")


def save_somewhere(write: Callable[[str], None], path: str, what: str, loss: str) -> str | None:
    """Write `path`, or else a new .npz file in the temporary folder or the current one.

    Returns the message for a failure, which names the new file or ends with `loss`.
    """
    try:
        write(path)
        return None
    except GameError as error:
        failure = str(error)
    for folder in (None, os.curdir):
        with suppress(OSError):
            descriptor, spare = tempfile.mkstemp(".npz", f"efgbnb-{what}-", folder)
            os.close(descriptor)
            with suppress(GameError):
                write(spare)
                verb = "are" if what.endswith("s") else "is"
                return f"{failure}; the {what} {verb} in {spare} instead"
            os.remove(spare)
    return f"{failure}; {loss}"


def picture_format(path: str) -> str:
    kind = os.path.splitext(path)[1].removeprefix(".").lower()
    if kind not in _METADATA_OF_FORMAT:
        raise GameError(f"{path}: a picture's name must end in .png, .svg or .pdf")
    return kind


def save_picture(figure: Figure, path: str) -> None:
    from matplotlib import rc_context

    image, kind = io.BytesIO(), picture_format(path)
    with rc_context({"svg.hashsalt": "efgbnb"}):
        figure.savefig(image, format=kind, metadata=_METADATA_OF_FORMAT[kind])
    with replacing(path) as file:
        file.write(image.getvalue())
