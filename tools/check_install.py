"""Checks an installed wheel: its files, a solve of a tree and a solve of a card game.

cibuildwheel and tools/wheel run this from outside the checkout.
"""

import re
import subprocess
import sys
import sysconfig
from importlib.metadata import files
from pathlib import Path

import efgbnb
from efgbnb import poker

TREE = Path(__file__).resolve().parents[1] / "examples" / "forgetful-leduc.efg"
LEDUC_VALUE = -0.0856064
EPSILON = 1e-3

REQUIRED = {
    "efgbnb/py.typed",
    "efgbnb/__init__.pyi",
    "efgbnb/_core.pyi",
    "efgbnb/_core" + sysconfig.get_config_var("EXT_SUFFIX"),
}
# Modules, metadata, libraries that a repair tool bundles, and the command.
ALLOWED = re.compile(
    r"efgbnb/.*\.pyc?|efgbnb-[^/]*\.dist-info/.*|efgbnb(\.libs|/\.dylibs)/.*|.*/efgbnb(\.exe)?"
)


def check_files() -> None:
    installed = {file.as_posix(): file for file in files("efgbnb") or ()}
    if missing := REQUIRED - installed.keys():
        sys.exit(f"the wheel lacks {sorted(missing)}")
    if stray := [name for name in installed.keys() - REQUIRED if not ALLOWED.fullmatch(name)]:
        sys.exit(f"the wheel has stray files: {sorted(stray)}")
    if not Path(efgbnb.__file__).samefile(installed["efgbnb/__init__.py"].locate()):
        sys.exit(f"{efgbnb.__file__} hides the installed package")


def solved(game: efgbnb.Game) -> efgbnb.Result:
    result = efgbnb.solve(game, epsilon=EPSILON, time_limit=120, threads=2)
    print(f"{game.title}: {result.status}, {result.lower_bound:.6f} to {result.upper_bound:.6f}")
    if result.status != "optimal":
        sys.exit("the gap did not close")
    if efgbnb.evaluate(game, result.strategy).guarantee < result.upper_bound - 2 * EPSILON:
        sys.exit("the strategy does not guarantee what the bounds say")
    return result


def main() -> None:
    check_files()
    solved(efgbnb.read_game(TREE))
    cards = solved(poker.game("leduc"))
    if not cards.lower_bound - 1e-6 <= LEDUC_VALUE <= cards.upper_bound + 1e-6:
        sys.exit(f"the bounds miss the value of Leduc hold'em, {LEDUC_VALUE}")
    command = Path(sysconfig.get_path("scripts"), "efgbnb")
    subprocess.run([command, "--version"], check=True)


if __name__ == "__main__":
    main()
