#include "cards/game/equity.h"

#include <algorithm>
#include <numeric>

namespace efgbnb {
namespace {

// Counts holes, and tells how many of them share no card with a given one.
class HoleCounts {
  public:
    void add(Cards hole) {
        ++all_;
        for_each_bit(hole, [&](Index card) { ++with_[card]; });
    }

    Index apart_from(Cards hole, bool counted) const {
        Index apart = all_ + counted * (std::popcount(hole) - 1);
        for_each_bit(hole, [&](Index card) { apart -= with_[card]; });
        return apart;
    }

  private:
    Index all_ = 0, with_[Deck::kMostCards] = {};
};

}  // namespace

Reals equities(const Hands& last, Ranking ranking, const Stop& stop) {
    const Dealing& dealing = *last.dealing;
    Reals result(last.size()), of_hole(dealing.holes.size());
    std::vector<std::pair<Index, Index>> order;  // strength and hole
    for (Index board = 0; board < count(last.boards); ++board) {
        if (stop.due()) throw OutOfTime();
        const Cards shown = last.boards[board].all;
        order.clear();
        for (Index hole = 0; hole < count(dealing.holes); ++hole)
            if (!(dealing.holes[hole] & shown))
                order.emplace_back(strength(dealing.deck, ranking, dealing.holes[hole] | shown),
                                   hole);
        std::ranges::sort(order);
        HoleCounts counts;
        for (auto first = order.begin(), end = first; first != order.end(); first = end) {
            end = std::find_if(first, order.end(),
                               [&](auto next) { return next.first != first->first; });
            const std::span tie(first, end);
            for (auto [_, hole] : tie)
                of_hole[hole] = counts.apart_from(dealing.holes[hole], false);
            for (auto [_, hole] : tie) counts.add(dealing.holes[hole]);
            for (auto [_, hole] : tie)
                of_hole[hole] += counts.apart_from(dealing.holes[hole], true);
        }
        for (Index hand = last.first_hand[board]; hand < last.first_hand[board + 1]; ++hand)
            result[hand] =
                of_hole[last.hole_of_hand[hand]] / (2 * counts.apart_from(last.hole(hand), true));
    }
    return result;
}

Reals earth_movers_distances(RealSpan points, RealSpan centres, RealSpan ground, Index bins) {
    Indices all_moves(ground.size()), moves;
    std::iota(all_moves.begin(), all_moves.end(), 0);
    std::ranges::stable_sort(all_moves, {}, [&](Index move) { return ground[move]; });
    Reals result, earth, room;
    for (auto point = points.begin(); point != points.end(); point += bins) {
        moves.clear();
        for (Index move : all_moves)
            if (point[move / bins] > 0) moves.push_back(move);
        for (auto centre = centres.begin(); centre != centres.end(); centre += bins) {
            earth.assign(point, point + bins);
            room.assign(centre, centre + bins);
            double work = 0;
            for (Index move : moves) {
                const double moved = std::min(earth[move / bins], room[move % bins]);
                earth[move / bins] -= moved;
                room[move % bins] -= moved;
                work += moved * ground[move];
            }
            result.push_back(work);
        }
    }
    return result;
}

}  // namespace efgbnb
