#include "finishing/guard.h"

#include <algorithm>

namespace efgbnb {
namespace {

// How often the player's own moves lead to a point.
double own_reach(const SequenceTree& own, Index point, RealSpan behaviour, std::int64_t& work) {
    double reach = 1;
    for (Index s = own.parent_of_point[point]; s > 0 && reach > 0; s = own.parent(s), ++work)
        reach *= behaviour[own.action_of_sequence[s]];
    return reach;
}

}  // namespace

// The difference is a sum over the set's points: the old reach, times what the new choice gains if
// the new behaviour follows.
std::int64_t compute_delta(PayoffDelta& delta, Index infoset, RealSpan probabilities,
                           Reals& behaviour) {
    const SequenceTree& own = delta.form.own;
    const Index first = own.first_action[infoset];
    const auto points = own.points_of_infoset[infoset];
    std::int64_t work = 0;
    Reals& old = delta.scratch;
    old.assign(&behaviour[first], &behaviour[first] + probabilities.size());
    for (Index point : points) old.push_back(own_reach(own, point, behaviour, work));
    const double* reach = &old[probabilities.size()];

    std::ranges::copy(probabilities, &behaviour[first]);
    delta.clear();
    for (Index at = 0; at < count(points); ++at)
        for (Index a = 0; reach[at] > 0 && a < count(probabilities); ++a)
            work += delta.add(own.first_sequence[points[at]] + a,
                              reach[at] * (probabilities[a] - old[a]), behaviour);
    std::copy_n(old.begin(), probabilities.size(), &behaviour[first]);
    return work + count(points);
}

SafeUpdater::SafeUpdater(const PayoffDelta& delta, Reals& behaviour, double lower_bound,
                         Budget& budget)
    : delta_(delta),
      behaviour_(behaviour),
      budget_(budget),
      responder_(
          delta.form.opponent,
          delta.form.payoff_by_opponent_sequence(delta.form.own.realization_plan(behaviour), -1),
          0),
      lower_bound_(std::max(lower_bound, responder_.value)) {}

bool SafeUpdater::try_to_play(Index infoset, RealSpan probabilities, double loss) {
    budget_.spend(compute_delta(delta_, infoset, probabilities, behaviour_));
    const IncrementalResponse::Effect effect = responder_.effect(delta_, 1);
    if (effect.rise + effect.margin < lower_bound_ - responder_.value - loss) return false;
    responder_.apply(delta_, 1);
    lower_bound_ = std::max(lower_bound_, responder_.value);
    std::ranges::copy(probabilities, &behaviour_[delta_.form.own.first_action[infoset]]);
    return true;
}

}  // namespace efgbnb
