#include "tree/subgames/decomposition.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/rounding.h"
#include "tree/form/best_response.h"

namespace efgbnb {
namespace {

// The LP must stay cheap, and cones in more dimensions narrow too slowly.
constexpr Index kMostInTrunk = 1500, kMostEntries = 8;
// For all cones. There must be room for a few in each subgame.
constexpr double kMostBytes = 300e6, kFewestCones = 8;
// Each subgame is solved to this fraction of the gap.
constexpr double kTolerance = 0.05;
// The LP's trust region: its first step in the opponent's plan, or in a price over its stakes.
// Later ones shrink. The boundary goes only part of the way, which evens out the LP's jumps from
// corner to corner.
constexpr double kFirstStep = 0.05, kPartOfStep = 0.5;
constexpr Index kCutAgeLimit = 20;
// Cones are split if their error is this fraction of the largest.
constexpr double kWorthSplitting = 0.5;

Indices first_prices(const Partition& parts) {
    Indices first{parts.trunk.opponent.sequences()};
    for (const Subgame& subgame : parts.subgames)
        first.push_back(first.back() + count(subgame.entries));
    return first;
}

}  // namespace

std::unique_ptr<Decomposition> Decomposition::of(Incumbent& incumbent, RealSpan opponent_plan,
                                                 LpSolver& solver, double memory_limit) {
    // The plans are those of the opponent's refinement, and the allowances are coarse.
    if (!incumbent.form.refinement_is_exact() || incumbent.form.is_badly_scaled()) return nullptr;
    std::optional<Partition> parts = partition(incumbent.form, kMostInTrunk, kMostEntries);
    const auto can_narrow = [](const Subgame& subgame) { return subgame.entries.size() > 1; };
    if (!parts || std::ranges::none_of(parts->subgames, can_narrow)) return nullptr;
    const double most_bytes = std::min(kMostBytes, memory_limit / 4);
    double bytes = 0;
    for (const Subgame& subgame : parts->subgames) bytes += Cones::bytes_of_one(subgame);
    if (kFewestCones * bytes > most_bytes) return nullptr;
    return std::make_unique<Decomposition>(std::move(*parts), incumbent, opponent_plan, solver,
                                           most_bytes);
}

Decomposition::Decomposition(Partition parts, Incumbent& incumbent, RealSpan opponent_plan,
                             LpSolver& solver, double most_bytes)
    : parts_(std::move(parts)),
      trunk_(parts_.trunk),
      incumbent_(incumbent),
      most_bytes_(most_bytes),
      first_price_(first_prices(parts_)),
      rows_(trunk_rows()),
      lp_(rows_, utility_column(trunk_.own.points()), solver) {
    for (Selection* selection : {&lp_.columns, &lp_.rows})
        for (Index i = 0; i < count(selection->leader); ++i) selection->leader[i] = i;
    for (Index t : parts_.opponent_origin) boundary_.push_back(opponent_plan[t]);
    boundary_ = trunk_.opponent.plan_in_proportion(boundary_, Reals(boundary_.size(), 1));
    boundary_.resize(first_price_.back());
    for (Index part = 0; part < count(parts_.subgames); ++part) {
        const Cones& cones = cones_.emplace_back(parts_.subgames[part], opponent_plan);
        std::ranges::copy(cones.fair_prices(boundary(part).reach), &boundary_[price_column(part)]);
    }
}

// The opponent's flow rows, and a best-response row for each sequence of the player.
Rows Decomposition::trunk_rows() const {
    const SequenceTree &own = trunk_.own, &opponent = trunk_.opponent;
    Rows rows;
    for (Index point = 0; point < opponent.points(); ++point) {
        rows.term(opponent.parent_of_point[point], -1);
        for (Index t = opponent.first_sequence[point]; t < opponent.first_sequence[point + 1]; ++t)
            rows.term(t, 1);
        rows.close(0, 0);
    }
    std::vector<std::vector<std::pair<Index, double>>> payoffs_by_part(own.sequences());
    for (Index t = 0; t < opponent.sequences(); ++t)
        for (Index e = trunk_.first_entry[t]; e < trunk_.first_entry[t + 1]; ++e)
            payoffs_by_part[trunk_.own_sequence_of_entry[e]].emplace_back(
                t, trunk_.payoff_of_entry[e]);
    for (Index column = price_column(0); const Subgame& subgame : parts_.subgames)
        for (Index entry : subgame.entries) payoffs_by_part[entry].emplace_back(column++, 1);
    for (Index s = 0; s < own.sequences(); ++s) {
        rows.term(utility_column(own.point_of_sequence[s]), 1);
        for (const auto& [column, payoff] : payoffs_by_part[s]) rows.term(column, -payoff);
        for (Index point : own.points_after_sequence[s]) rows.term(utility_column(point), -1);
        rows.close(0, kInfinity);
    }
    return rows;
}

Cones::Boundary Decomposition::boundary(Index part) const {
    Cones::Boundary result;
    for (Index opponent_entry : parts_.subgames[part].opponent_entries)
        result.reach.push_back(boundary_[opponent_entry]);
    result.price.assign(boundary_.begin() + price_column(part),
                        boundary_.begin() + price_column(part + 1));
    return result;
}

// Prices that are raised by a subgame's excess leave it none.
void Decomposition::prove(const Reals& excess) {
    Reals payoffs = trunk_.payoff_by_own_sequence(boundary_, 1);
    double size = 0;
    for (double payoff : trunk_.payoff_of_entry) size += std::abs(payoff);
    for (Index part = 0; part < count(cones_); ++part) {
        for (Index column = price_column(part); Index entry : parts_.subgames[part].entries) {
            const double price = boundary_[column++] + excess[part];
            payoffs[entry] += price;
            size += std::abs(price);
        }
    }
    const double roundings = 4.0 + count(boundary_) + trunk_.own.sequences();
    latest_ = maximise(trunk_.own, payoffs).utility[0] + roundings * kRounding * size + kUnderflow;
    bound_ = std::min(bound_, latest_);
    incumbent_.prove_upper(bound_);
}

// The cut says that this play must not earn more than it pays. Its tag names the play's cone.
void Decomposition::add_cut(Index part, const Cones::Outcome& outcome) {
    auto cut = std::make_shared<Cut>();
    for (Index column = price_column(part); double entry_reach : outcome.entry_reach)
        cut->add(column++, entry_reach);
    for (Index opponent_entry = 0; opponent_entry < count(outcome.utility); ++opponent_entry)
        cut->add(parts_.subgames[part].opponent_entries[opponent_entry],
                 -outcome.utility[opponent_entry]);
    cut->tag = outcome.cone == kNone ? kNone : outcome.cone * count(cones_) + part;
    lp_.cuts.push_back({std::move(cut)});
}

// Moves toward the best boundary within the trust region. Each subgame's prices may rise as far as
// they need to.
void Decomposition::move_boundary(const Reals& excess) {
    const Index columns = utility_column(trunk_.own.points()), value = utility_column(kNone);
    const double step = kFirstStep / std::sqrt(1 + steps_);
    Reals objective(columns), lower(columns, -kInfinity), upper(columns, kInfinity);
    objective[value] = -1;
    for (Index t = 0; t < price_column(0); ++t) {
        lower[t] = std::max(0.0, boundary_[t] - step);
        upper[t] = std::min(1.0, boundary_[t] + step);
    }
    lower[0] = 1;
    for (Index part = 0; part < count(cones_); ++part) {
        const double room = step * cones_[part].stakes();
        for (Index j = price_column(part); j < price_column(part + 1); ++j) {
            lower[j] = boundary_[j] - room;
            upper[j] = boundary_[j] + room + std::max(0.0, excess[part]);
        }
    }
    std::erase_if(lp_.cuts, [](const HeldCut& held) { return held.age > kCutAgeLimit; });
    if (lp_.solve(objective, lower, upper, -kInfinity, LpMethod::kDual) != LpOutcome::kOptimal) {
        model_ = bound_;
        return lp_.cuts.clear();
    }
    const Reals& values = lp_.values();
    model_ = values[value];
    for (Index j = 0; j < count(boundary_); ++j)
        boundary_[j] += kPartOfStep * (values[j] - boundary_[j]);
    const Reals plan(boundary_.begin(), boundary_.begin() + price_column(0));
    std::ranges::copy(trunk_.opponent.plan_in_proportion(plan, Reals(plan.size(), 1)),
                      boundary_.begin());
}

// The cones that the LP's player uses, and in which it gains most from being told the ray.
void Decomposition::split() {
    std::map<Index, double> error;
    for (const HeldCut& held : lp_.cuts)
        if (const Index tag = held.cut->tag; tag != kNone)
            error[tag] += held.weight * cones_[tag % count(cones_)].error(tag / count(cones_));
    double most = 0, total = 0, bytes = 0;
    for (const auto& [tag, amount] : error) {
        most = std::max(most, amount);
        total += std::max(0.0, amount);
    }
    for (Index part = 0; part < count(cones_); ++part)
        bytes += cones_[part].size() * Cones::bytes_of_one(parts_.subgames[part]);
    // More cones do not help while the bound is far from what the present ones allow.
    if (bytes > most_bytes_ || total < latest_ - model_) return;
    for (const auto& [tag, amount] : error) {
        if (amount <= kWorthSplitting * most) continue;
        cones_[tag % count(cones_)].split(tag / count(cones_));
        std::erase_if(lp_.cuts,
                      [split = tag](const HeldCut& held) { return held.cut->tag == split; });
    }
}

double Decomposition::step() {
    const double before = effort();
    Reals excess;  // by subgame
    const double gap = std::min(bound_, incumbent_.upper()) - incumbent_.lower();
    for (Index part = 0; part < count(cones_); ++part) {
        const double tolerance = kTolerance * gap / count(parts_.subgames[part].entries);
        for (const auto& outcome : cones_[part].improve(boundary(part), tolerance, incumbent_.stop))
            add_cut(part, outcome);
        excess.push_back(cones_[part].excess(boundary(part)));
    }
    prove(excess);
    if (!incumbent_.must_stop()) {
        move_boundary(excess);
        split();
    }
    ++steps_;
    return effort() - before;
}

double Decomposition::effort() const {
    double sum = lp_.effort();
    for (const Cones& cones : cones_) sum += cones.effort();
    return sum;
}

}  // namespace efgbnb
