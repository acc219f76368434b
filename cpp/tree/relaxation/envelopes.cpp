#include "tree/relaxation/envelopes.h"

#include <algorithm>
#include <cmath>

#include "common/rounding.h"

namespace efgbnb {
namespace {

// Less probability than this is the LP solver's noise.
constexpr double kNegligibleReach = 1e-11;
// Pairs are formed among a set's most reached points only, as their number grows quadratically.
constexpr Index kPairedPoints = 8;
// A smaller lower bound on r makes a row that the solver cannot tell from one without x.
constexpr double kLeastLowerBound = 1e-6;

class Separator {
  public:
    Separator(const Problem& problem, const Box& box, RealSpan values,
              const EnvelopeOptions& options)
        : problem_(problem),
          tree_(problem.form.own),
          box_(box),
          values_(values),
          options_(options),
          view_(tree_, values) {}

    Cuts run() {
        for (Index infoset = 0; infoset < tree_.infosets(); ++infoset) {
            if (!tree_.forgetful(infoset) || !view_.enter(infoset)) continue;
            const std::size_t before = cuts_.size();
            for (Index point : view_.points) separate_homogeneous({0, {{point, 1.0}}});
            const bool pinned = infoset == options_.pinned_infoset;
            if (view_.error() <= tolerance_ && !pinned) continue;
            if (options_.ratios) separate_ratios();
            // Rows without x are cheaper, so they get their chance first.
            if (cuts_.size() == before || pinned) separate_through_x(pinned);
        }
        return std::move(cuts_);
    }

  private:
    // What one row says about x(a), given the plan: sign * x(a) >= sign * value.
    struct ImpliedBound {
        double value;
        ReachFactor reach{};
        ActionFactor action{};
    };

    ActionFactor side(Index action, double sign) const {
        const Index x = problem_.action_column(action);
        return {action, sign, sign > 0 ? box_.lower()[x] : box_.upper()[x]};
    }

    // r(s) * action factor, in the plan.
    double product(Index point, ActionFactor factor) const {
        return factor.sign * (view_.flow(point, factor.action) - factor.bound * view_.reach(point));
    }

    // With no constant in the reach factor, x drops out of the row.
    void separate_homogeneous(const ReachFactor& reach) {
        for (Index a = view_.first_action; a < view_.end_action; ++a) {
            for (double sign : {1.0, -1.0}) {
                const ActionFactor factor = side(a, sign);
                if (implied(factor)) continue;
                double slack = 0;
                for (const auto& [point, weight] : reach.terms)
                    slack += weight * product(point, factor);
                if (slack < -tolerance_) cuts_.push_back(multiply(problem_, reach, factor));
            }
        }
    }

    // An upper bound that the other actions' lower bounds imply gives no row of its own.
    bool implied(ActionFactor factor) const {
        if (factor.sign > 0) return false;
        double room = 1;
        for (Index a = view_.first_action; a < view_.end_action; ++a)
            if (a != factor.action) room -= box_.lower()[problem_.action_column(a)];
        return factor.bound >= room - 1e-12;
    }

    void separate_ratios() {
        const Index paired = std::min(count(view_.points), kPairedPoints);
        for (Index i = 0; i < paired; ++i) {
            for (Index j = 0; j < i; ++j) {
                Index one = view_.points[i], two = view_.points[j];
                const auto [ratio, swapped] =
                    ratio_of(tree_, tree_.parent_of_point[one], tree_.parent_of_point[two]);
                if (swapped) std::swap(one, two);
                const auto [low, high] = box_[ratio];
                if (low > 0) separate_homogeneous({0, {{one, 1 - low}, {two, -low}}});
                if (high < 1) separate_homogeneous({0, {{one, high - 1}, {two, high}}});
            }
        }
    }

