#include "cards/match/matchup.h"

namespace efgbnb {

Matchup::Matchup(Dealing cards, Ranking order, Betting bets, std::vector<Strategy> played)
    : dealing(std::move(cards)),
      ranking(order),
      betting(std::move(bets)),
      strategies(std::move(played)) {
    const double pairs = dealing.weight_of_pairs();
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
