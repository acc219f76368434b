#include "cards/game/earth_movers.h"

#include <algorithm>
#include <numeric>

namespace efgbnb {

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
