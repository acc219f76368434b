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

}  // namespace efgbnb
