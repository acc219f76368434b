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
std::int64_t shift_to(Shift& shift, Index infoset, RealSpan probabilities, Reals& behaviour) {
    const SequenceTree& own = shift.form.own;
    const Index first = own.first_action[infoset];
    const auto points = own.points_of_infoset[infoset];
    std::int64_t work = 0;
    Reals& old = shift.scratch;
    old.assign(&behaviour[first], &behaviour[first] + probabilities.size());
    for (Index point : points) old.push_back(own_reach(own, point, behaviour, work));
    const double* reach = &old[probabilities.size()];

    std::ranges::copy(probabilities, &behaviour[first]);
    shift.clear();
    for (Index at = 0; at < count(points); ++at)
        for (Index a = 0; reach[at] > 0 && a < count(probabilities); ++a)
            work += shift.add(own.first_sequence[points[at]] + a,
                              reach[at] * (probabilities[a] - old[a]), behaviour);
    std::copy_n(old.begin(), probabilities.size(), &behaviour[first]);
    return work + count(points);
}

Guard::Guard(const Shift& shift, Reals& behaviour, double floor, Budget& budget)
    : shift_(shift),
      behaviour_(behaviour),
      budget_(budget),
      responder_(
          shift.form.opponent,
          shift.form.gain_by_opponent_sequence(shift.form.own.realization_plan(behaviour), -1), 0),
      floor_(std::max(floor, responder_.value)) {}

bool Guard::try_to_play(Index infoset, RealSpan probabilities, double loss) {
    budget_.spend(shift_to(shift_, infoset, probabilities, behaviour_));
    const Responder::Effect effect = responder_.effect(shift_, 1);
    if (effect.rise + effect.cushion < floor_ - responder_.value - loss) return false;
    responder_.apply(shift_, 1);
    floor_ = std::max(floor_, responder_.value);
    std::ranges::copy(probabilities, &behaviour_[shift_.form.own.first_action[infoset]]);
    return true;
}

}  // namespace efgbnb
