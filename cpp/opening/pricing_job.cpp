#include "opening/pricing_job.h"

#include <utility>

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
    if (prospect == -kInfinity) return {effort, hope_};

    // The prospect can be too high, so the ceiling is also expected to fall as it lately has. Its
    // limit is taken to be anywhere in the spread, of which only `room` is any gain.
    fall_ = kMemory * fall_ + before - ceiling;
    const double floor = std::max(std::min(prospect, ceiling - fall_), bounds_.lower());
    const double spread = ceiling - floor, room = bounds_.upper() - floor;
    if (spread < 0.9 * least_spread_) least_spread_ = spread, reached_ = pricing_->iterations();
    const double share = room > 0 ? room / spread * room / bounds_.gap() : 0;
    if (share > kLeastShare && pricing_->iterations() < 3.0 * reached_ + kGrace)
        return {effort, hope_ * std::sqrt(share)};
    pricing_.reset();
    return {effort, 0};
}

}  // namespace efgbnb
