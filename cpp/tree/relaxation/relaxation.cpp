#include "tree/relaxation/relaxation.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace efgbnb {
namespace {

// Gains below this are within the LP solver's tolerances.
constexpr double kLeastGain = 1e-10;
// However a solver misbehaves, the rounds of one call end.
constexpr Index kMostSolves = 5000;
// A proved bound this far above the solver's optimum means that the solve went wrong.
constexpr double kSuspicious = 1e-5;
// How many solves a sequence or a cut may go unused before it leaves the model, or a warm start.
constexpr Index kSequenceAgeLimit = 12, kCutAgeLimit = 15, kSavedCutAgeLimit = 4;
// Cuts from squares come one set at a time, so the bound may stand still for so many rounds.
constexpr Index kFlatRoundsOfSquares = 8;
// At a point, columns are added that gain at least this fraction of what the best one does.
constexpr double kWorthAColumn = 0.5;
// Where the value is only a constraint, a response must undercut it by this much, relatively.
constexpr double kResponseSlack = 1e-3;
// Among equal responses, prefer one that is good against play that the LP has yet to try.
constexpr double kTieBreak = 1e-11, kLargestTieGain = 100;

}  // namespace

std::size_t WarmStart::bytes() const {
    // Most cuts are shared with the parent's start; this charges each for a quarter of one.
    constexpr std::size_t kBytesPerSharedCut = 48;
    std::size_t members = others.capacity();
    for (const Support::Saved* saved : {&own, &opponent})
        members += saved->sequences.capacity() + saved->links.capacity();
    return sizeof(WarmStart) + sizeof(BasisEntry) * members +
           (sizeof(HeldCut) + kBytesPerSharedCut) * cuts.capacity();
}

Relaxation::Relaxation(const Problem& problem, const Stop& stop, LpSolver& solver)
    : problem_(problem),
      stop_(stop),
      lp_(problem.rows, problem.columns(), solver),
      own_(problem.form.own, {lp_.columns, 0}, {lp_.rows, problem.flow_row(0)}, true),
      opponent_(problem.form.opponent, {lp_.rows, problem.response_row(0)},
                {lp_.columns, problem.utility_column(0)}, false),
      age_limit_(kSequenceAgeLimit),
      objective_(problem.columns()),
      excess_(problem.form.own.sequences()) {
    const SequenceForm& form = problem.form;
    tie_break_ = form.payoff_by_opponent_sequence(
        form.own.realization_plan(form.own.uniform_behaviour()), 0);
    for (double& payoff : tie_break_)
        payoff = kTieBreak * std::clamp(payoff, -kLargestTieGain, kLargestTieGain);
    lp_.columns.leader[problem.value_column()] = problem.value_column();
    if (problem.merged) own_.merge(problem.monomials);
}

void Relaxation::include(RealSpan own_plan, RealSpan opponent_plan, double threshold) {
    const SequenceForm& form = problem_.form;
    if (!own_.has(0)) own_.preference.assign(own_plan.begin(), own_plan.end());
    for (Index s = 0; s < count(own_plan); ++s)
        if (own_plan[s] > threshold) own_.use(s);
    if (opponent_plan.empty() || !form.refinement_is_exact()) return;
    const std::vector<bool> played = played_responses(form, own_plan, opponent_plan, threshold);
    opponent_.preference.assign(opponent_plan.begin(), opponent_plan.end());
    for (Index t = 0; t < form.opponent.sequences(); ++t)
        if (played[t]) opponent_.use(t);
}

void Relaxation::include_everything() {
    const SequenceForm& form = problem_.form;
    age_limit_ = std::numeric_limits<Index>::max();
    for (Index s = 0; s < form.own.sequences(); ++s) own_.use(s);
    for (Index t = 0; t < form.opponent.sequences() && form.refinement_is_exact(); ++t)
        opponent_.use(t);
}

WarmStart Relaxation::save() const {
    WarmStart start{own_.save(), opponent_.save(), {}, {}, {}};
    for (Index row = problem_.simplex_row(0); row < problem_.response_row(0); ++row)
        if (lp_.rows.leader[row] == row && lp_.rows.status[row] == kBasic)
            start.slack_simplex_rows.push_back(row);
    for (Index j = problem_.action_column(0); j <= problem_.value_column(); ++j)
        if (holds(j)) start.others.push_back({j, lp_.columns.status[j]});
    for (const HeldCut& held : lp_.cuts)
        if (held.age <= kSavedCutAgeLimit) start.cuts.push_back(held);
    start.cuts.shrink_to_fit();
    return start;
}

