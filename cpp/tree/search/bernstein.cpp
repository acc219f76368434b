// A set with n actions has n - 1 axes: axis j is the chance of action j, given none before it. Each
// monomial is then a product over the axes of t^taken (1 - t)^passed.
#include "tree/search/bernstein.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "common/rounding.h"

namespace efgbnb {
namespace {

constexpr double kMostCoefficients = 1 << 18;
// For the boxes that are open, and the coefficients of all that are ever made.
constexpr double kMostBytes = 100e6, kMostWork = 1 << 26;
// So that every corner is a double.
constexpr double kNarrowestCell = 0x1p-40;

struct Axis {
    Index action, degree = 0;
    Index stride = 1;  // between its coefficients; the first axis has the longest
};

struct Term {
    std::vector<std::pair<Index, Index>> powers;  // by axis: taken and passed
    double payoff, size;
};

struct Cell {
    Reals coefficients, corner, width;  // the last two by axis
    double bound = 0, roundings = 0;
};

class Subdivision {
  public:
    Subdivision(Incumbent& incumbent, const Monomials& monomials)
        : incumbent_(incumbent), tree_(incumbent.form.own), monomials_(monomials) {}

    // False if the basis is too large.
    bool set_up() {
        for (Index a = 0; a < tree_.actions(); ++a)
            if (a + 1 < tree_.first_action[tree_.infoset_of_action[a] + 1]) axes_.push_back({a});
        if (axes_.empty() || std::ldexp(1, count(axes_)) > kMostCoefficients) return false;
        const Reals payoffs = incumbent_.form.payoff_by_own_sequence(Reals{1}, 1);
        for (Index s = 0; s < tree_.sequences(); ++s) {
            if (monomials_.degree(s) > Monomials::kHighestDegree) return false;
            if (monomials_.representative(s) != s) continue;
            Term term{powers(s), 0, 0};
            for (Index equivalent : monomials_.equivalents(s)) {
                term.payoff += payoffs[equivalent];
                term.size += std::abs(payoffs[equivalent]);
            }
            if (term.size > 0) terms_.push_back(std::move(term));
        }
        for (Index k = count(axes_); k-- > 0;) {
            for (const Term& term : terms_)
                axes_[k].degree =
                    std::max(axes_[k].degree, term.powers[k].first + term.powers[k].second);
            axes_[k].stride = size_;
            if (double(size_) * (axes_[k].degree + 1) > kMostCoefficients) return false;
            size_ *= axes_[k].degree + 1;
        }
        std::ranges::sort(terms_, {}, &Term::powers);
        return true;
    }

    void run(double most_bytes) {
        // No coefficient is a sum of more terms than there are sequences, each with one weight for
        // each axis. The same sums over the payoffs' sizes bound every later coefficient's terms.
        largest_ = std::ranges::max(expand(terms_, 0, &Term::size));
        Cell whole;
        whole.coefficients = expand(terms_, 0, &Term::payoff);
        whole.corner.resize(axes_.size());
        whole.width.assign(axes_.size(), 1);
        whole.roundings = tree_.sequences();
        for (const Axis& axis : axes_) whole.roundings += 2 * axis.degree + 2;
        push(std::move(whole));
        const double bytes = sizeof(Cell) + 8.0 * (size_ + 2 * axes_.size() + 6);
        for (double work = 0; work < kMostWork; work += 2 * size_ + 1000) {
            incumbent_.prove_upper(heap_.empty() ? dropped_
                                                 : std::max(dropped_, heap_.front().bound));
            if (heap_.empty() || incumbent_.must_stop() ||
                double(heap_.size() + 1) * bytes > most_bytes)
                return;
            std::ranges::pop_heap(heap_, {}, &Cell::bound);
            Cell cell = std::move(heap_.back());
            heap_.pop_back();
            const std::optional<Index> axis = most_curved(cell);
            if (!axis) return;
            push(halve(cell, *axis));
            push(std::move(cell));
        }
    }

  private:
    std::vector<std::pair<Index, Index>> powers(Index sequence) const {
        std::vector<std::pair<Index, Index>> result(axes_.size());
        for (Index a : monomials_.factors(sequence)) {
            for (Index k = 0; k < count(axes_); ++k) {
                const Index axis_action = axes_[k].action;
                if (tree_.infoset_of_action[axis_action] != tree_.infoset_of_action[a]) continue;
                result[k].first += axis_action == a;
                result[k].second += axis_action < a;
            }
        }
        return result;
    }

