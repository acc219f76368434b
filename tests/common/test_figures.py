import random
from fractions import Fraction

from efgbnb import Progress
from efgbnb.cli.text import ProgressTable
from efgbnb.common.figures import Figures


def test_printed_bounds_are_true_and_close_at_every_scale():
    rng = random.Random(0)
    for _ in range(300):
        scale = 10.0 ** rng.choice([-200, -9, -6, 0, 3, 9, 20, 200])
        epsilon = scale * 10.0 ** -rng.randint(1, 12)
        figures, value = Figures(scale, epsilon), rng.uniform(-scale, scale)
        below, above = Fraction(figures.below(value)), Fraction(figures.above(value))
        assert below <= value <= above
        assert above - below <= epsilon / 9
        assert Fraction(figures.gap(value, scale)) >= Fraction(scale) - Fraction(value)


def test_bounds_are_rounded_outward():
    figures = Figures(2, 1e-3)
    assert (figures.below(-1 / 18), figures.above(-1 / 18)) == ("-0.055556", "-0.055555")
    assert (figures.below(0.5), figures.above(-1e-280)) == ("0.500000", "0.000000")


def test_the_table_is_aligned_and_throttled(capsys):
    table = ProgressTable(Figures(2, 1e-3))
    for tick in range(1, 6001):
        table.update(
            Progress(seconds=tick / 10, nodes=tick**2, lower_bound=-1 / tick, upper_bound=1)
        )
    lines = capsys.readouterr().err.splitlines()
    assert lines[1].split() == ["0.10", "1", "-1.000000", "1.000000", "2.000000"]
    assert len(set(map(len, lines))) == 1
    assert 20 < len(lines) < 80
