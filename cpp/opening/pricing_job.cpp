#include "opening/pricing_job.h"

#include <utility>

#include "opening/prospect.h"

namespace efgbnb {
namespace {

// The job ends once it can expect less than this share of the gap.
constexpr double kLeastFraction = 0.002;
// Or once its spread has not fallen by a tenth while the iterations trebled, and grew by this many.
constexpr Index kGrace = 500;
// How much of the earlier rounds' fall still counts. It fades while the iterations double.
constexpr double kMemory = 0.75;

}  // namespace

Scheduler::Slice LagrangianJob::operator()() {
    if (!lagrangian_) lagrangian_ = std::make_shared<LagrangianBound>(fast_, bounds_.stop, bytes_);
    if (!fast_.form.refinement_is_exact()) lagrangian_->fix_opponent_plan(real_plan_());
    const auto [effort, upper_bound, limit_estimate] = lagrangian_->play();
    bounds_.prove_upper(upper_bound);
    const double before = std::exchange(upper_bound_, upper_bound);
    const double best_before =
        std::exchange(best_upper_bound_, std::min(best_upper_bound_, upper_bound));
    if (limit_estimate == -kInfinity) return {effort, expected_gain_};

    // The prospect can be too high, so the ceiling is also expected to fall as it lately has.
    fall_ = kMemory * fall_ + before - upper_bound;
    const double lower = bounds_.lower();
    const double lower_bound = std::max(std::min(limit_estimate, upper_bound - fall_), lower);
    const double spread = upper_bound - lower_bound;
    if (spread < 0.9 * least_spread_) {
        least_spread_ = spread;
        reached_ = lagrangian_->iterations();
    }
    const double fraction = reachable_gap_fraction(bounds_, lower_bound, upper_bound);
    if (fraction > kLeastFraction && lagrangian_->iterations() < 3.0 * reached_ + kGrace) {
        const double progress =
            Scheduler::gain_between(best_before - lower, best_upper_bound_ - lower);
        return {.effort = effort,
                .expected_gain = expected_gain_ * std::sqrt(fraction),
                .own_gain = fraction * progress};
    }
    lagrangian_.reset();
    return {effort, 0};
}

}  // namespace efgbnb