void Relaxation::load(const WarmStart& start, const Cuts& cuts) {
    const SequenceTree& own = problem_.form.own;
    own_.restore(start.own, age_limit_);
    opponent_.restore(start.opponent, age_limit_);
    std::fill_n(lp_.columns.leader.begin() + problem_.action_column(0), own.actions(), kNone);
    for (const BasisEntry& column : start.others) {
        lp_.columns.leader[column.id] = column.id;
        lp_.columns.status[column.id] = column.status;
    }
    std::fill_n(lp_.rows.status.begin() + problem_.simplex_row(0), own.infosets(), kAtLower);
    for (Index row : start.slack_simplex_rows) lp_.rows.status[row] = kBasic;
    lp_.cuts = start.cuts;
    lp_.basis_edited = true;
    for (const CutPtr& cut : cuts) add_cut(cut);
}

void Relaxation::replace_cuts(const Cuts& cuts) {
    std::map<Index, std::int8_t> status;
    for (const HeldCut& held : lp_.cuts) status[held.cut->tag] = held.status;
    lp_.cuts.clear();
    for (const CutPtr& cut : cuts) add_cut(cut, status.try_emplace(cut->tag, kBasic).first->second);
    lp_.basis_edited = true;
}

void Relaxation::add_cut(const CutPtr& cut, std::int8_t status) {
    // Adds the sequences that can satisfy the cut. Without them it would only force the sequences
    // before them to zero.
    const SequenceTree& own = problem_.form.own;
    for (std::size_t k = 0; k < cut->columns.size(); ++k) {
        const Index s = cut->columns[k];
        if (0 < s && s < own.sequences() && cut->values[k] > 0 &&
            std::ranges::find(cut->columns, own.parent(s)) != cut->columns.end())
            own_.use(s);
    }
    lp_.cuts.push_back({cut, status});
    cuts_changed_ = true;
}

// A set's x columns and simplex row are in the model while a cut or the objective mentions one.
void Relaxation::lay_out_actions() {
    const SequenceTree& own = problem_.form.own;
    std::vector<bool> needed(own.infosets());
    for (const HeldCut& held : lp_.cuts)
        for (Index column : held.cut->columns)
            if (own.sequences() <= column && column < problem_.value_column())
                needed[own.infoset_of_action[column - own.sequences()]] = true;
    for (Index a = 0; a < own.actions(); ++a)
        if (objective_[problem_.action_column(a)] != 0) needed[own.infoset_of_action[a]] = true;
    for (Index infoset = 0; infoset < own.infosets(); ++infoset) {
        const Index row = problem_.simplex_row(infoset);
        const Index first = problem_.action_column(own.first_action[infoset]);
        const bool fresh = needed[infoset] && !holds(first);
        lp_.rows.leader[row] = needed[infoset] ? row : kNone;
        if (fresh) lp_.rows.status[row] = kBasic;
        for (Index j = first; j < first + own.width(infoset); ++j) {
            lp_.columns.leader[j] = needed[infoset] ? j : kNone;
            if (fresh) lp_.columns.status[j] = kAtLower;
        }
    }
}

bool Relaxation::lay_out() {
    const bool cuts = std::exchange(cuts_changed_, false);
    if (cuts) lay_out_actions();
    const bool columns = own_.lay_out(), rows = opponent_.lay_out();
    return cuts || columns || rows;
}

// An aggregated sequence has its leader's bounds, so the latest solution may break its own. This
// gives it its own column, and adds an action where those in the model cannot carry a point's
// reach.
void Relaxation::respect_bounds() {
    if (problem_.merged) return;
    const Reals& upper = upper_;
    const SequenceTree& own = problem_.form.own;
    for (Index point = 0; point < own.points(); ++point) {
        const double reach =
            std::min(values()[own.parent_of_point[point]], upper[own.parent_of_point[point]]);
        if (!own_.has_point(point)) continue;
        double room = 0;
        Index spare = kNone;
        for (Index s = own.first_sequence[point]; s < own.first_sequence[point + 1]; ++s) {
            if (own_.has(s)) {
                room += upper[s];
                if (reach > upper[s] + problem_.tolerance ||
                    std::max(reach, lower_[own.parent_of_point[point]]) <
                        lower_[s] - problem_.tolerance)
                    own_.disaggregate(s);
            } else if (upper[s] > 0 &&
                       (spare == kNone || own_.preference[s] > own_.preference[spare])) {
                spare = s;
            }
        }
        if (spare != kNone && room < reach - problem_.tolerance) own_.use(spare);
    }
}

