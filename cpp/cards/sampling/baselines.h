// What each line is likely to be worth to a hand, learned by least squares as lines are sampled.
//
// A baseline is linear in functions of the hand whose mean over the next cards is known. So it
// stands in for a line that is not sampled, and takes most of the luck of the cards out of one that
// is, without bias (Schmid et al., 2019). It is per unit of the other seat's reach.
#pragma once

#include <mutex>

#include "cards/sampling/board_rows.h"

namespace efgbnb {

// A thread that shares it holds `mutex` for each call.
class Baselines {
  public:
    using Vector = std::array<float, kernels::kBasis>;

    Baselines(Index rounds, Index lines) : rounds_(rounds), fits_(2 * lines) {}

    const Vector& of(Index line, Index seat) const { return fits_[2 * line + seat].coefficients; }

    // Takes note of how the functions vary together on one more board.
    void observe(Index round, const BoardRows& board);
    // `moments` has the mean over that board's holes of the error times each function.
    void fit(Index round, Index line, Index seat, float other_reach, const Vector& moments);

    // All that has been learned about the lines, as numbers.
    Index size() const { return count(fits_) * (kernels::kBasis + 2); }
    Reals store() const;
    void load(RealSpan numbers);

    std::mutex mutex;

  private:
    using Matrix = std::array<std::array<double, kernels::kBasis>, kernels::kBasis>;

    struct Round {
        Matrix gram{}, inverse{};
        Index boards = 0;
    };
    struct Fit {
        Vector coefficients{};
        double samples = 0;
        double weight = 0;  // the squares of the other seat's reach so far, with older ones fading
    };

    std::vector<Round> rounds_;
    std::vector<Fit> fits_;
};

}  // namespace efgbnb
