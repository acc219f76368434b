#include "first_order/quasi_newton.h"

#include <algorithm>

#include "first_order/vectorised.h"

namespace efgbnb {

EFGBNB_VECTORISED double dot(const Reals& a, const Reals& b) {
    constexpr std::size_t kLanes = 4;
    double even[kLanes] = {}, odd[kLanes] = {}, sum = 0;
    std::size_t i = 0;
    for (; i + 2 * kLanes <= a.size(); i += 2 * kLanes) {
        EFGBNB_LANES
        for (std::size_t k = 0; k < kLanes; ++k) {
            even[k] += a[i + k] * b[i + k];
            odd[k] += a[i + kLanes + k] * b[i + kLanes + k];
        }
    }
    for (; i < a.size(); ++i) sum += a[i] * b[i];
    for (std::size_t k = 0; k < kLanes; ++k) sum += even[k] + odd[k];
    return sum;
}

EFGBNB_VECTORISED void add_scaled(Reals& sum, double factor, const Reals& term) {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
}

Reals QuasiNewton::step(Reals direction, double first_move) const {
    Reals alpha(pairs_.size());
    for (std::size_t i = pairs_.size(); i-- > 0;) {
        alpha[i] = dot(pairs_[i].step, direction) / pairs_[i].product;
        add_scaled(direction, -alpha[i], pairs_[i].fall);
    }
    double largest = 1e-100, curvature = 1e-300;
    for (std::size_t j = 0; j < direction.size(); ++j) {
        largest = std::max(largest, std::abs(direction[j] *= scale_[j]));
        if (!pairs_.empty()) curvature += scale_[j] * pairs_.back().fall[j] * pairs_.back().fall[j];
    }
    const double length = pairs_.empty() ? first_move / largest : pairs_.back().product / curvature;
    for (double& move : direction) move *= length;
    for (std::size_t i = 0; i < pairs_.size(); ++i)
        add_scaled(direction, alpha[i] - dot(pairs_[i].fall, direction) / pairs_[i].product,
                   pairs_[i].step);
    return direction;
}

void QuasiNewton::learn(Reals step, Reals fall) {
    const double product = dot(step, fall);
    // Where the function curves upward there is no peak to aim at.
    if (!(product > 1e-10 * std::sqrt(dot(step, step) * dot(fall, fall)))) return;
    pairs_.push_back({std::move(step), std::move(fall), product});
    if (size() > memory_) pairs_.pop_front();
}

}  // namespace efgbnb
