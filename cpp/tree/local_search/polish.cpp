#include "tree/local_search/polish.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "tree/relaxation/envelopes.h"

namespace efgbnb {
namespace {

constexpr Index kMostSteps = 30, kRounds = 20;
constexpr double kTailingOff = 0.05;
// Smaller probabilities are dropped at the start; each would need a column.
constexpr double kLeastProbability = 2e-3;
// A step's LP must predict a gain of this fraction of the way to the cutoff.
constexpr double kLeastPredictedGain = 0.05;
// How many radii an action's probability may move. A product's error is that move times its
// sequence's.
constexpr double kActionRadii = 4;
constexpr double kNegligible = 1e-9;

// Linearises the products r(s) x(a) around the current strategy (r0, x0), by the rows (r(s) - r0)
// (x(a) - x0) = 0. A set gets its rows once its points disagree in an LP's solution.
class Tangents {
  public:
    Tangents(const Problem& problem, const Reals& behaviour)
        : plan(problem.form.own.realization_plan(behaviour)),
          problem_(problem),
          own_(problem.form.own),
          behaviour_(behaviour),
          free_(own_.infosets(), true),
          linearised_(own_.points()) {
        for (Index point = 0; point < own_.points(); ++point)
            if (is_reached(point)) free_[own_.infoset_of_point[point]] = false;
    }

    void write_trust_region(double radius, Reals& lower, Reals& upper) const {
        const auto around = [&](Index column, double centre, double room) {
            lower[column] = std::max(0.0, centre - room);
            upper[column] = std::min(1.0, centre + room);
        };
        for (Index s = 1; s < own_.sequences(); ++s) around(s, plan[s], radius);
        for (Index a = 0; a < own_.actions(); ++a)
            around(problem_.action_column(a), behaviour_[a],
                   free_[own_.infoset_of_action[a]] ? 1 : kActionRadii * radius);
    }

    // The rows that the step before needed.
    Cuts repeat(const std::vector<bool>& linearised_before) {
        Cuts cuts;
        for (Index point = 0; point < count(linearised_before); ++point)
            if (linearised_before[point] && is_reached(point)) linearise(point, cuts);
        return cuts;
    }

    Cuts operator()(RealSpan values) {
        Cuts cuts;
        InfosetView view(own_, values);
        for (Index infoset = 0; infoset < own_.infosets(); ++infoset) {
            if (!own_.forgetful(infoset) || !view.enter(infoset) || view.error() < kNegligible)
                continue;
            for (Index a = view.first_action; a < view.end_action && free_[infoset]; ++a)
                behaviour_[a] = view.mean(a);
            free_[infoset] = false;
            for (Index point : view.points) linearise(point, cuts);
        }
        return cuts;
    }

    const std::vector<bool>& linearised() const { return linearised_; }

    const Reals plan;

  private:
    bool is_reached(Index point) const { return plan[own_.parent_of_point[point]] >= kNegligible; }

    void linearise(Index point, Cuts& cuts) {
        if (linearised_[point]) return;
        linearised_[point] = true;
        const Index infoset = own_.infoset_of_point[point];
        const auto first = behaviour_.begin() + own_.first_action[infoset];
        // The flow and simplex rows imply one action's row.
        const auto implied =
            std::max_element(first, first + own_.width(infoset)) - behaviour_.begin();
        const ReachFactor reach{-plan[own_.parent_of_point[point]], {{point, 1.0}}};
        for (Index a = own_.first_action[infoset]; a < own_.first_action[infoset + 1]; ++a) {
            if (a == implied) continue;
            const auto cut = multiply(problem_, reach, {a, 1, behaviour_[a]});
            cut->upper = cut->lower;
            cut->tag = own_.sequence(point, a);
            cuts.push_back(cut);
        }
    }

    const Problem& problem_;
    const SequenceTree& own_;
    Reals behaviour_;
    std::vector<bool> free_;        // by set: never reached, so its behaviour may become the LP's
    std::vector<bool> linearised_;  // by point
};

}  // namespace

double polish_by_lp(const Problem& problem, Relaxation& relaxation, Incumbent& incumbent,
                    Reals behaviour, double radius, double effort) {
    const SequenceTree& own = problem.form.own;
    const auto guarantee = [&](const Reals& candidate) {
        const Response response =
            best_response(problem.form, own.realization_plan(candidate), incumbent.stop);
        if (response.lower_bound > incumbent.lower()) incumbent.offer(candidate);
        return response.lower_bound;
    };
    std::ranges::replace_if(behaviour, [](double p) { return p < kLeastProbability; }, 0);
    own.normalise(behaviour, own.uniform_behaviour());
    const double effort_limit = relaxation.effort() + effort;
    double value = guarantee(behaviour), last_predicted = -kInfinity;
    Reals lower = problem.lower, upper = problem.upper;
    std::vector<bool> linearised;
    for (Index step = 0; step < kMostSteps && incumbent.upper() > incumbent.cutoff(); ++step) {
        Tangents tangents(problem, behaviour);
        tangents.write_trust_region(radius, lower, upper);
        relaxation.replace_cuts(tangents.repeat(linearised));
        relaxation.include(tangents.plan, {}, 0);
        const double least_gain = kLeastPredictedGain * (incumbent.cutoff() - value);
        const Goal goal{{}, value + least_gain, kRounds, kTailingOff, effort_limit};
        const auto [predicted, solved] =
            relaxation.optimise(lower, upper, goal, std::ref(tangents));
        if (!solved || predicted <= goal.cutoff) break;

        Reals next = own.average_behaviour(relaxation.values(), behaviour);
        const double next_value = guarantee(next),
                     kept = (next_value - value) / (predicted - value);
        if (next_value > value) {
            behaviour = std::move(next);
            value = next_value;
        }
        double moved = 0;
        for (Index s = 1; s < own.sequences(); ++s)
            moved = std::max(moved, std::abs(relaxation.values()[s] - tangents.plan[s]));
        radius = kept > 0.6 ? std::min(1.0, 2 * radius) : kept > 0.2 ? radius : 0.3 * moved;
        linearised = tangents.linearised();
        // The same prediction twice means a local optimum, which may not be worth reaching.
        const bool converged =
            std::abs(predicted - std::exchange(last_predicted, predicted)) < least_gain;
        if ((converged && predicted < incumbent.lower() + least_gain) ||
            relaxation.effort() > effort_limit)
            break;
    }
    return value;
}

}  // namespace efgbnb
