// McCormick envelopes of the products r(s a) = r(s) x(a), and their analogue for ratio variables.
//
// Each row is the product of two things known to be non-negative: a linear function of how often
// the points of one information set are reached, and the distance of one x(a) from a bound.
// Multiplying out, and writing r(s a) for r(s) x(a), leaves a linear row.
#pragma once

#include "tree/lp/working_lp.h"
#include "tree/relaxation/box.h"

namespace efgbnb {

// A plan of the refinement, seen one forgetful information set at a time.
class InfosetView {
  public:
    InfosetView(const SequenceTree& tree, RealSpan plan) : tree_(tree), plan_(plan) {}

    // Moves the view to a set; false if the plan never reaches it.
    bool enter(Index infoset);

    double reach(Index point) const { return plan_[tree_.parent_of_point[point]]; }
    double flow(Index point, Index action) const { return plan_[tree_.sequence(point, action)]; }
    double mean(Index action) const { return mean_[action - first_action]; }

    // The probability that must move for this point to play the set's mean behaviour.
    double error(Index point) const;
    double error() const;  // over all points

    Indices points;  // those reached, most often first
    Index first_action = 0, end_action = 0;

  private:
    const SequenceTree& tree_;
    RealSpan plan_;
    Reals mean_;
};

// `constant` + the sum of weight * r(the sequence that leads to the point).
struct ReachFactor {
    double constant;
    std::vector<std::pair<Index, double>> terms;
};

// sign * (x(action) - bound).
struct ActionFactor {
    Index action;
    double sign, bound;
};

// The row `reach * action >= 0`.
std::shared_ptr<Cut> multiply(const Problem& problem, const ReachFactor& reach,
                              ActionFactor action);

struct EnvelopeOptions {
    bool ratios = true;
    // The set whose x the LP is optimising. Other sets' x are free to fit their points.
    Index pinned_infoset = kNone;
};

// Rows that hold throughout the box and cut off `values`, a solution by column.
Cuts separate_envelopes(const Problem& problem, const Box& box, RealSpan values,
                        const EnvelopeOptions& options);

}  // namespace efgbnb
