import sys

import pytest

from benchmarks import importing


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak memory from /proc")
def test_the_script_reports_each_game(capsys):
    assert importing.main(["--nodes", "1000", "--openspiel", "kuhn_poker"]) == 0
    table = capsys.readouterr().out
    assert table.count(" 1,001 ") == 3
    assert " 58 " in table
