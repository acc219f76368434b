import signal

import pytest

from efgbnb import _core


def pytest_configure():
    # A shell starts background jobs with Ctrl-C ignored, and tests that send it would never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)


# pygambit takes minutes to compile, so its tests run only when their folder is named:
#     pip install ".[test,gambit]" && python -m pytest tests/gambit
collect_ignore = ["gambit"]


@pytest.fixture(autouse=True)
def _widest_kernels():
    """The choice holds for the whole process, so a test could inherit an earlier one's."""
    assert any(_core.choose_kernels(build) for build in (2, 1, 0))
