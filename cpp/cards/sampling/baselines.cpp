#include "cards/sampling/baselines.h"

namespace efgbnb {
namespace {

using kernels::kBasis;
// The functions vary in the same way throughout, so only the first boards are looked at.
constexpr Index kObservedBoards = 512;
// The functions are nearly collinear, and on a small deck exactly.
constexpr double kRidge = 1e-3;
// A sample's weight grows with this power of its number, so a fit rests on the latest fifth of
// them.
constexpr double kRecency = 4;

}  // namespace

void Baselines::observe(Index number, const BoardRows& board) {
    Round& round = rounds_[number];
    if (round.boards == kObservedBoards || board.rows.empty()) return;
    ++round.boards;
    for (const kernels::SampledRow& row : board.rows)
        for (Index i = 0; i < kBasis; ++i)
            for (Index j = 0; j < kBasis; ++j)
                round.gram[i][j] += row.holes / board.holes * row.basis[i] * row.basis[j];
    // Gauss-Jordan elimination in place. The matrix is positive definite, so it needs no pivoting.
    Matrix& inverse = round.inverse;
    for (Index i = 0; i < kBasis; ++i)
        for (Index j = 0; j < kBasis; ++j)
            inverse[i][j] = round.gram[i][j] / round.boards + kRidge * (i == j);
    for (Index pivot = 0; pivot < kBasis; ++pivot) {
        const double unit = 1 / std::exchange(inverse[pivot][pivot], 1);
        for (double& item : inverse[pivot]) item *= unit;
        for (Index i = 0; i < kBasis; ++i) {
            if (i == pivot) continue;
            const double factor = std::exchange(inverse[i][pivot], 0);
            for (Index j = 0; j < kBasis; ++j) inverse[i][j] -= factor * inverse[pivot][j];
        }
    }
}

// One step of recursive least squares. It goes at most half the way, as a single board's functions
// can vary more than those of the mean one.
void Baselines::fit(Index round, Index line, Index seat, float other_reach, const Vector& moments) {
    Fit& own = fits_[2 * line + seat];
    const double square = other_reach * other_reach;
    own.samples += 1;
    own.weight = own.weight * own.samples / (own.samples + kRecency) + square;
    const double step = other_reach / (own.weight + square + 1e-20);
    for (Index i = 0; i < kBasis; ++i) {
        double change = 0;
        for (Index j = 0; j < kBasis; ++j) change += rounds_[round].inverse[i][j] * moments[j];
        own.coefficients[i] += float(step * change);
    }
}

Reals Baselines::store() const {
    Reals numbers;
    for (const Fit& own : fits_) {
        numbers.insert(numbers.end(), own.coefficients.begin(), own.coefficients.end());
        numbers.insert(numbers.end(), {own.samples, own.weight});
    }
    return numbers;
}

void Baselines::load(RealSpan numbers) {
    auto next = numbers.begin();
    for (Fit& own : fits_) {
        for (float& coefficient : own.coefficients)
            coefficient = float(std::clamp(*next++, -1e15, 1e15));
        own.samples = std::max(*next++, 0.0);
        own.weight = std::max(*next++, 0.0);
    }
}

}  // namespace efgbnb
