"""What our strategy guarantees on poker abstractions, beside those of CFR+ and CFR-BR.

A higher guarantee is less exploitable by the same amount. Each peer gets the whole time limit, even
where we finish sooner.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence

from benchmarks.harness import cfr, tables, timing
from benchmarks.harness.games import Case
from benchmarks.harness.survey import Outcomes, Survey, make_parser, run_script
from benchmarks.harness.timing import Outcome
from efgbnb.generators import kuhn

GAMES = ("leduc", "leduc13-buckets5x6-seat1", "leduc26-buckets8x10-seat1")


def lead(outcomes: Outcomes) -> float:
    ours, *peers = outcomes.values()
    return ours.lower_bound - max(peer.lower_bound for peer in peers)


def compare(survey: Survey, peers: Sequence[str] = cfr.PEERS) -> None:
    for peer in peers:
        cfr.run(peer, kuhn(), 1, 0)  # compiles it

    def measure(case: Case) -> Outcomes:
        outcomes = {"efgbnb": timing.measure(case, survey.settings)}
        for peer in peers:
            best = cfr.run(peer, case.game, case.player, survey.time_limit)
            status = f"{best.iterations:,} iterations"
            outcomes[peer] = Outcome(status, survey.time_limit, best.guarantee, math.inf, 0)
        return outcomes

    records = [record for group in survey.run(measure) for record in group.records]
    rows = []
    for name, outcomes in records:
        ours = outcomes["efgbnb"]
        values = (ours.upper_bound, *(each.lower_bound for each in outcomes.values()))
        figures = (f"{value:.5f}" for value in (*values, lead(outcomes)))
        rows.append([name.split("/")[-1], f"{ours.seconds:.2f}", *figures])
    print(
        tables.table(
            ("Game", "Our seconds", "Upper bound", "Our guarantee", *peers, "Our lead"), rows
        )
    )
    behind = sum(lead(outcomes) < -survey.settings.epsilon for _, outcomes in records)
    print(f"\nA peer is more than epsilon ahead on {behind} of {len(records)} game(s).")


def main(argv: Sequence[str] | None = None) -> int:
    return run_script(compare, make_parser(__doc__, GAMES, time_limit=10).parse_args(argv))


if __name__ == "__main__":
    sys.exit(main())
