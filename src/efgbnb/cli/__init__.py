"""The `efgbnb` command: arguments and printing only.

Each command is a module whose `register(commands)` adds a subparser and sets its `run`, a function
from the parsed arguments to the exit status. `run` imports what it needs, so that a command does
not pay for the others. `main` prints any GameError or GameWarning, and treats SIGTERM as Ctrl-C.
"""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from functools import partial

from efgbnb._memory import as_memory_error, is_out_of_memory
from efgbnb._signals import sigterm_as_interrupt
from efgbnb.cli import (
    abstract,
    batch,
    console,
    evaluate,
    export,
    generate,
    info,
    learn,
    plot,
    set_report,
    solve,
    team,
)
from efgbnb.cli.arguments import Exit, Parser, ShowVersion
from efgbnb.errors import GameError, GameWarning

_COMMANDS = (
    solve,
    evaluate,
    set_report,
    abstract,
    learn,
    team,
    batch,
    plot,
    info,
    generate,
    export,
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if "numpy" not in sys.modules:
        # No command does dense linear algebra, and starting a thread per core slows the import.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    console.prepare()
    try:
        with as_memory_error():
            status = _run(argv)
        console.flush()
        return status
    except MemoryError as error:
        console.note(f"efgbnb: error: {error if isinstance(error, GameError) else 'out of memory'}")
        return Exit.FAILED
    except GameError as error:
        console.note(f"efgbnb: error: {error}")
        return Exit.FAILED if is_out_of_memory(error.__context__) else Exit.BAD_INPUT
    except KeyboardInterrupt:
        console.note("efgbnb: interrupted")
        return Exit.INTERRUPTED
    except BrokenPipeError:
        return Exit.CLOSED_PIPE


def _parser() -> Parser:
    parser = Parser(
        prog="efgbnb",
        description="Maxmin strategies, with proved bounds, in games with imperfect recall.",
    )
    parser.add_argument("--version", action=ShowVersion)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.register(commands)
    return parser


def _run(argv: Sequence[str] | None) -> int:
    try:
        arguments = _parser().parse_args(argv)
    except SystemExit as stop:
        return Exit.BAD_INPUT if stop.code else Exit.OK
    with sigterm_as_interrupt(), warnings.catch_warnings():
        warnings.simplefilter("always", GameWarning)
        warnings.showwarning = partial(_show_warning, set())
        return int(arguments.run(arguments))


def _show_warning(shown: set[str], message: Warning | str, *rest: object, **more: object) -> None:
    """A command may solve one game several times over, but says what it guessed only once."""
    if str(message) not in shown:
        shown.add(str(message))
        console.note(f"efgbnb: warning: {message}")
