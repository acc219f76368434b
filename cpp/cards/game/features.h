// What hands are worth at a showdown, for making buckets.
#pragma once

#include "cards/game/hands.h"
#include "cards/game/ranking.h"

namespace efgbnb {

// All come from sums of integers, so they are the same on every machine.
struct Features {
    // Where k-means places the hand. The root spreads out the best hands, which differ most.
    std::array<double, 3> point() const;

    double equity;         // how often it beats a random hand, with a tie counted as a half
    double spread;         // the standard deviation of its equity once all cards are out
    double strong_equity;  // its equity against a weighted range
    double top;            // the mean eighth power of its equity once all cards are out
};

// A feature in 16 bits.
inline constexpr Index kFeatureSteps = 65535;
inline Index in_steps(double feature) { return Index(feature * kFeatureSteps + 0.5); }

// What kind of board it is: the mean equity, spread and top of some groups of holes. Five groups go
// by the holes' weights in the strong range, and six by their equity on the board before.
using Texture = std::array<double, 33>;

// Both lists are by hole. If `before` is empty, so are its groups, and an empty group has zeros.
Texture texture_of(const Dealing& dealing, Cards board, std::span<const Features> now,
                   std::span<const Features> before, std::span<const Index> strong_range);

// Works out the features of all holes on one board, over every way to complete the board. They do
// not depend on the seats' ranges. It serves one thread.
class FeatureFinder {
  public:
    static constexpr Index kMostWeight = 255;

    // Over the complete boards that do not block a hole. Wins count 2 and ties 1.
    struct Sums {
        void add(const Sums& more, std::int64_t times = 1);
        void divide(std::int64_t factor);

        std::int64_t boards = 0, score = 0, squares = 0, strong_score = 0, strong_met = 0, top = 0;
    };

    // `strong_range` has a weight from 1 to kMostWeight for each hole, whatever its suits' names.
    // If it is empty, all weigh 1.
    FeatureFinder(const Dealing& dealing, Ranking ranking, std::span<const Index> strong_range);

    // By hole; those that the board blocks are zero. Throws OutOfTime once the stop is due.
    const std::vector<Features>& on(Cards board, const Stop& stop);

    // The two halves of that. A common factor in a board's sums changes nothing, and with the
    // board's `symmetries` they need only be right on average over the holes that those exchange.
    std::pair<const std::vector<Sums>&, Symmetries> sums_on(Cards board, const Stop& stop);
    const std::vector<Features>& from(Cards board, std::span<const Sums> sums,
                                      Symmetries symmetries);

    // Of the last complete board: `order` has its holes.
    const HoleSorter& showdown() const { return sorter_; }

  private:
    void add_showdown(Cards board, std::int64_t times);

    const Dealing& dealing_;
    HoleSorter sorter_;
    // By hole: 1, plus its weight in the strong range times 2^32. One sum thus serves for both.
    std::vector<std::int64_t> weight_of_hole_;
    std::vector<std::uint16_t> holes_;
    std::vector<std::int64_t> score_of_hole_;
    double top_score_;
    Indices top_of_score_;  // in steps
    std::vector<Sums> sums_;
    std::vector<Features> features_;
};

// Throws InputError unless FeatureFinder can take the range.
void check_strong_range(const Dealing& dealing, std::span<const Index> strong_range);

// By hand of the last round.
Reals equities(const Hands& last, Ranking ranking, const Stop& stop);

}  // namespace efgbnb