    // The coefficients, over the axes from k on, of terms that agree on the earlier ones. The
    // weight of t^p (1 - t)^q at i is the chance of drawing p white balls and then q black ones,
    // without replacement, from an urn of `degree` balls of which i are white.
    Reals expand(std::span<const Term> terms, Index k, double Term::* amount) const {
        if (k == count(axes_)) {
            Reals sum{0};
            for (const Term& term : terms) sum[0] += term.*amount;
            return sum;
        }
        const auto [action, degree, stride] = axes_[k];
        Reals result(std::size_t(stride) * (degree + 1));
        while (!terms.empty()) {
            const auto [taken, passed] = terms[0].powers[k];
            const auto differs = [&](const Term& t) { return t.powers[k] != terms[0].powers[k]; };
            const std::size_t alike = std::ranges::find_if(terms, differs) - terms.begin();
            const Reals rest = expand(terms.first(alike), k + 1, amount);
            terms = terms.subspan(alike);
            for (Index i = taken; i <= degree - passed; ++i) {
                double weight = 1;
                for (Index n = 0; n < taken + passed; ++n)
                    weight *= double(n < taken ? i - n : degree - i - (n - taken)) / (degree - n);
                for (Index j = 0; j < stride; ++j) result[i * stride + j] += weight * rest[j];
            }
        }
        return result;
    }

    void push(Cell cell) {
        const auto highest = std::ranges::max_element(cell.coefficients);
        cell.bound = round_up(*highest + cell.roundings * kRounding * largest_) + kUnderflow;
        if (cell.bound > incumbent_.lower())
            offer(cell, Index(highest - cell.coefficients.begin()));
        if (cell.bound <= incumbent_.cutoff()) {
            dropped_ = std::max(dropped_, cell.bound);
            return;
        }
        heap_.push_back(std::move(cell));
        std::ranges::push_heap(heap_, {}, &Cell::bound);
    }

    // The corner that is nearest to a coefficient, if it beats the incumbent.
    void offer(const Cell& cell, Index place) {
        Reals behaviour(tree_.actions(), 1);
        Index corner = 0;
        for (Index k = 0; k < count(axes_); ++k) {
            const auto [action, degree, stride] = axes_[k];
            const bool far = 2 * (place / stride % (degree + 1)) > degree;
            const double t = cell.corner[k] + far * cell.width[k];
            corner += far * degree * stride;
            behaviour[action + 1] = behaviour[action] * (1 - t);
            behaviour[action] *= t;
        }
        const double value = cell.coefficients[corner];
        if (value > std::max(incumbent_.lower(), offered_)) {
            offered_ = value;
            incumbent_.offer(behaviour);
        }
    }

    // A bound's excess is at most the sum over the axes of the degree times the second difference.
    std::optional<Index> most_curved(const Cell& cell) const {
        std::optional<Index> chosen;
        double most = kRounding * largest_;
        for (Index k = 0; k < count(axes_); ++k) {
            const auto [action, degree, stride] = axes_[k];
            const Reals& c = cell.coefficients;
            for (Index line = 0; line < size_ && cell.width[k] > kNarrowestCell;
                 line += stride * (degree + 1)) {
                for (Index i = line + stride; i < line + degree * stride; ++i) {
                    const double bend = degree * std::abs(c[i - stride] - 2 * c[i] + c[i + stride]);
                    if (bend > most) {
                        most = bend;
                        chosen = k;
                    }
                }
            }
        }
        return chosen;
    }

    // De Casteljau's averaging. The cell becomes its upper half, and the lower one is returned.
    Cell halve(Cell& cell, Index k) const {
        const auto [action, degree, stride] = axes_[k];
        cell.width[k] /= 2;
        cell.roundings += degree;
        Cell lower = cell;
        cell.corner[k] += cell.width[k];
        for (Index line = 0; line < size_; line += stride * (degree + 1)) {
            double* c = cell.coefficients.data() + line;
            for (Index round = 1; round <= degree; ++round) {
                for (Index i = 0; i < (degree + 1 - round) * stride; ++i)
                    c[i] = (c[i] + c[i + stride]) / 2;
                std::copy_n(c, stride, lower.coefficients.data() + line + round * stride);
            }
        }
        return lower;
    }

    Incumbent& incumbent_;
    const SequenceTree& tree_;
    const Monomials& monomials_;
    std::vector<Axis> axes_;
    std::vector<Term> terms_;
    // A strategy is in one of these cells, or guarantees at most `dropped_`.
    std::vector<Cell> heap_;
    double dropped_ = -kInfinity;
    Index size_ = 1;
    double largest_ = 0, offered_ = -kInfinity;
};

}  // namespace

void bound_by_bernstein(Incumbent& incumbent, const Monomials& monomials, double memory_limit) {
    if (incumbent.form.opponent.sequences() > 1 || incumbent.must_stop()) return;
    if (Subdivision subdivision(incumbent, monomials); subdivision.set_up())
        subdivision.run(std::min(kMostBytes, memory_limit));
}

}  // namespace efgbnb
