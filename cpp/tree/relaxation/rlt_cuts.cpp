#include "tree/relaxation/rlt_cuts.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "common/rounding.h"
#include "common/types.h"

namespace efgbnb {

namespace {

// The unit eigenvector of the least eigenvalue, by Jacobi's method. The symmetric matrix has `size`
// rows, one after another. The answer only chooses among valid cuts, so it need not be exact.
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

// A square is taken over at most this many of a set's actions, as its terms grow quadratically.
constexpr Index kMostSquared = 12;
// A square has infinitely many tangents, so one is added only if it is also violated by this
// fraction of r(m).
constexpr double kLeastSquareViolation = 1e-5;

// Coefficients of monomials, by their representatives.
using Terms = std::vector<std::pair<Index, double>>;

class RltSeparator {
  public:
    RltSeparator(const Problem& problem, const Box& box, RealSpan values, bool squares)
        : problem_(problem),
          tree_(problem.form.own),
          monomials_(problem.monomials),
          box_(box),
          values_(values),
          squares_(squares) {}

    Cuts run() {
        for (Index s = 1; s < tree_.sequences(); ++s) {
            if (monomials_.representative(s) != s ||
                monomials_.degree(s) > Monomials::kHighestDegree)
                continue;
            if (!problem_.merged) equate_sequences(monomials_.equivalents(s));
            if (values_[s] > tolerance_) factorise(s);
        }
        return std::move(cuts_);
    }

  private:
    void equate_sequences(std::span<const Index> equivalents) {
        const Index least = std::ranges::min(equivalents, {},
                                             [&](Index equivalent) { return values_[equivalent]; });
        for (Index equivalent : equivalents)
            if (values_[equivalent] > values_[least]) require({{least, 1}, {equivalent, -1}});
    }

    void factorise(Index s) {
        const Indices factors = monomials_.factors(s);
        for (Index i = 0; i < count(factors); ++i) {
            const Index a = factors[i], infoset = tree_.infoset_of_action[a];
            if (i > 0 && factors[i - 1] == a) continue;
            const Index m = monomials_.find(s, kNone, a);
            if (m == kNone) continue;
            if (flows_.emplace(m, infoset).second && !is_point(m, infoset))
                separate_flow(m, infoset);
            for (Index j = i + 1; j < count(factors); ++j) {
                const Index b = factors[j];
                if (j > i + 1 && factors[j - 1] == b) continue;
                const Index base = monomials_.find(m, kNone, b);
                if (base == kNone) continue;
                separate_pair(base, a, b, m, s);
                if (squares_ && tree_.infoset_of_action[b] == infoset &&
                    squared_.emplace(base, infoset).second)
                    separate_squares(base, infoset);
            }
        }
    }

    // Whether the set has a point right after m. If so, the LP has that flow row, and the envelopes
    // have the rest.
    bool is_point(Index m, Index infoset) const {
        const auto is_here = [&](Index point) { return tree_.infoset_of_point[point] == infoset; };
        return std::ranges::any_of(tree_.points_after_sequence[m], is_here);
    }

    Interval interval(Index action) const { return box_[{problem_.action_column(action)}]; }

    // Of the products r(m) x(a), those that are no sequence are known only by the intervals.
    void separate_flow(Index m, Index infoset) {
        Terms at_most{{m, 1}}, at_least{{m, -1}};
        for (Index a = tree_.first_action[infoset]; a < tree_.first_action[infoset + 1]; ++a) {
            const auto [low, high] = interval(a);
            if (const Index s = monomials_.find(m, a, kNone); s == kNone) {
                at_most.emplace_back(m, -low);
                at_least.emplace_back(m, high);
            } else {
                at_most.emplace_back(s, -1);
                at_least.emplace_back(s, 1);
                if (low > 0) require({{s, 1}, {m, -low}});
                if (high < 1) require({{s, -1}, {m, high}});
            }
        }
        require(at_most);
        require(at_least);
    }

