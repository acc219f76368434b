from pathlib import Path

import pytest

from efgbnb.batch import process as cores


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000\n"}, 64),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
    ],
)
def test_a_containers_quota_caps_the_cores(monkeypatch, files, expected):
    monkeypatch.setattr(cores, "_CGROUP", Path())
    monkeypatch.setattr(cores.os, "sched_getaffinity", lambda pid: range(64), raising=False)
    Path("cpu").mkdir()
    for name, text in files.items():
        Path(name).write_text(text)
    assert cores.usable_cores() == expected
