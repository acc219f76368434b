#include "tree/postprocessing/dominance.h"

#include <algorithm>
#include <utility>

#include "common/rounding.h"

namespace efgbnb {
namespace {

// The work allowed, in passes over the form. Games of ordinary depth and width take under twenty.
constexpr double kSweeps = 300;
// Sums that are equal but for rounding differ by less than this fraction of their terms.
constexpr double kTie = 16 * kRounding;

class Dominance {
  public:
    Dominance(PayoffDelta& delta, Reals& behaviour, const Stop& stop)
        : delta_(delta),
          form_(delta.form),
          own_(form_.own),
          behaviour_(behaviour),
          budget_(form_, kSweeps, stop),
          worst_(form_.opponent, Reals(form_.opponent.sequences()), 0),
          payoffs_(form_.payoff_by_own_sequence(worst_.plan(), 0)) {}

    // Whether a later sweep may find more: a set with several points changed, after some of them
    // had been passed.
    bool sweep() {
        bool again = false;
        utility_ = payoffs_;
        sweep_backward(own_, utility_, behaviour_, budget_, [&](Index infoset) {
            again |= improve(infoset) && own_.forgetful(infoset);
        });
        return again;
    }

  private:
    // A dominated action does worse against uniform play, so only those need the full test.
    bool improve(Index infoset) {
        ranked_.clear();
        for (Index a = own_.first_action[infoset]; a < own_.first_action[infoset + 1]; ++a) {
            double total = 0;
            for (Index point : own_.points_of_infoset[infoset])
                total += utility_[own_.sequence(point, a)];
            ranked_.emplace_back(-total, a);
        }
        std::ranges::sort(ranked_);
        bool changed = false;
        for (Index low = count(ranked_); low-- > 1;) {
            const Index worse = ranked_[low].second;
            for (Index high = 0; behaviour_[worse] > 0 &&
                                 ranked_[high].first < ranked_[low].first && !budget_.is_spent();
                 ++high)
                if (const Index better = ranked_[high].second; dominates(infoset, better, worse)) {
                    const double moved = std::exchange(behaviour_[worse], 0);
                    behaviour_[better] = std::min(1.0, behaviour_[better] + moved);
                    changed = true;
                }
        }
        return changed;
    }

    bool dominates(Index infoset, Index better, Index worse) {
        const auto points = own_.points_of_infoset[infoset];
        const auto lead = [&](Index point) {
            return utility_[own_.sequence(point, better)] - utility_[own_.sequence(point, worse)];
        };
        for (Index point : points) {
            budget_.spend(1);
            if (lead(point) < -kTie * std::abs(utility_[own_.sequence(point, worse)])) return false;
        }
        bool strictly = false;
        for (Index point : points) {
            delta_.clear();
            budget_.spend(delta_.add(own_.sequence(point, better), 1, behaviour_) +
                          delta_.add(own_.sequence(point, worse), -1, behaviour_));
            if (worst_.effect(delta_, 1).rise < -kTie * delta_.size) return false;
            strictly = strictly || -worst_.effect(delta_, -1).rise > kTie * delta_.size;
        }
        return strictly;
    }

    PayoffDelta& delta_;
    const SequenceForm& form_;
    const SequenceTree& own_;
    Reals& behaviour_;
    Budget budget_;
    IncrementalResponse worst_;  // has no other payoffs, so it finds a delta's worst case
    const Reals payoffs_;
    Reals utility_;
    std::vector<std::pair<double, Index>> ranked_;
};

}  // namespace

void drop_dominated(PayoffDelta& delta, Reals& behaviour, const Stop& stop) {
    for (Dominance dominance(delta, behaviour, stop); dominance.sweep();) continue;
}

}  // namespace efgbnb