// False if the intervals of two equivalent sequences do not meet.
bool Relaxation::prepare(RealSpan lower, RealSpan upper, const Goal& goal) {
    const Index value = problem_.value_column();
    std::ranges::fill(objective_, 0);
    objective_[value] = goal.objective.empty() ? 1 : 0;
    for (const auto& [column, cost] : goal.objective) objective_[column] += cost;
    lower_.assign(lower.begin(), lower.end());
    upper_.assign(upper.begin(), upper.end());
    for (Index s = 1; problem_.merged && s < problem_.form.own.sequences(); ++s) {
        const Index first = problem_.monomials.representative(s);
        lower_[first] = std::max(lower_[first], lower[s]);
        upper_[first] = std::min(upper_[first], upper[s]);
        if (lower_[first] > upper_[first]) return false;
    }
    if (!goal.objective.empty())
        lower_[value] = std::clamp(goal.cutoff, lower[value], upper[value]);
    for (Index s = 0; s < problem_.form.own.sequences(); ++s)
        if (lower[s] > 0 || objective_[s] != 0) own_.use(s);
    own_.prune(age_limit_);
    opponent_.prune(age_limit_);
    std::erase_if(lp_.cuts, [](const HeldCut& held) { return held.age > kCutAgeLimit; });
    respect_bounds();
    cuts_changed_ = true;
    lay_out();
    return true;
}

// A multiplier on the row r(s) = r(its representative) moves each sequence's reduced cost to the
// column that they have in common.
void Relaxation::add_equality_multipliers() {
    constexpr std::array kDifference{1.0, -1.0};
    for (Index s = 1; s < problem_.form.own.sequences(); ++s)
        if (const std::array both{s, problem_.monomials.representative(s)}; both[1] != s)
            dual_.add({both, kDifference, 0, 0, 0}, dual_.reduced_costs()[s]);
}

// The solver gives multipliers for the rows in the model. This completes them, from the leaves up,
// with multipliers on flow rows that move whatever an absent column could gain to the sequence
// before it, where it may well be outweighed.
void Relaxation::complete_multipliers() {
    if (problem_.merged) return add_equality_multipliers();
    const SequenceTree& own = problem_.form.own;
    const Reals& reduced = dual_.reduced_costs();
    const auto move_up = [&](Index point, double multiplier) {
        if (multiplier != 0) dual_.add(problem_.rows[problem_.flow_row(point)], multiplier);
    };
    for (Index s = own.sequences(); s-- > 1;)
        if (holds(s) && lp_.columns.leader[s] != s) move_up(own.point_of_sequence[s], reduced[s]);
    // A sequence's excess is its reduced cost in the end, less the part that the solver knew of.
    for (Index s = 0; s < own.sequences(); ++s) {
        const bool is_priced = holds(s) && (reduced[s] > 0 || lower_[s] > 0);
        excess_[s] = is_priced ? -reduced[s] : 0;
    }
    for (Index point = own.points(); point-- > 0;) {
        double most = own_.has_point(point) ? 0 : -kInfinity;
        for (Index s = own.first_sequence[point]; s < own.first_sequence[point + 1]; ++s) {
            excess_[s] = upper_[s] > 0 ? excess_[s] + reduced[s] : -kInfinity;
            most = std::max(most, excess_[s]);
        }
        move_up(point, most);
    }
    own_.preference = excess_;
}

// The response rows' multipliers are a plan of the opponent, but for rounding. The exact plan near
// them gives one row, in which the utility columns cancel.
void Relaxation::add_responses_as_one_row() {
    const SequenceForm& form = problem_.form;
    Reals weight(form.opponent.sequences()), held(weight.size());
    for (Index t = 0; t < count(weight); ++t) {
        weight[t] = std::max(0.0, -lp_.multipliers()[problem_.response_row(t)]);
        held[t] = opponent_.has(t) ? 1 : 1e-100;
    }
    const double total = weight[0];
    const Cut row = response_row(form.opponent.plan_in_proportion(std::move(weight), held));
    dual_.add(row.view(), -total);
}

