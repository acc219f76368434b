"""The files that commands write: checks before the work, and what becomes of a failure after it."""

from __future__ import annotations

import argparse
import io
import os
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING, Any

from efgbnb import api
from efgbnb.cli import console
from efgbnb.cli.parser import flags_given
from efgbnb.common.limits import flag_of
from efgbnb.errors import GameError
from efgbnb.io.atomic import UnsavedWarning, check_writable, replacing, tagged
from efgbnb.io.json_file import write_json
from efgbnb.model.result import Result
from efgbnb.model.settings import seat_tag
from efgbnb.model.solution import Solution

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


def check_output(path: str | None, *inputs: str | None) -> None:
    """Refuse, before any work, an output file that cannot be written or is one of the inputs."""
    if path is None:
        return
    refuse_dash(path)
    for source in filter(None, inputs):
        if os.path.isfile(source) and os.path.isfile(path) and os.path.samefile(source, path):
            raise GameError(f"{path}: the output would overwrite the input {source}")
    check_writable(path)


def check_outputs(path_of_flag: Mapping[str, str | None], *inputs: str | None) -> None:
    """Also refuses two flags that name one file."""
    given = [(flag, path) for flag, path in path_of_flag.items() if path is not None]
    for _, path in given:
        check_output(path, *inputs)
    for (flag, path), (other, other_path) in combinations(given, 2):
        if os.path.realpath(path) == os.path.realpath(other_path) != os.devnull:
            raise GameError(f"{other_path}: {flag} and {other} name the same file")


def check_seat_checkpoints(
    arguments: argparse.Namespace, has_both: bool, *others: str | None
) -> None:
    """With both seats, --checkpoint stands for two files. None may be another flag's."""
    if (checkpoint := arguments.checkpoint) is None:
        return
    for path in (
        [tagged(checkpoint, seat_tag(seat)) for seat in (1, 2)] if has_both else [checkpoint]
    ):
        check_output(path, *others)
        if arguments.output and os.path.realpath(arguments.output) == os.path.realpath(path):
            raise GameError(f"{arguments.output}: the result would overwrite the checkpoint")


def check_game_outputs(arguments: argparse.Namespace, *inputs: str | None) -> None:
    """Checks the flags of `add_game_outputs`."""
    if arguments.no_solve and not flags_given(arguments, "write_game", "write_buckets"):
        raise GameError("--no-solve needs --write-game, or there is nothing to do")
    if arguments.no_solve and flags_given(arguments, "json", "output"):
        raise GameError("with --no-solve there is no result for --json or --output")
    check_outputs(paths_of(arguments, "write_game", "write_buckets", "output"), *inputs)


def paths_of(arguments: argparse.Namespace, *names: str) -> dict[str, str | None]:
    return {flag_of(name): getattr(arguments, name) for name in names}


@contextmanager
def unsaved_checkpoints() -> Iterator[list[str]]:
    """Collects the warnings of a failed last checkpoint, which the command turns into an error."""
    messages: list[str] = []
    show = warnings.showwarning

    def collect(message: Warning | str, *details: Any, **more: Any) -> None:  # noqa: ANN401
        if isinstance(message, UnsavedWarning):
            messages.append(str(message))
        else:
            show(message, *details, **more)

    with warnings.catch_warnings():
        warnings.showwarning = collect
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
    console.flush()  # while the caller still defers signals


def save_result(result: Result | Solution, path: str) -> str | None:
    write = partial(api.write_result, result)
    return save_with_fallback(write, path, "result", "the strategy is not saved")


def save_with_fallback(write: Callable[[str], None], path: str, what: str, loss: str) -> str | None:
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

    image = io.BytesIO()
    kind = picture_format(path)
    with rc_context({"svg.hashsalt": "efgbnb"}):
        figure.savefig(image, format=kind, metadata=_METADATA_OF_FORMAT[kind])
    with replacing(path) as file:
        file.write(image.getvalue())
