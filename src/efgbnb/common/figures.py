"""Numbers as text. Bounds are rounded outward, so that the printed numbers are bounds too."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

_DIGITS, _MOST_DIGITS = 7, 17
_GAP_DIGITS = 2
_PLAIN_EXPONENTS = range(-6, 13)


class Figures:
    """Prints a game's values with one number of places: enough to show a gap of `resolution`."""

    def __init__(self, largest_payoff: float, resolution: float = math.inf) -> None:
        exponent = _exponent(largest_payoff or 1)
        self._plain = exponent in _PLAIN_EXPONENTS
        digits = _DIGITS if resolution else _MOST_DIGITS
        if 0 < resolution < math.inf:
            digits = max(digits, exponent - _exponent(resolution) + 1 + _GAP_DIGITS)
        self._places = min(digits, _MOST_DIGITS) - 1 - exponent
        if self._plain:
            self._places = max(self._places, 0)
        widest = -10 * min(largest_payoff or 1, 1e300)
        self.width = len(self._text(math.floor(self._scaled(widest))))

    def below(self, value: float | Fraction) -> str:
        return self._text(math.floor(self._scaled(value)))

    def above(self, value: float | Fraction) -> str:
        return self._text(math.ceil(self._scaled(value)))

    def nearest(self, value: float | Fraction) -> str:
        return self._text(round(self._scaled(value)))

    def gap(self, lower: float, upper: float) -> str:
        return self.above(Fraction(upper) - Fraction(lower))

    def between(self, lower: float | Fraction, upper: float | Fraction) -> str:
        return f"{self.below(lower)} to {self.above(upper)}"

    def _scaled(self, value: float | Fraction) -> Fraction:
        """In units of the last place printed."""
        return Fraction(value) * Fraction(10) ** self._places

    def _text(self, units: int) -> str:
        number = Decimal(f"{units}e{-self._places}")
        return format(number, "f") if self._plain else format(number, "e") if units else "0"


def _exponent(value: float) -> int:
    return Decimal(repr(value)).adjusted()


def in_bytes(size: float) -> str:
    return _in_units(size, ((1e12, "TB"), (1e9, "GB"), (1e6, "MB")))


def in_time(seconds: float) -> str:
    units = ((86400, "days"), (3600, "hours"), (60, "minutes"), (1, "s"), (1e-3, "ms"))
    return _in_units(seconds, units)


def _in_units(amount: float, units: Sequence[tuple[float, str]]) -> str:
    size, name = next((unit for unit in units if amount >= unit[0]), units[-1])
    number = float(f"{amount / size:.2g}")
    return f"{number:,.12g} {name[:-1] if number == 1 and len(name) > 2 else name}"
