"""The figure that the pictures are drawn on, and users' text in it."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import TextToPath

from efgbnb.api import backend_of
from efgbnb.errors import GameError, printable, type_name
from efgbnb.model.game import Game, require_game
from efgbnb.model.play import Probabilities, check_player
from efgbnb.model.result import Result, without_result
from efgbnb.model.strategy import Strategy

MUTED = "#666666"
POINTS_PER_INCH = 72

_DPI = 130
# No label this long fits anywhere, so the rest need not be measured.
_LONGEST_LABEL = 300

# The "muted" scheme, which colour-blind readers can tell apart. The last is for all the rest.
PALETTE = (
    "#88ccee", "#cc6677", "#ddcc77", "#117733", "#332288", "#44aa99", "#aa4499", "#999933",
    "#882255", "#cccccc",
)  # fmt: skip
OTHER = len(PALETTE) - 1


class Picture(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def picture(width: float, height: float) -> Picture:
    return Picture(figsize=(width, height), dpi=_DPI, layout="constrained")


def text_colour_on(colour: Any) -> str:  # noqa: ANN401
    red, green, blue = to_rgb(colour)
    return "black" if 0.3 * red + 0.59 * green + 0.11 * blue > 0.5 else "white"


def strategy_to_draw(
    given: Result | Probabilities, game: Game | None, player: int | None
) -> Strategy:
    """With a game it is taken as `evaluate` takes it."""
    strategy = without_result(given)
    if player is None:
        player = strategy.player if isinstance(strategy, Strategy) else 1
    if game is None:
        if not isinstance(strategy, Strategy):
            raise TypeError(
                f"expected a Strategy or a Result, not {type_name(strategy)}; a strategy of "
                "your own needs its game, as game="
            )
        check_player(strategy.player, player)
        return strategy
    require_game(game)
    return backend_of(game).strategy(game, game._player(player), given)


class TextFitter:
    """Shows text as it was written: never as TeX, and never as empty boxes.

    A character that the default font lacks comes from any installed font that has it, and is
    otherwise written as an escape.
    """

    def __init__(self) -> None:
        self._families = list(rcParams["font.family"])
        self._fonts = [font_manager.get_font(font_manager.findfont(FontProperties()))]
        self._shown: dict[str, str] = {}
        self._ruler = TextToPath()

    def style(self, size: float) -> dict[str, Any]:
        """Text properties for whatever `fit` has returned so far."""
        family = list(self._families)
        return {"fontsize": size, "fontfamily": family, "parse_math": False, "usetex": False}

    def fit(self, text: str, size: float, points: float) -> str:
        """The text, without its middle if it is too wide: labels often differ only at one end."""
        half = _LONGEST_LABEL // 2
        if len(text) > _LONGEST_LABEL:
            text = text[:half] + text[-half:]
        pieces = [self._show(character) for character in text]
        shown = "".join(pieces)
        kept = len(pieces)
        while kept and (width := self.width(shown, size)) > points:
            kept = min(kept - 1, int(kept * points / width))
            shown = "".join([*pieces[: kept // 2], "…", *pieces[len(pieces) - (kept + 1) // 2 :]])
        return shown

    def width(self, shown: str, size: float) -> float:
        """The width in points of text that `fit` has returned."""
        font = FontProperties(family=self._families, size=size)
        return self._ruler.get_text_width_height_descent(shown, font, ismath=False)[0]

    def heading(self, figure: Figure, title: str | None, summary: str) -> None:
        if not isinstance(title, str | None):
            raise GameError(f"the title must be a string, not {title!r}")
        room = 0.96 * figure.get_figwidth() * POINTS_PER_INCH
        lines = [self.fit(line, 11, room) for line in (title, summary) if line]
        figure.suptitle("\n".join(lines), x=0.012, ha="left", linespacing=1.5, **self.style(11))

    def _show(self, character: str) -> str:
        if character not in self._shown:
            drawn = character.isprintable() and self._find_font(ord(character))
            escape = character.encode("unicode_escape").decode()
            self._shown[character] = printable(character) if drawn else escape
        return self._shown[character]

    def _find_font(self, code: int) -> bool:
        if any(font.get_char_index(code) for font in self._fonts):
            return True
        for family, font in _installed_fonts():
            if font.get_char_index(code):
                self._families.append(family)
                self._fonts.append(font)
                return True
        return False


def _installed_fonts() -> Iterator[tuple[str, FT2Font]]:
    """The regular face of each family. Last Resort has a box for every character."""
    faces = font_manager.fontManager.ttflist
    regular = {face.name for face in faces if face.style == "normal" and face.weight == 400}
    for family in sorted(name for name in regular if not name.startswith(("Last Resort", "cm"))):
        try:
            path = font_manager.findfont(FontProperties(family=[family]), fallback_to_default=False)
            yield family, font_manager.get_font(path)
        except (OSError, RuntimeError, ValueError):  # removed or damaged since it was listed
            continue
