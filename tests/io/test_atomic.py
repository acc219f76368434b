import errno
import os
import stat

import pytest

from efgbnb import GameError
from efgbnb.io.atomic import check_writable, replacing, write_text

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "No space"), GameError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failure_leaves_the_earlier_file_whole_and_nothing_else(tmp_path, failure, raised):
    def pieces():
        yield "half"
        raise failure

    path = tmp_path / "file"
    path.write_text("earlier")
    with pytest.raises(raised):
        write_text(path, pieces())
    assert (path.read_text(), list(tmp_path.iterdir())) == ("earlier", [path])


def test_the_check_changes_nothing(tmp_path):
    (tmp_path / "old").write_text("earlier")
    check_writable(tmp_path / "old")
    check_writable(tmp_path / "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old", "earlier")]


@pytest.mark.parametrize("attempt", [check_writable, lambda path: write_text(path, ["text"])])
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
def test_the_check_refuses_what_writing_would(tmp_path, monkeypatch, attempt, name, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(GameError, match=cause):
        attempt(name)


@posix
def test_a_link_stays_and_its_target_keeps_its_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("earlier")
    target.chmod(0o640)
    link.symlink_to("target")
    write_text(link, ["later"])
    assert link.is_symlink()
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("later", 0o640)


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    check_writable(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_text(pipe, ["text"])
        assert reader.read() == "text"
    assert pipe.is_fifo()


@posix
def test_an_open_descriptor_is_appended_to(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier ")
    with log.open("a") as file:
        write_text(f"/dev/fd/{file.fileno()}", ["later"])
    assert log.read_text() == "earlier later"


@posix
def test_two_writers_of_one_file_leave_each_other_alone(tmp_path):
    path = tmp_path / "file"
    with replacing(path) as slow:
        slow.write(b"slow")
        write_text(path, ["quick"])
        assert path.read_text() == "quick"
    assert (path.read_text(), list(tmp_path.iterdir())) == ("slow", [path])