    // Finds the tightest bounds on each x(a) that McCormick's rows imply, from below and from
    // above, and adds the rows behind any that no distribution can meet together.
    void separate_through_x(bool pinned) {
        std::vector<ImpliedBound> floors, ceilings;
        double floor_sum = 0, ceiling_sum = 0;
        for (Index a = view_.first_action; a < view_.end_action; ++a) {
            floors.push_back(implied_bound(a, 1));
            ceilings.push_back(implied_bound(a, -1));
            floor_sum += floors.back().value;
            ceiling_sum += ceilings.back().value;
        }
        const double tolerance = tolerance_ / std::max(view_.reach(view_.points[0]), 1e-2);
        const bool too_much = floor_sum > 1 + tolerance, too_little = ceiling_sum < 1 - tolerance;
        for (Index i = 0; i < count(floors); ++i) {
            const double x = values_[problem_.action_column(view_.first_action + i)];
            const bool crossed = floors[i].value > ceilings[i].value + tolerance;
            if (crossed || too_much || (pinned && floors[i].value > x + tolerance)) add(floors[i]);
            if ((!too_much && (crossed || too_little)) ||
                (pinned && ceilings[i].value < x - tolerance))
                add(ceilings[i]);
        }
    }

    void add(const ImpliedBound& implied_bound) {
        if (!implied_bound.reach.terms.empty())
            cuts_.push_back(multiply(problem_, implied_bound.reach, implied_bound.action));
    }

    ImpliedBound implied_bound(Index action, double sign) const {
        const ActionFactor near = side(action, sign), far = side(action, -sign);
        ImpliedBound best{near.bound};
        const auto beats = [&](double value) { return sign * (value - best.value) > 1e-12; };
        for (Index point : view_.points) {
            const auto [low, high] = box_[{tree_.parent_of_point[point]}];
            if (const double value = near.bound + sign * product(point, near) / high; beats(value))
                best = {value, {high, {{point, -1.0}}}, near};
            if (low < kLeastLowerBound) continue;
            if (const double value = far.bound - sign * product(point, far) / low; beats(value))
                best = {value, {-low, {{point, 1.0}}}, far};
        }
        return best;
    }

    const Problem& problem_;
    const SequenceTree& tree_;
    const Box& box_;
    RealSpan values_;
    const EnvelopeOptions& options_;
    const double tolerance_ = problem_.least_violation();
    InfosetView view_;
    Cuts cuts_;
};

}  // namespace

bool InfosetView::enter(Index infoset) {
    points.clear();
    double total = 0;
    for (Index point : tree_.points_of_infoset[infoset]) {
        if (reach(point) > kNegligibleReach) {
            points.push_back(point);
            total += reach(point);
        }
    }
    if (points.empty()) return false;
    std::ranges::sort(points, {}, [&](Index point) { return std::pair(-reach(point), point); });
    first_action = tree_.first_action[infoset];
    end_action = tree_.first_action[infoset + 1];
    mean_.assign(end_action - first_action, 0);
    for (Index point : points)
        for (Index a = first_action; a < end_action; ++a)
            mean_[a - first_action] += flow(point, a) / total;
    return true;
}

double InfosetView::error(Index point) const {
    double sum = 0;
    for (Index a = first_action; a < end_action; ++a)
        sum += std::abs(flow(point, a) - reach(point) * mean(a));
    return sum / 2;
}

double InfosetView::error() const {
    double sum = 0;
    for (Index point : points) sum += error(point);
    return sum;
}

std::shared_ptr<Cut> multiply(const Problem& problem, const ReachFactor& reach,
                              ActionFactor action) {
    const SequenceTree& tree = problem.form.own;
    auto cut = std::make_shared<Cut>();
    cut->columns.reserve(2 * reach.terms.size() + 1);
    cut->values.reserve(2 * reach.terms.size() + 1);
    double size = std::abs(reach.constant);
    for (const auto& [point, weight] : reach.terms) {
        cut->add(tree.sequence(point, action.action), action.sign * weight);
        cut->add(tree.parent_of_point[point], -action.sign * action.bound * weight);
        size += std::abs(weight);
    }
    cut->add(problem.action_column(action.action), action.sign * reach.constant);
    cut->lower = action.sign * action.bound * reach.constant;
    cut->error = 4 * kRounding * size;
    return cut;
}

Cuts separate_envelopes(const Problem& problem, const Box& box, RealSpan values,
                        const EnvelopeOptions& options) {
    return Separator(problem, box, values, options).run();
}

}  // namespace efgbnb
