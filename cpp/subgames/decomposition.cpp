#include "subgames/decomposition.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "form/response.h"
#include "rounding.h"

namespace efgbnb {
namespace {

// The LP must stay cheap, and cones in more dimensions narrow too slowly.
constexpr Index kMostInTrunk = 1500, kMostEntries = 8;
// For all cones. There must be room for a few in each subgame.
constexpr double kMostBytes = 300e6, kFewestCones = 8;
// Each subgame is solved to this share of the gap.
constexpr double kTolerance = 0.05;
// The LP's first step in the opponent's plan, or in a price over its stakes. Later ones shrink. The
// terms go only part of the way, which evens out the LP's jumps from corner to corner.
constexpr double kFirstStep = 0.05, kPartOfStep = 0.5;
constexpr Index kCutPatience = 20;
// Cones are split if their error is this share of the largest.
constexpr double kWorthSplitting = 0.5;

Indices first_prices(const Partition& parts) {
    Indices first{parts.trunk.opponent.sequences()};
    for (const Subgame& subgame : parts.subgames)
        first.push_back(first.back() + count(subgame.entries));
    return first;
}

}  // namespace

std::unique_ptr<Decomposition> Decomposition::of(Ledger& ledger, RealSpan opponent_plan,
                                                 LpSolver& solver, double memory_limit) {
    // The plans are those of the opponent's refinement, and the allowances are coarse.
    if (!ledger.form.refinement_is_exact() || ledger.form.is_wide()) return nullptr;
    std::optional<Partition> parts = partition(ledger.form, kMostInTrunk, kMostEntries);
    const auto can_narrow = [](const Subgame& subgame) { return subgame.entries.size() > 1; };
    if (!parts || std::ranges::none_of(parts->subgames, can_narrow)) return nullptr;
    const double most_bytes = std::min(kMostBytes, memory_limit / 4);
    double bytes = 0;
    for (const Subgame& subgame : parts->subgames) bytes += Cones::bytes_of_one(subgame);
    if (kFewestCones * bytes > most_bytes) return nullptr;
    return std::make_unique<Decomposition>(std::move(*parts), ledger, opponent_plan, solver,
                                           most_bytes);
}

Decomposition::Decomposition(Partition parts, Ledger& ledger, RealSpan opponent_plan,
                             LpSolver& solver, double most_bytes)
    : parts_(std::move(parts)),
      trunk_(parts_.trunk),
      ledger_(ledger),
      most_bytes_(most_bytes),
      first_price_(first_prices(parts_)),
      rows_(trunk_rows()),
      lp_(rows_, worth_column(trunk_.own.points()), solver) {
    for (Selection* selection : {&lp_.columns, &lp_.rows})
        for (Index i = 0; i < count(selection->leader); ++i) selection->leader[i] = i;
    for (Index t : parts_.opponent_origin) terms_.push_back(opponent_plan[t]);
    terms_ = trunk_.opponent.plan_in_proportion(terms_, Reals(terms_.size(), 1));
    terms_.resize(first_price_.back());
    for (Index part = 0; part < count(parts_.subgames); ++part) {
        const Cones& cones = cones_.emplace_back(parts_.subgames[part], opponent_plan);
        std::ranges::copy(cones.fair_prices(terms(part).reach), &terms_[price_column(part)]);
    }
}

// The opponent's flow, and for each sequence of the player that its point is worth at least as
// much.
Rows Decomposition::trunk_rows() const {
    const SequenceTree &own = trunk_.own, &opponent = trunk_.opponent;
    Rows rows;
    for (Index point = 0; point < opponent.points(); ++point) {
        rows.term(opponent.parent_of_point[point], -1);
        for (Index t = opponent.first_sequence[point]; t < opponent.first_sequence[point + 1]; ++t)
            rows.term(t, 1);
        rows.close(0, 0);
    }
    std::vector<std::vector<std::pair<Index, double>>> gains(own.sequences());
    for (Index t = 0; t < opponent.sequences(); ++t)
        for (Index e = trunk_.first_entry[t]; e < trunk_.first_entry[t + 1]; ++e)
            gains[trunk_.own_sequence_of_entry[e]].emplace_back(t, trunk_.payoff_of_entry[e]);
    for (Index column = price_column(0); const Subgame& subgame : parts_.subgames)
        for (Index entry : subgame.entries) gains[entry].emplace_back(column++, 1);
    for (Index s = 0; s < own.sequences(); ++s) {
        rows.term(worth_column(own.point_of_sequence[s]), 1);
        for (const auto& [column, gain] : gains[s]) rows.term(column, -gain);
        for (Index point : own.points_after_sequence[s]) rows.term(worth_column(point), -1);
        rows.close(0, kInfinity);
    }
    return rows;
}

Cones::Terms Decomposition::terms(Index part) const {
    Cones::Terms result;
    for (Index gate : parts_.subgames[part].gates) result.reach.push_back(terms_[gate]);
    result.price.assign(terms_.begin() + price_column(part),
                        terms_.begin() + price_column(part + 1));
    return result;
}

// Prices that are raised by a subgame's excess leave it none.
void Decomposition::prove(const Reals& excess) {
    Reals gain = trunk_.gain_by_own_sequence(terms_, 1);
    double size = 0;
    for (double payoff : trunk_.payoff_of_entry) size += std::abs(payoff);
    for (Index part = 0; part < count(cones_); ++part) {
        for (Index column = price_column(part); Index entry : parts_.subgames[part].entries) {
            const double price = terms_[column++] + excess[part];
            gain[entry] += price;
            size += std::abs(price);
        }
    }
    const double roundings = 4.0 + count(terms_) + trunk_.own.sequences();
    latest_ = maximise(trunk_.own, gain).worth[0] + roundings * kRounding * size + kUnderflow;
    bound_ = std::min(bound_, latest_);
    ledger_.prove(bound_);
}

// That play must not earn more than it pays. The tag says which cone it needs.
void Decomposition::add_cut(Index part, const Cones::Outcome& outcome) {
    auto cut = std::make_shared<Cut>();
    for (Index column = price_column(part); double share : outcome.share) cut->add(column++, share);
    for (Index gate = 0; gate < count(outcome.worth); ++gate)
        cut->add(parts_.subgames[part].gates[gate], -outcome.worth[gate]);
    cut->tag = outcome.cone == kNone ? kNone : outcome.cone * count(cones_) + part;
    lp_.cuts.push_back({std::move(cut)});
}

// The best terms within a short step. Each subgame's prices may rise as far as they need to.
void Decomposition::move_terms(const Reals& excess) {
    const Index columns = worth_column(trunk_.own.points()), value = worth_column(kNone);
    const double step = kFirstStep / std::sqrt(1 + steps_);
    Reals objective(columns), lower(columns, -kInfinity), upper(columns, kInfinity);
    objective[value] = -1;
    for (Index t = 0; t < price_column(0); ++t) {
        lower[t] = std::max(0.0, terms_[t] - step);
        upper[t] = std::min(1.0, terms_[t] + step);
    }
    lower[0] = 1;
    for (Index part = 0; part < count(cones_); ++part) {
        const double room = step * cones_[part].stakes();
        for (Index j = price_column(part); j < price_column(part + 1); ++j) {
            lower[j] = terms_[j] - room;
            upper[j] = terms_[j] + room + std::max(0.0, excess[part]);
        }
    }
    std::erase_if(lp_.cuts, [](const HeldCut& held) { return held.idle > kCutPatience; });
    if (lp_.solve(objective, lower, upper, -kInfinity, LpMethod::kDual) != LpOutcome::kOptimal) {
        model_ = bound_;
        return lp_.cuts.clear();
    }
    const Reals& values = lp_.values();
    model_ = values[value];
    for (Index j = 0; j < count(terms_); ++j) terms_[j] += kPartOfStep * (values[j] - terms_[j]);
    const Reals plan(terms_.begin(), terms_.begin() + price_column(0));
    std::ranges::copy(trunk_.opponent.plan_in_proportion(plan, Reals(plan.size(), 1)),
                      terms_.begin());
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
    const double gap = std::min(bound_, ledger_.upper()) - ledger_.lower();
    for (Index part = 0; part < count(cones_); ++part) {
        const double tolerance = kTolerance * gap / count(parts_.subgames[part].entries);
        for (const auto& outcome : cones_[part].improve(terms(part), tolerance, ledger_.stop))
            add_cut(part, outcome);
        excess.push_back(cones_[part].excess(terms(part)));
    }
    prove(excess);
    if (!ledger_.must_stop()) {
        move_terms(excess);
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