    // r(m) times the distances of x(a) and x(b) from their bounds.
    void separate_pair(Index m, Index a, Index b, Index with_b, Index with_both) {
        const Index with_a = monomials_.find(m, a, kNone);
        if (with_a == kNone) return;
        const auto sides = [&](Index action) {
            const auto [low, high] = interval(action);
            return std::array{std::pair(1.0, low), std::pair(-1.0, high)};
        };
        for (const auto& [sign_a, bound_a] : sides(a)) {
            for (const auto& [sign_b, bound_b] : sides(b)) {
                const double sign = sign_a * sign_b;
                if (a == b && (sign_a < 0 || sign_b > 0)) continue;  // a tangent, or seen already
                require({{with_both, sign},
                         {with_a, -sign * bound_b},
                         {with_b, -sign * bound_a},
                         {m, sign * bound_a * bound_b}});
            }
        }
    }

    // r(m) (c + the sum of v(a) x(a))^2 >= 0: for single actions, and for the worst combination.
    void separate_squares(Index m, Index infoset) {
        std::vector<std::pair<Index, Index>> played{{kNone, m}};  // each action, and m times it
        for (Index a = tree_.first_action[infoset]; a < tree_.first_action[infoset + 1]; ++a) {
            const Index s = monomials_.find(m, a, kNone);
            if (s == kNone || values_[s] <= tolerance_) continue;
            const Index square = monomials_.find(s, a, kNone);
            if (square == kNone) continue;
            const double x = values_[s] / std::max(values_[m], values_[s]);
            require({{square, 1}, {s, -2 * x}, {m, x * x}}, kLeastSquareViolation * values_[m]);
            played.emplace_back(a, s);
        }
        std::ranges::stable_sort(played.begin() + 1, played.end(), std::greater<>(),
                                 [&](const auto& item) { return values_[item.second]; });
        const Index size = std::min(count(played), kMostSquared + 1);
        if (size < 3) return;
        Indices products;
        Reals moment_matrix;
        for (Index i = 0; i < size; ++i) {
            for (Index j = 0; j < size; ++j) {
                products.push_back(monomials_.find(played[i].second, played[j].first, kNone));
                if (products.back() == kNone) return;
                moment_matrix.push_back(values_[products.back()]);
            }
        }
        const Reals v = least_eigenvector(std::move(moment_matrix), size);
        Terms terms;
        for (Index k = 0; k < size * size; ++k)
            terms.emplace_back(products[k], v[k / size] * v[k % size]);
        require(terms, kLeastSquareViolation * values_[m]);
    }

    // Adds the row `terms >= 0` if the solution violates it. Each coefficient has been rounded
    // once, and is once more for every term that is added to it; no variable is above 1.
    void require(const Terms& terms, double least_violation = 0) {
        double activity = 0, size = 0;
        for (const auto& [s, coefficient] : terms) {
            activity += coefficient * values_[s];
            size += std::abs(coefficient);
        }
        if (!(activity < -tolerance_ - least_violation)) return;
        auto cut = std::make_shared<Cut>();
        for (const auto& [s, coefficient] : terms) cut->add(s, coefficient);
        cut->error = (count(terms) - count(cut->columns) + 2) * kRounding * size;
        cuts_.push_back(std::move(cut));
    }

    const Problem& problem_;
    const SequenceTree& tree_;
    const Monomials& monomials_;
    const Box& box_;
    RealSpan values_;
    const bool squares_;
    const double tolerance_ = problem_.least_violation();
    std::set<std::pair<Index, Index>> flows_, squared_;  // m and a set, once they are looked at
    Cuts cuts_;
};

}  // namespace

Cuts separate_rlt_cuts(const Problem& problem, const Box& box, RealSpan values, bool squares) {
    return RltSeparator(problem, box, values, squares).run();
}

}  // namespace efgbnb
