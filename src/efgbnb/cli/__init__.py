"""The `efgbnb` command: arguments and printing only.

Only the module of the command that is run is imported, so that no command pays for the others.
`main` prints any GameError or GameWarning, and treats SIGTERM as Ctrl-C.
"""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Container, Sequence
from functools import partial
from importlib import import_module

from efgbnb.cli import console
from efgbnb.cli.parser import Exit, Parser, ShowVersion, add_command
from efgbnb.common.memory import as_memory_error, is_out_of_memory
from efgbnb.errors import GameError, GameWarning
from efgbnb.runtime.signals import sigterm_as_interrupt

_COMMANDS = {
    "solve": "find a maxmin strategy, with proved bounds on its value",
    "evaluate": "find what a saved strategy guarantees, and the opponent's best response",
    "estimate": "estimate what a card game's strategy guarantees, from a sample of flops",
    "match": "find what strategies of a card game win from each other",
    "play": "play a card game's saved strategy at an ACPC dealer",
    "report": "show how often a saved strategy reaches each information set, and its values there",
    "abstract": "solve an abstraction, and bound its exploitability in the original game",
    "learn": "learn the least exploitable buckets of a card game",
    "team": "find team-maxmin strategies for several players, with proved bounds",
    "batch": "solve many games, with one result file each and a summary",
    "plot": "draw a saved result's bounds over time, or its strategy",
    "info": "show a game's sizes and each player's kind of recall, or a card game's cost",
    "generate": "write a game of a built-in family",
    "bot": "write a card game's saved strategies as a file that a bot in any language can load",
    "export": "write the bilinear program or a MILP for another solver",
}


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


def _parser(wanted: Container[str] = _COMMANDS) -> Parser:
    """Only the `wanted` commands get their arguments."""
    parser = Parser(
        prog="efgbnb",
        description="Maxmin strategies, with proved bounds, in games with imperfect recall.",
    )
    parser.add_argument("--version", action=ShowVersion)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = add_command(commands, name, summary)
        if name in wanted:
            module = import_module(f"efgbnb.cli.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _run(argv: Sequence[str] | None) -> int:
    words = sys.argv[1:] if argv is None else argv
    with sigterm_as_interrupt(), warnings.catch_warnings():
        try:
            arguments = _parser([word for word in words if word[:1] != "-"][:1]).parse_args(words)
        except SystemExit as stop:
            return Exit.BAD_INPUT if stop.code else Exit.OK
        warnings.simplefilter("always", GameWarning)
        warnings.showwarning = partial(_show_warning, set())
        return int(arguments.run(arguments))


def _show_warning(shown: set[str], message: Warning | str, *rest: object, **more: object) -> None:
    """A command may solve one game several times over, but shows each warning only once."""
    if str(message) not in shown:
        shown.add(str(message))
        console.note(f"efgbnb: warning: {message}")
