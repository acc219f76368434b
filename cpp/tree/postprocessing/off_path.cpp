#include "tree/postprocessing/off_path.h"

#include <algorithm>
#include <numeric>

#include "tree/postprocessing/dominance.h"
#include "tree/postprocessing/incremental.h"

namespace efgbnb {
namespace {

// The opponent's trembles only weigh one mistake against another, since SafeUpdater checks every
// step. The player's give a belief to the sets that it never reaches, and must change little else.
constexpr double kOpponentTremble = 0.01, kOwnTremble = 1e-9;
// The work allowed, in passes over the form.
constexpr double kOffPathSweeps = 40;
// Sweeps after the first are made only while their work is small beside that of the search's nodes.
constexpr Index kMostSweeps = 6;
constexpr double kWorkPerNode = 1000;
// A shorter step would only leave odd probabilities behind.
constexpr double kLeastStep = 1.0 / 128;
constexpr Index kMostCuts = 4, kMostHalvings = 2;
// A smaller advantage, relative to the values compared, may come of the player's own trembles.
constexpr double kLeastLead = 1e-7;

double perturbed(double probability) { return std::max(probability, kOwnTremble); }

Reals perturbed(Reals behaviour) {
    for (double& probability : behaviour) probability = perturbed(probability);
    return behaviour;
}

class OffPathImprover {
  public:
    OffPathImprover(PayoffDelta& delta, Reals& behaviour, double lower_bound, const Stop& stop)
        : delta_(delta),
          form_(delta.form),
          own_(form_.own),
          behaviour_(behaviour),
          perturbed_(perturbed(behaviour)),
          budget_(form_, kOffPathSweeps, stop),
          updater_(delta, behaviour, lower_bound, budget_),
          trembling_response_(
              form_.opponent,
              form_.payoff_by_opponent_sequence(own_.realization_plan(perturbed_), 0),
              kOpponentTremble),
          recall_(recall_of_infosets(own_)) {}

    std::int64_t work() const { return budget_.spent(); }

    // Whether it changed anything.
    bool sweep() {
        bool changed = false;
        plan_ = own_.realization_plan(perturbed_);
        utility_ = form_.payoff_by_own_sequence(trembling_response_.plan(), 0);
        budget_.spend(count(form_.payoff_of_entry));
        sweep_backward(own_, utility_, behaviour_, budget_,
                       [&](Index infoset) { changed |= improve(infoset); });
        return changed;
    }

  private:
    // Heads for the best action alone, or else away from the worst.
    bool improve(Index infoset) {
        const Index width = own_.width(infoset);
        const double* now = &behaviour_[own_.first_action[infoset]];
        value_.assign(width, 0);
        for (Index point : own_.points_of_infoset[infoset])
            for (Index a = 0; a < width; ++a)
                value_[a] +=
                    plan_[own_.parent_of_point[point]] * utility_[own_.first_sequence[point] + a];
        const Index best = Index(std::ranges::max_element(value_) - value_.begin());
        Index worst = best, others = 0;
        for (Index a = 0; a < width; ++a) {
            others += a != best && now[a] > 0;
            if (now[a] > 0 && value_[a] < value_[worst]) worst = a;
        }
        if (value_[best] - value_[worst] <= kLeastLead * std::abs(value_[best])) return false;
        target_.assign(width, 0);
        target_[best] = 1;
        const bool moved = head_for_target(infoset);
        if (others < 2 || now[worst] == 0) return moved;
        target_.assign(now, now + width);
        target_[worst] = 0;
        const double rest = std::reduce(target_.begin(), target_.end());
        if (rest < kLeastStep) return moved;
        for (double& probability : target_) probability /= rest;
        return head_for_target(infoset) || moved;
    }

    bool head_for_target(Index infoset) {
        const bool straight = recall_[infoset] != Recall::kAbsentMinded;
        double step = straight ? best_step(infoset) : best_curved_step(infoset);
        for (Index halvings = 0; step >= kLeastStep && halvings <= kMostHalvings;
             ++halvings, step /= 2) {
            if (!updater_.try_to_play(infoset, mixed(infoset, step))) continue;
            if (!straight) compute_perturbed_delta(infoset);
            trembling_response_.apply(delta_, straight ? step : 1);
            for (Index a = own_.first_action[infoset]; a < own_.first_action[infoset + 1]; ++a)
                perturbed_[a] = perturbed(behaviour_[a]);
            return true;
        }
        return false;
    }

    // A line search. The rise is concave in the step, so its peak is at or under the crossing of
    // two tangents.
    double best_step(Index infoset) {
        mixed(infoset, 1);
        compute_perturbed_delta(infoset);
        double low = kLeastStep, high = 1;
        IncrementalResponse::Effect left = effect(low);
        if (left.slope <= 0 || left.rise <= 0) return 0;
        IncrementalResponse::Effect right = effect(high);
        for (Index cut = 0; cut < kMostCuts && right.slope < 0; ++cut) {
            const double step = (right.rise - left.rise + left.slope * low - right.slope * high) /
                                (left.slope - right.slope);
            if (!(low + kLeastStep < step && step < high - kLeastStep)) break;
            const IncrementalResponse::Effect middle = effect(step);
            if (middle.slope > 0) {
                low = step;
                left = middle;
            } else {
                high = step;
                right = middle;
            }
        }
        return right.rise >= left.rise ? high : low > kLeastStep ? low : 0;
    }

    double best_curved_step(Index infoset) {
        double best = 0, most = 0;
        for (double step = 1; step >= kLeastStep && !budget_.is_spent(); step /= 2) {
            mixed(infoset, step);
            compute_perturbed_delta(infoset);
            const double rise = effect(1).rise;
            if (rise > most) {
                best = step;
                most = rise;
            }
            if (rise < most && best > 0) break;
        }
        return best;
    }

    const Reals& mixed(Index infoset, double step) {
        const double* now = &behaviour_[own_.first_action[infoset]];
        mix_.resize(target_.size());
        double total = 0;
        for (Index a = 0; a < count(mix_); ++a) {
            mix_[a] = (1 - step) * now[a] + step * target_[a];
            total += mix_[a];
        }
        for (double& probability : mix_) probability /= total;
        return mix_;
    }

    void compute_perturbed_delta(Index infoset) {
        for (double& probability : mix_) probability = perturbed(probability);
        budget_.spend(compute_delta(delta_, infoset, mix_, perturbed_));
    }

    IncrementalResponse::Effect effect(double step) {
        budget_.spend(count(delta_.points));
        return trembling_response_.effect(delta_, step);
    }

    PayoffDelta& delta_;
    const SequenceForm& form_;
    const SequenceTree& own_;
    Reals& behaviour_;
    Reals perturbed_;
    Budget budget_;
    SafeUpdater updater_;
    IncrementalResponse trembling_response_;
    const std::vector<Recall> recall_;
    Reals plan_, utility_;        // by sequence
    Reals value_, target_, mix_;  // by action of one set
};

}  // namespace

void improve_off_path(PayoffDelta& delta, Reals& behaviour, double lower_bound, double nodes,
                      const Stop& stop) {
    OffPathImprover improver(delta, behaviour, lower_bound, stop);
    for (Index sweep = 0; sweep < kMostSweeps; ++sweep)
        if (!improver.sweep() || improver.work() > kWorkPerNode * (nodes + 1)) return;
}

}  // namespace efgbnb
