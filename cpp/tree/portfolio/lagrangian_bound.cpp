#include "tree/portfolio/lagrangian_bound.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "optim/scheduler.h"
#include "optim/vectorised.h"

namespace efgbnb {
namespace {

// An *item* is a monomial or a constraint. For each: the peak of memory, while two layouts exist,
// and an iteration's effort.
constexpr double kBytesPerItem = 250, kEffortPerItem = 0.02;
// Adding constraints, laying them out and proving a bound take about as long as so many iterations.
constexpr Index kIterationsPerRound = 4;
constexpr Index kShortestRound = 25;
// The first iterations have no constraints. They show what is played, and their regrets steady the
// rest.
constexpr Index kUnconstrainedIterations = 75;
// For so many more, the multipliers are too small to keep the player's plan from profiting by
// violations.
constexpr Index kWarmUpIterations = 75;
// A round adds no more than this fraction of the items, or this many. Play may yet move elsewhere.
constexpr double kGrowth = 0.5, kLeastGrowth = 5000;
// About how far constraints lower the bound, as a fraction of the stakes that they cover.
constexpr double kGainPerStake = 0.05;
// So many items cost little in any game.
constexpr double kFewItems = 1000;
// A multiplier's steps are in proportion to these fractions of its constraint's stake and of its
// own size. Most multipliers stay far below their stakes, where longer steps would be noise; the
// others gather speed.
constexpr double kStepByStake = 0.005, kStepByMultiplier = 0.5;
// AdaGrad's epsilon: a violation that is much smaller takes a shorter first step.
constexpr double kSmallViolation = 1e-3;
// A constraint's stake counts the opponent as playing at random this often, since its play will
// change.
constexpr double kRandomPlay = 0.1;

// A sequence of the opponent takes about a quarter of an item's memory.
Index most_items(const SequenceForm& form, double bytes) {
    return Index(std::min(bytes / kBytesPerItem, 1e8)) - form.opponent.sequences() / 4;
}

// The job ends once it can expect less than this fraction of the gap.
constexpr double kLeastFraction = 0.002;
// It also ends once the distance from its bound to its estimated limit has not fallen by a tenth
// while the iterations trebled, and grew by this many.
constexpr Index kExtraIterations = 500;
// How much of the earlier rounds' fall still counts. It fades while the iterations double.
constexpr double kMemory = 0.75;

}  // namespace

bool LagrangianBound::fits(const SequenceForm& form, double bytes) {
    return most_items(form, bytes) > 1.2 * form.own.sequences();
}

LagrangianBound::Player::Player(const RltRelaxation& rlt) : layers(rlt.tree()), matcher(layers) {
    for (Index constraint = 0; constraint < rlt.constraints(); ++constraint) {
        for (Index term : rlt.terms(constraint))
            place_of_term.push_back(layers.place_of_sequence[term]);
        first_term.push_back(count(place_of_term));
    }
}

LagrangianBound::LagrangianBound(const FastForm& fast, const Stop& stop, double bytes)
    : fast_(fast),
      form_(fast.form),
      stop_(stop),
      rlt_(form_.own, most_items(form_, bytes)),
      opponent_(fast[Seat::kOpponent]) {
    lay_out();
}

LagrangianBound::Round LagrangianBound::run_round() {
    const bool is_behind = iterations_ >= kUnconstrainedIterations && !add_constraints();
    if (stop_.due()) return {0, kInfinity, -kInfinity};
    if (rlt_.constraints() > count(multipliers_)) {
        lay_out();
        weigh_constraints();
    }
    for (Index t = 0; t < count(fixed_plan_); ++t)
        opponent_.plan[opponent_.tree.place_of_sequence[t]] = fixed_plan_[t];
    std::ranges::fill(player_->matcher.plan_sum, 0);
    const Index length = std::max(kShortestRound, iterations_ / 6);
    for (Index k = 0; k < length; ++k) {
        if (stop_.due()) return {0, kInfinity, -kInfinity};
        iterate();
    }
    take_averages();
    Reals average;
    for (const Multiplier& multiplier : multipliers_)
        average.push_back(multiplier.sum / total_weight_);
    const Reals payoffs = form_.payoff_by_own_sequence(opponent_plan_, 1);
    const double upper_bound = rlt_.upper_bound(payoffs, average), value = average_value(payoffs);
    const bool is_early = is_behind || iterations_ < kUnconstrainedIterations + kWarmUpIterations;
    duality_gap_ = is_early ? kInfinity : std::abs(upper_bound - value);
    return {(length + kIterationsPerRound) * (fast_.effort() + kEffortPerItem * rlt_.size()),
            upper_bound, is_early ? -kInfinity : value - kGainPerStake * unconstrained_stake_};
}

// The opponent's average is a valid plan even if multipliers have overflowed.
void LagrangianBound::take_averages() {
    own_plan_.clear();
    const Reals& sum = player_->matcher.plan_sum;
    for (Index place : fast_[Seat::kOwn].place_of_sequence)
        own_plan_.push_back(sum[player_->place_of_form_place[place]] / sum[0]);
    const Reals weight = opponent_.tree.by_sequence(opponent_.plan_sum), even(weight.size(), 1);
    opponent_plan_ =
        fixed_plan_.empty() ? form_.opponent.plan_in_proportion(weight, even) : fixed_plan_;
}

// What the player's average plan earns against a best response. As a rule that is below the limit
// of the bounds: the plan is exploited by more than it gains by violations.
double LagrangianBound::average_value(const Reals& payoffs) const {
    if (!fixed_plan_.empty()) return dot(payoffs, own_plan_);
    return minimise(form_.opponent, form_.payoff_by_opponent_sequence(own_plan_, 0)).utility[0];
}

void LagrangianBound::iterate() {
    const double age = std::max(++iterations_ - kUnconstrainedIterations, 1), weight = age * age;
    auto& [layers, own, place_of_form_place, first_term, place_of_term] = *player_;
    fast_.sequence_payoffs(Seat::kOwn, opponent_.plan, by_form_place_);
    own.payoffs.assign(layers.places(), 0);
    for (Index place = 0; place < count(by_form_place_); ++place)
        own.payoffs[place_of_form_place[place]] += by_form_place_[place];
    for (Index constraint = 0; constraint < count(multipliers_); ++constraint) {
        const double predicted = multipliers_[constraint].predicted;
        own.payoffs[place_of_term[first_term[constraint]]] += predicted;
        for (Index k = first_term[constraint] + 1; k < first_term[constraint + 1]; ++k)
            own.payoffs[place_of_term[k]] -= predicted;
    }
    own.observe(weight);
    update_multipliers(weight);
    if (!fixed_plan_.empty()) return;
    for (Index place = 0; place < count(by_form_place_); ++place)
        by_form_place_[place] = own.plan[place_of_form_place[place]];
    fast_.sequence_payoffs(Seat::kOpponent, by_form_place_, opponent_.payoffs);
    opponent_.observe(weight);
}

void LagrangianBound::update_multipliers(double weight) {
    const auto& [layers, own, place_of_form_place, first_term, place_of_term] = *player_;
    for (Index constraint = 0; constraint < count(multipliers_); ++constraint) {
        double violation = own.plan[place_of_term[first_term[constraint]]];
        for (Index k = first_term[constraint] + 1; k < first_term[constraint + 1]; ++k)
            violation -= own.plan[place_of_term[k]];
        Multiplier& multiplier = multipliers_[constraint];
        multiplier.squared_violations += violation * violation;
        const double scale =
            kStepByStake * multiplier.stake + kStepByMultiplier * std::abs(multiplier.level);
        const double step =
            scale * violation /
            std::sqrt(multiplier.squared_violations + kSmallViolation * kSmallViolation);
        multiplier.level -= step;
        multiplier.predicted = multiplier.level - step;
        multiplier.sum += weight * multiplier.predicted;
    }
    total_weight_ += weight;
}

// Constrains the monomials with most at stake. False if the round's limit on growth stopped it.
bool LagrangianBound::add_constraints() {
    const BackwardInduction stake = stakes(opponent_plan_);
    std::vector<std::pair<double, Index>> wanted;
    double total = 0;
    unconstrained_stake_ = 0;
    for (Index s = 1; s < form_.own.sequences(); ++s) {
        // A choice may win nothing and yet avoid much, so it is its point's stake that counts.
        const Index monomial = rlt_.of_sequence(s);
        const Index point = rlt_.tree().point_of_sequence[monomial];
        const double played = monomial ? own_plan_[s] * stake.utility[stake.choice[point]] : 0;
        if (!(played > 0)) continue;
        total += played;
        if (!rlt_.is_constrained(monomial)) {
            unconstrained_stake_ += played;
            wanted.emplace_back(played, monomial);
        }
    }
    std::ranges::sort(wanted);
    // Less stays unconstrained as the run goes on, and as soon as the present constraints have
    // little left to give.
    const double may_stay = std::min(total / std::sqrt(iterations_), duality_gap_ / kGainPerStake);
    // Up to this size, constraints cost little beside the payoff matrix and the opponent.
    const double cheap = std::max(0.5 * fast_.effort() / kEffortPerItem, kFewItems);
    const double most = rlt_.size() + std::max(kGrowth * rlt_.size(), kLeastGrowth);
    for (Index steps = 1; rlt_.size() < most && (steps % 1024 || !stop_.due()); ++steps) {
        if (rlt_.constrain_next_term()) continue;
        if (wanted.empty() || (unconstrained_stake_ <= may_stay && rlt_.size() > cheap))
            return true;
        rlt_.constrain(wanted.back().second);
        unconstrained_stake_ -= wanted.back().first;
        wanted.pop_back();
    }
    return false;
}

void LagrangianBound::lay_out() {
    const std::unique_ptr<Player> old = std::exchange(player_, std::make_unique<Player>(rlt_));
    const Indices& place_of_monomial = player_->layers.place_of_sequence;
    player_->place_of_form_place.resize(form_.own.sequences());
    for (Index s = 0; s < form_.own.sequences(); ++s)
        player_->place_of_form_place[fast_[Seat::kOwn].place_of_sequence[s]] =
            place_of_monomial[rlt_.of_sequence(s)];
    for (Index monomial = 0; old && monomial < count(old->layers.place_of_sequence); ++monomial) {
        const Index from = old->layers.place_of_sequence[monomial],
                    to = place_of_monomial[monomial];
        player_->matcher.regret[to] = old->matcher.regret[from];
        player_->matcher.choice[to] = old->matcher.choice[from];
    }
}

// A constraint's stake is the largest among the monomials in its sum. A monomial that no payoff
// follows takes the stake of the constraints that it is in.
void LagrangianBound::weigh_constraints() {
    Reals plan = form_.opponent.realization_plan(form_.opponent.uniform_behaviour());
    for (Index t = 0; t < count(plan); ++t)
        plan[t] = std::lerp(opponent_plan_[t], plan[t], kRandomPlay);
    const Reals direct = stakes(plan).utility;
    Reals stake = direct;
    multipliers_.resize(rlt_.constraints());
    for (Index constraint = 0; constraint < rlt_.constraints(); ++constraint) {
        double largest = 0;
        for (Index part : rlt_.terms(constraint).subspan(1))
            largest = std::max(largest, stake[part]);
        for (Index term : rlt_.terms(constraint))
            if (direct[term] == 0) stake[term] = std::max(stake[term], largest);
        multipliers_[constraint].stake = largest;
    }
}

// By monomial, its *stake*: the size of the payoffs that can follow it.
BackwardInduction LagrangianBound::stakes(const Reals& opponent_plan) const {
    Reals size(rlt_.tree().sequences());
    for (Index t = 0; t < form_.opponent.sequences(); ++t)
        for (Index e = form_.first_entry[t]; e < form_.first_entry[t + 1]; ++e)
            size[rlt_.of_sequence(form_.own_sequence_of_entry[e])] +=
                opponent_plan[t] * std::abs(form_.payoff_of_entry[e]);
    return maximise(rlt_.tree(), std::move(size));
}

Scheduler::Slice LagrangianJob::operator()() {
    if (!lagrangian_) lagrangian_ = std::make_shared<LagrangianBound>(fast_, bounds_.stop, bytes_);
    if (!fast_.form.refinement_is_exact()) lagrangian_->fix_opponent_plan(real_plan_());
    const auto [effort, upper_bound, limit_estimate] = lagrangian_->run_round();
    bounds_.prove_upper(upper_bound);
    const double before = std::exchange(upper_bound_, upper_bound);
    const double best_before =
        std::exchange(best_upper_bound_, std::min(best_upper_bound_, upper_bound));
    if (limit_estimate == -kInfinity) return {effort, expected_gain_};

    // The estimate can be too high, so the bound is also expected to fall as it lately has.
    recent_fall_ = kMemory * recent_fall_ + before - upper_bound;
    const double lower = bounds_.lower();
    const double lower_bound =
        std::max(std::min(limit_estimate, upper_bound - recent_fall_), lower);
    const double spread = upper_bound - lower_bound;
    if (spread < 0.9 * least_spread_) {
        least_spread_ = spread;
        reached_ = lagrangian_->iterations();
    }
    const double fraction = reachable_gap_fraction(bounds_, lower_bound, upper_bound);
    if (fraction > kLeastFraction &&
        lagrangian_->iterations() < 3.0 * reached_ + kExtraIterations) {
        const double progress =
            Scheduler::gain_between(best_before - lower, best_upper_bound_ - lower);
        return {.effort = effort,
                .expected_gain = expected_gain_ * std::sqrt(fraction),
                .own_gain = fraction * progress};
    }
    lagrangian_.reset();
    return {effort, 0};
}

}  // namespace efgbnb
