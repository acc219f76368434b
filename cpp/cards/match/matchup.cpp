#include "cards/match/matchup.h"

namespace efgbnb {

Matchup::Matchup(Dealing cards, Ranking order, Betting bets, std::vector<Strategy> played)
    : dealing(std::move(cards)),
      ranking(order),
      betting(std::move(bets)),
      strategies(std::move(played)) {
    double pairs = 0;
    for (Index one = 0; one < count(dealing.holes); ++one) {
        if (dealing.holes[one] & dealing.start) continue;
        double others = 0;
        for (Index two = 0; two < count(dealing.holes); ++two)
            if (!(dealing.holes[two] & (dealing.holes[one] | dealing.start)))
                others += dealing.ranges[1][two];
        pairs += dealing.ranges[0][one] * others;
    }
    if (!(pairs > 0)) throw InputError("no two hands of the ranges can be dealt together");
    double scale = 1 / pairs;
    Index left = dealing.deck.size() - std::popcount(dealing.start);
    for (Index dealt : dealing.dealt) {
        for (Index card = 0; card < dealt; ++card, --left)
            scale *= double(left) / (left - 2 * dealing.hole_cards);
        scale_of_round.push_back(scale);
    }
}

}  // namespace efgbnb
