"""Every file is written whole or not at all. A game's file stands for them here."""

import errno
import os
import stat

import pytest

from efgbnb import GameError, generators, write_game
from efgbnb.cli import main

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")

GAME, OTHER_GAME = generators.kuhn(3), generators.kuhn(2)


def write(path, game=GAME):
    write_game(game, path, lossless=True)


@pytest.fixture
def text_of(tmp_path_factory):
    def text(game):
        write(path := tmp_path_factory.mktemp("plain") / "game", game)
        return path.read_text()

    return text


@pytest.fixture
def check(capsys):
    """The error of a command that checks its output file, and then finds no game."""

    def error(path):
        assert main(["solve", "missing.efg", "-o", str(path)]) == 2
        return capsys.readouterr().err

    return error


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "No space"), GameError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failure_leaves_the_earlier_file_whole_and_nothing_else(
    tmp_path, monkeypatch, failure, raised
):
    def fail(descriptor):
        raise failure

    path = tmp_path / "file"
    path.write_text("earlier")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write(path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("earlier", [path])


def test_the_check_changes_nothing(tmp_path, check):
    (tmp_path / "old").write_text("earlier")
    assert "missing.efg: cannot read" in check(tmp_path / "old")
    assert "missing.efg: cannot read" in check(tmp_path / "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old", "earlier")]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("missing/file", "its folder does not exist"),
        (".", "this is a folder"),
        ("new/", "this is a folder"),
        ("", "not a file name"),
        ("a\0b", "not a file name"),
        ("x" * 300, "cannot write the file"),
    ],
)
def test_the_check_refuses_what_writing_would(tmp_path, monkeypatch, check, name, cause):
    monkeypatch.chdir(tmp_path)
    assert cause in check(name)
    with pytest.raises(GameError, match=cause):
        write(name)


@posix
def test_a_link_stays_and_its_target_keeps_its_permissions(tmp_path, text_of):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("earlier")
    target.chmod(0o640)
    link.symlink_to("target")
    write(link)
    assert link.is_symlink()
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == (text_of(GAME), 0o640)


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path, check, text_of):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    assert "missing.efg: cannot read" in check(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write(pipe)
        assert reader.read() == text_of(GAME)
    assert pipe.is_fifo()


@posix
def test_an_open_descriptor_is_appended_to(tmp_path, text_of):
    log = tmp_path / "log"
    log.write_text("earlier ")
    with log.open("a") as file:
        write(f"/dev/fd/{file.fileno()}")
    assert log.read_text() == "earlier " + text_of(GAME)


@posix
def test_two_writers_of_one_file_leave_each_other_alone(tmp_path, monkeypatch, text_of):
    def write_meanwhile(descriptor):
        monkeypatch.undo()
        write(path, OTHER_GAME)
        seen.append(path.read_text())

    path, seen = tmp_path / "file", []
    monkeypatch.setattr(os, "fsync", write_meanwhile)
    write(path)
    assert seen == [text_of(OTHER_GAME)]
    assert (path.read_text(), list(tmp_path.iterdir())) == (text_of(GAME), [path])
