#include "optim/vectorised.h"

namespace efgbnb {

EFGBNB_VECTORISED double dot(const Reals& a, const Reals& b) {
    constexpr std::size_t kSums = 4;
    double even[kSums] = {}, odd[kSums] = {}, sum = 0;
    std::size_t i = 0;
    for (; i + 2 * kSums <= a.size(); i += 2 * kSums) {
        EFGBNB_LANES
        for (std::size_t k = 0; k < kSums; ++k) {
            even[k] += a[i + k] * b[i + k];
            odd[k] += a[i + kSums + k] * b[i + kSums + k];
        }
    }
    for (; i < a.size(); ++i) sum += a[i] * b[i];
    for (std::size_t k = 0; k < kSums; ++k) sum += even[k] + odd[k];
    return sum;
}

EFGBNB_VECTORISED void add_scaled(Reals& sum, double factor, const Reals& term) {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
}

}  // namespace efgbnb
