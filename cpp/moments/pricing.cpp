#include "moments/pricing.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "first_order/vectorised.h"

namespace efgbnb {
namespace {

// For each moment or tie: the peak of memory, while two layouts exist, and an iteration's effort.
constexpr double kBytesPerItem = 250, kEffortPerItem = 0.02;
// Adding ties, laying them out and proving a bound take about as long as so many iterations.
constexpr Index kIterationsPerRound = 4;
constexpr Index kShortestRound = 25;
// The first iterations have no ties. They show what is played, and their regrets steady the rest.
constexpr Index kUntiedIterations = 75;
// Until so many more, the player's plan still profits from ties that are too cheap.
constexpr Index kSettlingIterations = 75;
// A round adds no more than this share of the items, or this many. Play may yet move elsewhere.
constexpr double kGrowth = 0.5, kLeastGrowth = 5000;
// About what tying gains, as a share of the stakes that it covers.
constexpr double kWorthOfTying = 0.05;
// So many items cost little in any game.
constexpr double kFewItems = 1000;
// Steps are in proportion to these shares of the tie's stake and of the price itself. Most prices
// stay far below their stakes, where longer steps would be noise; the others gather speed.
constexpr double kStepByStake = 0.005, kStepByPrice = 0.5;
// A breach that is much smaller takes a shorter first step.
constexpr double kFaintBreach = 1e-3;
// A tie's stake counts the opponent as playing at random this often, since its play will change.
constexpr double kRandomPlay = 0.1;

// A sequence of the opponent takes about a quarter of an item's memory.
Index most_items(const SequenceForm& form, double bytes) {
    return Index(std::min(bytes / kBytesPerItem, 1e8)) - form.opponent.sequences() / 4;
}

}  // namespace

bool Pricing::fits(const SequenceForm& form, double bytes) {
    return most_items(form, bytes) > 1.2 * form.own.sequences();
}

Pricing::Player::Player(const Moments& moments) : layers(moments.tree()), matcher(layers) {
    for (Index tie = 0; tie < moments.ties(); ++tie) {
        for (Index term : moments.terms(tie))
            place_of_term.push_back(layers.place_of_sequence[term]);
        first_term.push_back(count(place_of_term));
    }
}

Pricing::Pricing(const FastForm& fast, const Stop& stop, double bytes)
    : fast_(fast),
      form_(fast.form),
      stop_(stop),
      moments_(form_.own, most_items(form_, bytes)),
      opponent_(fast[Seat::kOpponent]) {
    lay_out();
}

Pricing::Round Pricing::play() {
    const bool is_behind = iterations_ >= kUntiedIterations && !add_ties();
    if (stop_.due()) return {0, kInfinity, -kInfinity};
    if (moments_.ties() > count(prices_)) {
        lay_out();
        weigh_ties();
    }
    for (Index t = 0; t < count(held_); ++t)
        opponent_.plan[opponent_.tree.place_of_sequence[t]] = held_[t];
    std::ranges::fill(player_->matcher.plan_sum, 0);
    const Index length = std::max(kShortestRound, iterations_ / 6);
    for (Index k = 0; k < length; ++k) {
        if (stop_.due()) return {0, kInfinity, -kInfinity};
        iterate();
    }
    take_averages();
    Reals average;
    for (const Price& price : prices_) average.push_back(price.sum / total_weight_);
    const Reals gain = form_.gain_by_own_sequence(opponent_plan_, 1);
    const double ceiling = moments_.ceiling(gain, average), earned = earnings(gain);
    const bool is_early = is_behind || iterations_ < kUntiedIterations + kSettlingIterations;
    spread_ = is_early ? kInfinity : std::abs(ceiling - earned);
    return {(length + kIterationsPerRound) * (fast_.effort() + kEffortPerItem * moments_.size()),
            ceiling, is_early ? -kInfinity : earned - kWorthOfTying * untied_};
}

// The opponent's is a plan even if prices have overflowed.
void Pricing::take_averages() {
    own_plan_.clear();
    const Reals& sum = player_->matcher.plan_sum;
    for (Index place : fast_[Seat::kOwn].place_of_sequence)
        own_plan_.push_back(sum[player_->place_of_form_place[place]] / sum[0]);
    const Reals weight = opponent_.tree.by_sequence(opponent_.plan_sum), even(weight.size(), 1);
    opponent_plan_ = held_.empty() ? form_.opponent.plan_in_proportion(weight, even) : held_;
}

// What the average plan earns. As a rule it is exploited by more than it gains by breaking ties.
double Pricing::earnings(const Reals& gain) const {
    if (!held_.empty()) return dot(gain, own_plan_);
    return minimise(form_.opponent, form_.gain_by_opponent_sequence(own_plan_, 0)).worth[0];
}

void Pricing::iterate() {
    const double age = std::max(++iterations_ - kUntiedIterations, 1), weight = age * age;
    auto& [layers, own, place_of_form_place, first_term, place_of_term] = *player_;
    fast_.gains(Seat::kOwn, opponent_.plan, by_form_place_);
    own.gain.assign(layers.places(), 0);
    for (Index place = 0; place < count(by_form_place_); ++place)
        own.gain[place_of_form_place[place]] += by_form_place_[place];
    for (Index tie = 0; tie < count(prices_); ++tie) {
        const double asked = prices_[tie].asked;
        own.gain[place_of_term[first_term[tie]]] += asked;
        for (Index k = first_term[tie] + 1; k < first_term[tie + 1]; ++k)
            own.gain[place_of_term[k]] -= asked;
    }
    own.observe(weight);
    move_prices(weight);
    if (!held_.empty()) return;
    for (Index place = 0; place < count(by_form_place_); ++place)
        by_form_place_[place] = own.plan[place_of_form_place[place]];
    fast_.gains(Seat::kOpponent, by_form_place_, opponent_.gain);
    opponent_.observe(weight);
}

void Pricing::move_prices(double weight) {
    const auto& [layers, own, place_of_form_place, first_term, place_of_term] = *player_;
    for (Index tie = 0; tie < count(prices_); ++tie) {
        double breach = own.plan[place_of_term[first_term[tie]]];
        for (Index k = first_term[tie] + 1; k < first_term[tie + 1]; ++k)
            breach -= own.plan[place_of_term[k]];
        Price& price = prices_[tie];
        price.squared_breaches += breach * breach;
        const double scale = kStepByStake * price.stake + kStepByPrice * std::abs(price.level);
        const double step =
            scale * breach / std::sqrt(price.squared_breaches + kFaintBreach * kFaintBreach);
        price.level -= step;
        price.asked = price.level - step;
        price.sum += weight * price.asked;
    }
    total_weight_ += weight;
}

// False if the round's growth did not suffice.
bool Pricing::add_ties() {
    const Induction stake = stakes(opponent_plan_);
    std::vector<std::pair<double, Index>> wanted;
    double total = 0;
    untied_ = 0;
    for (Index s = 1; s < form_.own.sequences(); ++s) {
        // A choice may win nothing and yet avoid much, so it is its point's stake that counts.
        const Index moment = moments_.of_sequence(s);
        const Index point = moments_.tree().point_of_sequence[moment];
        const double played = moment ? own_plan_[s] * stake.worth[stake.choice[point]] : 0;
        if (!(played > 0)) continue;
        total += played;
        if (!moments_.is_tied(moment)) {
            untied_ += played;
            wanted.emplace_back(played, moment);
        }
    }
    std::ranges::sort(wanted);
    // More is tied as the run goes on, and as soon as the present ties have little left to give.
    const double may_stay = std::min(total / std::sqrt(iterations_), spread_ / kWorthOfTying);
    // Up to this size, ties cost little beside the payoff matrix and the opponent.
    const double cheap = std::max(0.5 * fast_.effort() / kEffortPerItem, kFewItems);
    const double most = moments_.size() + std::max(kGrowth * moments_.size(), kLeastGrowth);
    for (Index steps = 1; moments_.size() < most && (steps % 1024 || !stop_.due()); ++steps) {
        if (moments_.tie_a_term()) continue;
        if (wanted.empty() || (untied_ <= may_stay && moments_.size() > cheap)) return true;
        moments_.tie(wanted.back().second);
        untied_ -= wanted.back().first;
        wanted.pop_back();
    }
    return false;
}

void Pricing::lay_out() {
    const std::unique_ptr<Player> old = std::exchange(player_, std::make_unique<Player>(moments_));
    const Indices& place_of_moment = player_->layers.place_of_sequence;
    player_->place_of_form_place.resize(form_.own.sequences());
    for (Index s = 0; s < form_.own.sequences(); ++s)
        player_->place_of_form_place[fast_[Seat::kOwn].place_of_sequence[s]] =
            place_of_moment[moments_.of_sequence(s)];
    for (Index moment = 0; old && moment < count(old->layers.place_of_sequence); ++moment) {
        const Index from = old->layers.place_of_sequence[moment], to = place_of_moment[moment];
        player_->matcher.regret[to] = old->matcher.regret[from];
        player_->matcher.choice[to] = old->matcher.choice[from];
    }
}

// A tie's stake is the largest of its parts'. A moment that no payoff follows has that of the ties
// that it is a term of.
void Pricing::weigh_ties() {
    Reals plan = form_.opponent.realization_plan(form_.opponent.uniform_behaviour());
    for (Index t = 0; t < count(plan); ++t)
        plan[t] = std::lerp(opponent_plan_[t], plan[t], kRandomPlay);
    const Reals direct = stakes(plan).worth;
    Reals stake = direct;
    prices_.resize(moments_.ties());
    for (Index tie = 0; tie < moments_.ties(); ++tie) {
        double largest = 0;
        for (Index part : moments_.terms(tie).subspan(1)) largest = std::max(largest, stake[part]);
        for (Index term : moments_.terms(tie))
            if (direct[term] == 0) stake[term] = std::max(stake[term], largest);
        prices_[tie].stake = largest;
    }
}

// By moment: the size of the payoffs that can follow it.
Induction Pricing::stakes(const Reals& opponent_plan) const {
    Reals size(moments_.tree().sequences());
    for (Index t = 0; t < form_.opponent.sequences(); ++t)
        for (Index e = form_.first_entry[t]; e < form_.first_entry[t + 1]; ++e)
            size[moments_.of_sequence(form_.own_sequence_of_entry[e])] +=
                opponent_plan[t] * std::abs(form_.payoff_of_entry[e]);
    return maximise(moments_.tree(), std::move(size));
}

}  // namespace efgbnb
