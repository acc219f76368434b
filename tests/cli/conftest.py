import errno
import os
import re
import signal
import sys
from pathlib import Path

import pytest

from efgbnb.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder; gives the status, output and errors."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(list(map(str, arguments))), *capsys.readouterr())


@pytest.fixture
def before_saving(monkeypatch):
    """Has `action` called just before a file of this name is put in its place."""

    def arrange(name, action):
        def replace(source, target, real=os.replace):
            if Path(target).name == name:
                action()
            real(source, target)

        monkeypatch.setattr(os, "replace", replace)

    return arrange


@pytest.fixture
def no_room_for(before_saving):
    def fail():
        raise OSError(errno.ENOSPC, "No space left on device")

    return lambda name: before_saving(name, fail)


@pytest.fixture
def terminate_above(capsys, monkeypatch):
    """Sends SIGTERM, once, when the table of progress shows a lower bound above this one."""

    def arrange(bound):
        def write(text, real=sys.stderr.write):
            row = re.fullmatch(r" *[\d.]+ +[\d,]+ +(-?[\d.]+) +-?[\d.]+ +[\d.]+", text)
            if row and float(row[1]) > bound and not sent:
                sent.append(signal.raise_signal(signal.SIGTERM))
            return real(text)

        sent = []
        monkeypatch.setattr(sys.stderr, "write", write)

    return arrange
