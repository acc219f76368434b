#include "first_order/quasi_newton.h"

#include <algorithm>

#include "first_order/vectorised.h"

namespace efgbnb {

Reals LbfgsModel::step(Reals direction, double first_move) const {
    Reals alpha(pairs_.size());
    for (std::size_t i = pairs_.size(); i-- > 0;) {
        alpha[i] = dot(pairs_[i].step, direction) / pairs_[i].product;
        add_scaled(direction, -alpha[i], pairs_[i].gradient_drop);
    }
    double largest = 1e-100, curvature = 1e-300;
    for (std::size_t j = 0; j < direction.size(); ++j) {
        direction[j] *= scale_[j];
        largest = std::max(largest, std::abs(direction[j]));
        if (!pairs_.empty())
            curvature +=
                scale_[j] * pairs_.back().gradient_drop[j] * pairs_.back().gradient_drop[j];
    }
    const double length = pairs_.empty() ? first_move / largest : pairs_.back().product / curvature;
    for (double& move : direction) move *= length;
    for (std::size_t i = 0; i < pairs_.size(); ++i)
        add_scaled(direction,
                   alpha[i] - dot(pairs_[i].gradient_drop, direction) / pairs_[i].product,
                   pairs_[i].step);
    return direction;
}

void LbfgsModel::update(Reals step, Reals gradient_drop) {
    const double product = dot(step, gradient_drop);
    // Where the function curves upward there is no peak to aim at.
    if (!(product > 1e-10 * std::sqrt(dot(step, step) * dot(gradient_drop, gradient_drop)))) return;
    pairs_.push_back({std::move(step), std::move(gradient_drop), product});
    if (size() > memory_) pairs_.pop_front();
}

}  // namespace efgbnb
