#include "tree/relaxation/box.h"

#include <algorithm>
#include <optional>

#include "common/rounding.h"
#include "tree/relaxation/audit.h"

namespace efgbnb {
namespace {

// A change is passed on only if it takes this fraction of an interval, which ends slow convergence.
constexpr double kWorthPassingOn = 0.01;
// Smaller bounds are treated as zero from below and raised from above, which rules out underflow.
constexpr double kTiny = 1e-100;
// The most steps that ratio_of takes toward the root. The ratio is the same at every step, so
// stopping early is valid. It keeps very deep games from taking quadratic time.
constexpr Index kMostStepsToRoot = 32;

double product_below(double a, double b) { return a * b < kTiny ? 0 : round_down(a * b); }
double product_above(double a, double b) {
    return a == 0 || b == 0 ? 0 : std::max(round_up(a * b), kTiny);
}

// The ratio a / (a + b) from below and from above; 0 / 0 is anything.
double ratio_below(double a, double b) { return a < kTiny ? 0 : round_down(a / (a + b)); }
double ratio_above(double a, double b) { return b < kTiny ? 1 : round_up(a / (a + b)); }

}  // namespace

std::pair<Variable, bool> ratio_of(const SequenceTree& tree, Index first, Index second) {
    for (Index step = 0; step < kMostStepsToRoot && first && second; ++step) {
        if (tree.action_of_sequence[first] != tree.action_of_sequence[second]) break;
        first = tree.parent(first);
        second = tree.parent(second);
    }
    return {{std::min(first, second), std::max(first, second)}, first > second};
}

Box::Box(const Problem& problem)
    : problem_(&problem),
      lower_(problem.lower),
      upper_(problem.upper),
      point_queued_(problem.form.own.points()),
      infoset_queued_(problem.form.own.infosets()) {
    for (Index point : problem.form.own.points_after_sequence[0]) schedule(point);
    propagate();
}

Interval Box::operator[](Variable variable) const {
    const auto [first, second] = variable;
    if (!variable.is_ratio()) return {lower_[first], upper_[first]};
    // The implied interval is left out where it contradicts the stated one: both sequences are then
    // unplayed, and any interval is true of them.
    const auto found = std::ranges::find(ratios_, variable, &Restriction::variable);
    const Interval stated = found == ratios_.end() ? Interval{} : found->interval;
    const Interval both{std::max(stated.lower, ratio_below(lower_[first], upper_[second])),
                        std::min(stated.upper, ratio_above(upper_[first], lower_[second]))};
    return both.width() >= 0 ? both : stated;
}

void Box::restrict(const Restriction& restriction) {
    if (!problem_->audit) return impose(restriction);
    const Box before = *this;
    impose(restriction);
    problem_->audit->narrowed(before, {restriction}, *this);
}

bool Box::propagate() {
    const std::optional<Box> before = problem_->audit ? std::optional(*this) : std::nullopt;
    carry_changes();
    if (before) problem_->audit->narrowed(*before, {}, *this);
    return !empty_;
}

void Box::impose(const Restriction& restriction) {
    const auto [variable, interval] = restriction;
    if (!variable.is_ratio()) return narrow(variable.first, interval.lower, interval.upper);
    const auto found = std::ranges::find(ratios_, variable, &Restriction::variable);
    if (found == ratios_.end()) return ratios_.push_back(restriction);
    const Interval both{std::max(found->interval.lower, interval.lower),
                        std::min(found->interval.upper, interval.upper)};
    if (both.width() >= 0) {
        found->interval = both;
    } else {
        narrow(variable.first, 0, 0);
        narrow(variable.second, 0, 0);
    }
}

void Box::schedule(Index point) {
    if (!point_queued_[point]) {
        point_queued_[point] = true;
        queue_.push_back(point);
    }
}

void Box::narrow(Index column, double lower, double upper) {
    double &low = lower_[column], &high = upper_[column];
    if (lower <= low && upper >= high) return;
    const double width = high - low;
    low = std::max(low, lower);
    high = std::min(high, upper);
    if (low > high) {
        empty_ = true;
        return;
    }
    if (high - low >= (1 - kWorthPassingOn) * width || width < 1e-12) return;
    const SequenceTree& tree = problem_->form.own;
    if (column < tree.sequences()) {
        if (column > 0) schedule(tree.point_of_sequence[column]);
        for (Index point : tree.points_after_sequence[column]) schedule(point);
    } else if (column < problem_->value_column()) {
        const Index infoset = tree.infoset_of_action[column - tree.sequences()];
        if (!infoset_queued_[infoset]) {
            infoset_queued_[infoset] = true;
            queue_.push_back(-1 - infoset);
        }
    }
}

// The columns first..end-1 sum to the column `total`.
void Box::propagate_sum(Index first, Index end, Index total) {
    double least = 0, most = 0;
    for (Index j = first; j < end; ++j) {
        least += lower_[j];
        most += upper_[j];
    }
    const double roundings = (end - first + 2) * kRounding;
    const double low_slack = roundings * (most + lower_[total]);
    const double high_slack = roundings * (least + upper_[total]);
    narrow(total, least * (1 - roundings), most * (1 + roundings));
    for (Index j = first; j < end && !empty_; ++j)
        narrow(j, lower_[total] - (most - upper_[j]) - low_slack,
               upper_[total] - (least - lower_[j]) + high_slack);
}

void Box::propagate_products(Index point) {
    const SequenceTree& tree = problem_->form.own;
    const Index r = tree.parent_of_point[point];
    for (Index s = tree.first_sequence[point]; s < tree.first_sequence[point + 1] && !empty_; ++s) {
        const Index x = problem_->action_column(tree.action_of_sequence[s]);
        narrow(s, product_below(lower_[r], lower_[x]), product_above(upper_[r], upper_[x]));
        for (const auto& [factor, other] : {std::pair(r, x), std::pair(x, r)}) {
            if (lower_[s] >= kTiny && upper_[other] > 0)
                narrow(factor, round_down(lower_[s] / upper_[other]), 1);
            if (lower_[other] >= kTiny) narrow(factor, 0, round_up(upper_[s] / lower_[other]));
        }
    }
}

void Box::propagate_ratios() {
    for (const auto& [variable, ratio] : ratios_) {
        const auto [first, second] = variable;
        if (ratio.lower >= kTiny) {
            const double odds = round_up((1 - ratio.lower) / ratio.lower);  // r2 <= odds r1
            narrow(second, 0, product_above(odds, upper_[first]));
            if (odds > 0) narrow(first, product_below(lower_[second], 1 / odds), 1);
        }
        if (ratio.upper < 1) {
            const double odds = round_up(ratio.upper / (1 - ratio.upper));  // r1 <= odds r2
            narrow(first, 0, product_above(odds, upper_[second]));
            if (odds >= kTiny) narrow(second, product_below(lower_[first], 1 / odds), 1);
        }
    }
}

void Box::carry_changes() {
    const SequenceTree& tree = problem_->form.own;
    const std::size_t most_steps = 8 * std::size_t(tree.points() + tree.infosets());
    propagate_ratios();
    for (std::size_t next = 0; next < queue_.size(); ++next) {
        const Index item = queue_[next],
                    infoset = item < 0 ? -1 - item : tree.infoset_of_point[item];
        (item < 0 ? infoset_queued_[infoset] : point_queued_[item]) = false;
        if (empty_ || next > most_steps) continue;
        if (item >= 0) {
            propagate_sum(tree.first_sequence[item], tree.first_sequence[item + 1],
                          tree.parent_of_point[item]);
            if (tree.forgetful(infoset)) propagate_products(item);
        } else {
            // Column 0, the empty sequence, is always 1.
            propagate_sum(problem_->action_column(tree.first_action[infoset]),
                          problem_->action_column(tree.first_action[infoset + 1]), 0);
            for (Index point : tree.points_of_infoset[infoset]) schedule(point);
        }
        if (next + 1 == queue_.size() && !empty_) propagate_ratios();
    }
    queue_.clear();
}

}  // namespace efgbnb
