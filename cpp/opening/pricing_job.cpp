#include "opening/pricing_job.h"

#include <utility>

#include "opening/prospect.h"

namespace efgbnb {
namespace {

// The job ends once it can expect less than this share of the gap.
constexpr double kLeastShare = 0.002;
// Or once its spread has not fallen by a tenth while the iterations trebled, and grew by this many.
constexpr Index kGrace = 500;
// How much of the earlier rounds' fall still counts. It fades while the iterations double.
constexpr double kMemory = 0.75;

}  // namespace

Turns::Step PricingJob::operator()() {
    if (!pricing_) pricing_ = std::make_shared<Pricing>(fast_, bounds_.stop, bytes_);
    if (!fast_.form.refinement_is_exact()) pricing_->hold_opponent_to(real_plan_());
    const auto [effort, ceiling, prospect] = pricing_->play();
    bounds_.prove(ceiling);
    const double before = std::exchange(ceiling_, ceiling);
    const double best_before = std::exchange(best_ceiling_, std::min(best_ceiling_, ceiling));
    if (prospect == -kInfinity) return {effort, hope_};

    // The prospect can be too high, so the ceiling is also expected to fall as it lately has.
    fall_ = kMemory * fall_ + before - ceiling;
    const double lower = bounds_.lower();
    const double floor = std::max(std::min(prospect, ceiling - fall_), lower);
    const double spread = ceiling - floor;
    if (spread < 0.9 * least_spread_) {
        least_spread_ = spread;
        reached_ = pricing_->iterations();
    }
    const double share = share_within_reach(bounds_, floor, ceiling);
    if (share > kLeastShare && pricing_->iterations() < 3.0 * reached_ + kGrace) {
        const double progress = Turns::gain_between(best_before - lower, best_ceiling_ - lower);
        return {.effort = effort, .hope = hope_ * std::sqrt(share), .own_gain = share * progress};
    }
    pricing_.reset();
    return {effort, 0};
}

}  // namespace efgbnb
