"""The benchmark of spots, on a tiny one and beside a stand-in for the peer."""

import sys

import pytest

from benchmarks import spots
from benchmarks.harness.spots import NARROW, SPOTS, Spot

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def test_every_spot_is_a_game():
    assert [spot.game().rounds for spot in SPOTS.values()] == [1, 2, 2, 2, 2, 3, 3, 3]


@pytest.mark.parametrize(
    ("answer", "status", "said"),
    [
        ("20, 100, 0, leaves", 0, "| tiny | A best response |"),
        ("20, 0.1, 150, leaves", 1, "but 150.0 there"),
        ("20, 0.1, 0, leaves + 1", 2, "made a tree of"),
    ],
)
def test_the_peer_must_solve_the_same_game(answer, status, said, capsys, monkeypatch, tmp_path):
    monkeypatch.setitem(SPOTS, "tiny", Spot("Kc9d4d7s2h", 200, 100, NARROW, [1]))
    peer = tmp_path / "peer"
    peer.write_text(
        f"#!{sys.executable}\nimport sys\nleaves = len(sys.stdin.readlines()) - 3\nprint({answer})"
    )
    peer.chmod(0o755)
    assert spots.main(["tiny", "--percent", "5", "--peer", str(peer)]) == status
    assert said in "".join(capsys.readouterr())
