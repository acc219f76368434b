"""What our strategy guarantees a team, beside those of CFR+, CFR-BR and plain regret matching."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial

from benchmarks.abstractions import compare
from benchmarks.harness import cfr, games
from benchmarks.harness.survey import make_parser, run_script


def main(argv: Sequence[str] | None = None) -> int:
    arguments = make_parser(__doc__, tuple(games.TEAMS), time_limit=20).parse_args(argv)
    return run_script(partial(compare, peers=(*cfr.PEERS, cfr.REACH_WEIGHTED)), arguments)


if __name__ == "__main__":
    sys.exit(main())