Reals Relaxation::response() const {
    Reals plan(problem_.form.opponent.sequences());
    for (Index t = 0; t < count(plan); ++t) plan[t] = -lp_.multipliers()[problem_.response_row(t)];
    return plan;
}

double Relaxation::certify(bool ray, bool for_value) {
    const auto start = [&](Index end_row) {
        dual_.reset(ray ? Reals(objective_.size()) : objective_);
        lp_.add_multipliers(dual_, end_row);
    };
    const auto finish = [&] {
        complete_multipliers();
        return for_value && !ray ? dual_.finish_for(problem_.value_column(), lower_, upper_)
                                 : dual_.finish(lower_, upper_);
    };
    start(problem_.rows.size());
    const double bound = finish();
    if (!problem_.form.is_badly_scaled() || !problem_.form.refinement_is_exact()) return bound;
    // The utility columns have intervals as wide as the payoffs, so try to do without them.
    const Reals excess = excess_;
    start(problem_.response_row(0));
    add_responses_as_one_row();
    const double other = finish();
    own_.preference = excess_ = excess;
    return std::min(bound, other);
}

void Relaxation::generate_columns() {
    const SequenceTree& own = problem_.form.own;
    for (Indices open{0}; !open.empty();) {
        const Index before = open.back();
        open.pop_back();
        for (Index point : own.points_after_sequence[before]) {
            const Index first = own.first_sequence[point], end = own.first_sequence[point + 1];
            const double best = *std::max_element(excess_.begin() + first, excess_.begin() + end);
            for (Index s = first; s < end; ++s) {
                if (!(excess_[s] > kLeastGain) || excess_[s] < kWorthAColumn * best) continue;
                if (own_.has(s))
                    open.push_back(s);
                else
                    own_.use(s);
            }
        }
    }
}

void Relaxation::generate_responses(double tolerance) {
    const SequenceForm& form = problem_.form;
    if (!form.refinement_is_exact()) return generate_pure_response(tolerance);
    Reals payoffs = form.payoff_by_opponent_sequence(values(), 0);
    for (Index t = 0; t < count(payoffs); ++t) payoffs[t] += tie_break_[t];
    const BackwardInduction best = minimise(form.opponent, payoffs);
    std::ranges::transform(best.utility, opponent_.preference.begin(), std::negate<>());
    if (best.utility[0] >= values()[problem_.value_column()] - tolerance) return;
    for (Index t = 0; t < count(payoffs); ++t)
        if (!opponent_.has(t)) payoffs[t] = 1e100;
    const BackwardInduction known = minimise(form.opponent, std::move(payoffs));
    // Follows the best response, and also the play that the LP expects of the opponent.
    for (Indices open{0}; !open.empty();) {
        const Index before = open.back();
        open.pop_back();
        for (Index point : form.opponent.points_after_sequence[before]) {
            const Index chosen = best.choice[point];
            if (best.utility[chosen] >= known.utility[known.choice[point]] - kLeastGain) continue;
            for (Index t = form.opponent.first_sequence[point];
                 t < form.opponent.first_sequence[point + 1]; ++t) {
                if (opponent_.has(t) &&
                    (t == chosen || lp_.multipliers()[problem_.response_row(t)] != 0))
                    open.push_back(t);
            }
            opponent_.use(chosen);
        }
    }
}

// The value is at most what one real pure strategy of the opponent leaves.
void Relaxation::generate_pure_response(double tolerance) {
    const SequenceForm& form = problem_.form;
    const double enough =
        values()[problem_.value_column()] - std::max(tolerance, 3 * problem_.tolerance);
    const Response response = best_response(form, values(), stop_, enough);
    if (response.value >= enough) return;
    auto cut = std::make_shared<Cut>(response_row(pure_plan(form.opponent, response.choice)));
    double activity = 0;
    for (Index k = 0; k + 1 < count(cut->columns); ++k)
        activity += std::max(cut->values[k], lp_.least_entry) * values()[cut->columns[k]];
    if (activity < enough + problem_.tolerance) {
        lp_.cuts.push_back({std::move(cut)});
        cuts_changed_ = true;
    }
}

// The value, which is the last entry, is at most what the opponent's plan leaves.
Cut Relaxation::response_row(RealSpan opponent_plan) const {
    const Reals payoffs = problem_.form.payoff_by_own_sequence(opponent_plan, 1);
    Cut row;
    for (Index s = 0; s < count(payoffs); ++s) {
        if (payoffs[s] != 0) {
            row.columns.push_back(s);
            row.values.push_back(payoffs[s]);
        }
    }
    row.columns.push_back(problem_.value_column());
    row.values.push_back(-1);
    return row;
}

