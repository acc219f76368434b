#include "tree/postprocessing/incremental.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace efgbnb {
namespace {

constexpr std::int64_t kWorkBetweenLooks = 1 << 16;
constexpr IncrementalResponse::Effect kBlank{0, 0, kInfinity};

}  // namespace

Budget::Budget(const SequenceForm& form, double sweeps, const Stop& stop)
    : stop_(stop),
      most_(std::int64_t(sweeps * (double(count(form.payoff_of_entry)) + form.own.sequences() +
                                   form.opponent.sequences()))) {}

bool Budget::is_spent() {
    if (spent_ >= next_look_) {
        next_look_ = spent_ + kWorkBetweenLooks;
        if (stop_.due()) most_ = 0;
    }
    return spent_ >= most_;
}

PayoffDelta::PayoffDelta(const SequenceForm& game)
    : form(game),
      amount(form.opponent.sequences()),
      first_entry_(form.own.sequences() + 2),
      entries_(form.payoff_of_entry.size()),
      listed_(form.opponent.points()) {
    // Transposes the payoff matrix by a counting sort.
    for (Index s : form.own_sequence_of_entry) ++first_entry_[s + 2];
    for (Index s = 1; s < count(first_entry_); ++s) first_entry_[s] += first_entry_[s - 1];
    for (Index t = 0; t < form.opponent.sequences(); ++t)
        for (Index e = form.first_entry[t]; e < form.first_entry[t + 1]; ++e)
            entries_[first_entry_[form.own_sequence_of_entry[e] + 1]++] = {t,
                                                                           form.payoff_of_entry[e]};
}

void PayoffDelta::clear() {
    const Indices& first = form.opponent.first_sequence;
    for (Index point : points) {
        listed_[point] = false;
        for (Index t = first[point]; t < first[point + 1]; ++t) amount[t] = 0;
    }
    points.clear();
    amount[0] = size = 0;
}

std::int64_t PayoffDelta::add(Index sequence, double weight, RealSpan behaviour) {
    const SequenceTree &own = form.own, &opponent = form.opponent;
    std::int64_t work = -count(points);
    if (weight != 0) waiting_.emplace_back(sequence, weight);
    while (!waiting_.empty()) {
        const auto [s, reach] = waiting_.back();
        waiting_.pop_back();
        work += 1 + first_entry_[s + 1] - first_entry_[s];
        for (Index e = first_entry_[s]; e < first_entry_[s + 1]; ++e) {
            auto [t, payoff] = entries_[e];
            amount[t] += reach * payoff;
            size += std::abs(reach * payoff);
            const Index known = count(points);
            for (; t > 0 && !listed_[opponent.point_of_sequence[t]]; t = opponent.parent(t))
                listed_[points.emplace_back(opponent.point_of_sequence[t])] = true;
            std::reverse(points.begin() + known, points.end());
        }
        for (Index point : own.points_after_sequence[s])
            for (Index next = own.first_sequence[point]; next < own.first_sequence[point + 1];
                 ++next)
                if (const double probability = behaviour[own.action_of_sequence[next]])
                    waiting_.emplace_back(next, reach * probability);
    }
    return work + count(points);
}

IncrementalResponse::IncrementalResponse(const SequenceTree& opponent, Reals payoffs,
                                         double tremble)
    : tree_(opponent),
      tremble_(tremble),
      regret_(std::move(payoffs)),
      after_(regret_.size(), kBlank) {
    for (Index point = tree_.points(); point-- > 0;) {
        const Index first = tree_.first_sequence[point], end = tree_.first_sequence[point + 1];
        const double least = *std::min_element(regret_.begin() + first, regret_.begin() + end);
        double total = 0;
        for (Index t = first; t < end; ++t) {
            regret_[t] -= least;
            total += regret_[t];
        }
        regret_[tree_.parent_of_point[point]] += least + tremble * total / (end - first);
    }
    value = regret_[0];
}

template <bool kApply>
IncrementalResponse::Effect IncrementalResponse::follow(const PayoffDelta& delta, double step) {
    const auto take = [&](Index t) {
        const Effect later = std::exchange(after_[t], kBlank);
        const double amount = delta.amount[t];
        return Effect{later.rise + step * amount, later.slope + amount,
                      amount < 0 ? 0 : later.margin};
    };
    for (Index at = count(delta.points); at-- > 0;) {
        const Index point = delta.points[at];
        const Index first = tree_.first_sequence[point], end = tree_.first_sequence[point + 1];
        double least = kInfinity, slope = 0, harmed = kInfinity, rises = 0, slopes = 0;
        for (Index t = first; t < end; ++t) {
            const Effect here = take(t);
            const double utility = regret_[t] + here.rise;
            if (utility < least) {
                least = utility;
                slope = here.slope;
            }
            harmed = std::min(harmed, utility + here.margin);
            rises += here.rise;
            slopes += here.slope;
            if (kApply) regret_[t] = utility;
        }
        for (Index t = first; kApply && t < end; ++t) regret_[t] -= least;
        Effect& above = after_[tree_.parent_of_point[point]];
        const double fraction = tremble_ / (end - first);
        above.rise += (1 - tremble_) * least + fraction * rises;
        above.slope += (1 - tremble_) * slope + fraction * slopes;
        above.margin = std::min(above.margin, harmed - least);
    }
    return take(0);
}

template IncrementalResponse::Effect IncrementalResponse::follow<false>(const PayoffDelta&, double);
template IncrementalResponse::Effect IncrementalResponse::follow<true>(const PayoffDelta&, double);

Reals IncrementalResponse::plan() const {
    Reals plan(tree_.sequences(), 1);
    for (Index point = 0; point < tree_.points(); ++point) {
        const Index first = tree_.first_sequence[point], end = tree_.first_sequence[point + 1];
        const auto ties = std::count(regret_.begin() + first, regret_.begin() + end, 0.0);
        const double reach = plan[tree_.parent_of_point[point]];
        for (Index t = first; t < end; ++t)
            plan[t] =
                reach * (tremble_ / (end - first) + (regret_[t] == 0 ? (1 - tremble_) / ties : 0));
    }
    return plan;
}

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
