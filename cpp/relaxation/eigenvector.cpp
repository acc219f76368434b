// Jacobi's method: plane rotations, each of which clears one entry off the diagonal.
#include "relaxation/eigenvector.h"

#include <cmath>

namespace efgbnb {

Reals least_eigenvector(Reals matrix, Index size) {
    constexpr Index kSweeps = 5;
    constexpr double kCleared = 1e-12;
    Reals vectors(matrix.size());  // one in each row
    for (Index i = 0; i < size; ++i) vectors[i * size + i] = 1;
    for (Index sweep = 0; sweep < kSweeps; ++sweep) {
        for (Index p = 0; p < size; ++p) {
            for (Index q = 0; q < p; ++q) {
                const double entry = matrix[p * size + q];
                if (std::abs(entry) < kCleared) continue;
                const double angle =
                    std::atan(2 * entry / (matrix[q * size + q] - matrix[p * size + p])) / 2;
                const auto rotate = [c = std::cos(angle), s = std::sin(angle)](double& a,
                                                                               double& b) {
                    const double rotated = c * a - s * b;
                    b = s * a + c * b;
                    a = rotated;
                };
                for (Index k = 0; k < size; ++k) {
                    rotate(matrix[p * size + k], matrix[q * size + k]);
                    rotate(vectors[p * size + k], vectors[q * size + k]);
                }
                for (Index k = 0; k < size; ++k) rotate(matrix[k * size + p], matrix[k * size + q]);
            }
        }
    }
    Index least = 0;
    for (Index i = 1; i < size; ++i)
        if (matrix[i * size + i] < matrix[least * size + least]) least = i;
    return {vectors.begin() + least * size, vectors.begin() + (least + 1) * size};
}

}  // namespace efgbnb