double Relaxation::objective_value() const {
    double sum = 0;
    for (Index j = 0; j <= problem_.value_column(); ++j) sum += objective_[j] * values()[j];
    return sum;
}

// Returns whether the model changed.
bool Relaxation::add_rows(const Goal& goal, double tolerance, bool cuts_wanted,
                          const Separator& separate) {
    generate_responses(goal.objective.empty() ? tolerance
                                              : kResponseSlack * (1 + std::abs(goal.cutoff)));
    const bool grew = lay_out();
    if (grew || cuts_wanted)
        for (const CutPtr& cut : separate(values())) add_cut(cut);
    return lay_out() || grew;
}

// One round of row and column generation, after an optimal solve whose proved bound is `bound`.
Relaxation::Round Relaxation::generate(const Goal& goal, double bound, Rounds& rounds,
                                       const Separator& separate) {
    const double reached = objective_value(), size = 1 + std::abs(reached);
    const bool scales_with_gap = goal.objective.empty() && goal.tailing_off > 0;
    const double distance_to_cutoff = scales_with_gap ? std::max(0.0, reached - goal.cutoff) : 1;
    const double tolerance = kLeastGain * size + goal.tailing_off * distance_to_cutoff;
    if (bound > reached + tolerance) generate_columns();
    respect_bounds();
    bool grew = lay_out();

    // Cuts that hardly moved the bound last time are not worth another round. Nor are cuts that the
    // solver's tolerance let it ignore.
    const bool is_flat = std::abs(rounds.last_value - reached) <= tolerance;
    rounds.last_value = reached;
    rounds.flat = is_flat ? rounds.flat + 1 : 0;
    const Index most_flat =
        problem_.form.own_recall == Recall::kAbsentMinded ? kFlatRoundsOfSquares : 0;
    const bool stalled =
        is_flat && ((goal.tailing_off > 0 && rounds.flat > most_flat) || !lp_.pivoted());
    if (rounds.made++ < goal.rounds) grew |= add_rows(goal, tolerance, grew || !stalled, separate);

    if (grew) return Round::kModelGrew;
    return bound <= reached + std::max(tolerance, kSuspicious * size) ? Round::kConverged
                                                                      : Round::kUnexplainedGap;
}

RelaxationResult Relaxation::optimise(RealSpan lower, RealSpan upper, const Goal& goal,
                                      const Separator& separate) {
    if (!prepare(lower, upper, goal)) return {-kInfinity, false};
    const bool for_value = goal.objective.empty();
    const double target = for_value ? goal.cutoff : -kInfinity;
    RelaxationResult result;
    LpMethod method = for_value ? LpMethod::kDual : LpMethod::kPrimal;
    double stop_at = target;
    Rounds rounds;
    bool retried = false;
    for (Index solves = 0; solves < kMostSolves && !stop_.due() && lp_.on_progress(0); ++solves) {
        const LpOutcome outcome =
            lp_.solve(objective_, lower_, upper_, stop_at, std::exchange(method, LpMethod::kDual));
        result.solved = outcome == LpOutcome::kOptimal;
        if (outcome == LpOutcome::kFailed) break;
        own_.tick(values());
        opponent_.tick(RealSpan(lp_.multipliers()).subspan(problem_.response_row(0)));
        const bool ray = outcome == LpOutcome::kInfeasible;
        const double bound = certify(ray, for_value);
        if (ray && bound < 0) return {-kInfinity, false};
        if (!ray) result.bound = std::min(result.bound, bound);
        if (result.bound <= target || effort() > goal.effort_limit) break;

        if (result.solved) {
            const Round round = generate(goal, bound, rounds, separate);
            if (round == Round::kModelGrew) continue;
            if (round == Round::kConverged) break;
        } else {
            generate_columns();
            if (lay_out()) continue;
        }
        // The solver's claim did not survive the check, and no missing column explains that.
        if (outcome == LpOutcome::kUnfinished && stop_at > -kInfinity) {
            stop_at = -kInfinity;
        } else if (!std::exchange(retried, true)) {
            method = LpMethod::kCold;
        } else {
            break;
        }
    }
    return result;
}

}  // namespace efgbnb
