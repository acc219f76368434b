"""The connection to an ACPC dealer."""

from __future__ import annotations

import socket
import time

from efgbnb.cards.acpc.messages import VERSION
from efgbnb.cards.acpc.player import AcpcPlayer
from efgbnb.errors import GameError, prefixed

# The dealer's own limit.
_LONGEST_LINE = 4096


def play_at_dealer(
    player: AcpcPlayer, host: str, port: int, timeout: float, hands: int | None = None
) -> None:
    """Plays until the dealer closes the connection. `player.score` is valid however it ends.

    The protocol has no last message, so only the expected number of `hands` can tell the end of a
    match from a connection that is lost between two hands.
    """
    with prefixed(f"{host}:{port}"), _connected(host, port, timeout) as connection:
        lines = _Lines(connection, timeout)
        try:
            connection.sendall(f"{VERSION}\r\n".encode())
            while (line := lines.read()) is not None:
                if (reply := player.answer(line)) is not None:
                    connection.sendall(f"{reply}\r\n".encode())
        except TimeoutError:
            advice = (
                "it starts once both players are connected"
                if not player.score.hands and player.open_hand is None
                else "the opponent is slow, or the dealer's game has another order of play"
            )
            raise GameError(
                f"timed out after {timeout:g} s without a line from the dealer {_when(player)}; "
                f"{advice}"
            ) from None
        except OSError as error:
            raise GameError(f"the connection was lost {_when(player)}: {_cause(error)}") from None
        played = player.score.hands
        if player.open_hand is not None or not played or lines.has_rest:
            where = ", in the middle of a line" * lines.has_rest
            raise GameError(f"the dealer closed the connection {_when(player)}{where}")
        if hands is not None and played != hands:
            raise GameError(
                f"the dealer closed the connection after {played:,} hand(s), not {hands:,}"
            )


def _connected(host: str, port: int, timeout: float) -> socket.socket:
    try:
        connection = socket.create_connection((host, port), timeout)
    except (OSError, ValueError) as error:  # a name that cannot be encoded is a ValueError
        raise GameError(f"cannot connect to the dealer: {_cause(error)}") from None
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


def _when(player: AcpcPlayer) -> str:
    if player.open_hand is not None:
        return f"during hand {player.open_hand}"
    return f"after {player.score.hands:,} hand(s)" if player.score.hands else "before any hand"


class _Lines:
    """Each line must come whole within the time-out."""

    def __init__(self, connection: socket.socket, timeout: float) -> None:
        self._connection, self._timeout, self._rest = connection, timeout, b""

    @property
    def has_rest(self) -> bool:
        return bool(self._rest)

    def read(self) -> str | None:
        """None once the connection is closed. Raises TimeoutError."""
        deadline = time.monotonic() + self._timeout
        while b"\n" not in self._rest[:_LONGEST_LINE]:
            if len(self._rest) >= _LONGEST_LINE:
                raise GameError(f"the dealer sent a line of more than {_LONGEST_LINE:,} bytes")
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError
            self._connection.settimeout(left)
            if not (received := self._connection.recv(_LONGEST_LINE)):
                return None
            self._rest += received
        line, self._rest = self._rest.split(b"\n", 1)
        return line.rstrip(b"\r").decode("ascii", "backslashreplace")
