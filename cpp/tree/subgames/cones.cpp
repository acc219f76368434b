#include "tree/subgames/cones.h"

#include <algorithm>
#include <cmath>

#include "common/rounding.h"
#include "optim/vectorised.h"
#include "tree/form/best_response.h"

namespace efgbnb {
namespace {

// The iterations of one visit to a cone, and the most visits that each gets in one call.
constexpr Index kIterations = 16, kMostVisits = 3;
// The boundary keeps moving, so at each visit the average keeps only this fraction of its weight.
constexpr double kAverageKept = 0.3;
// Up to this many halvings, the rays are exact in double precision.
constexpr Index kDeepest = 50;

}  // namespace

double profit(const Cones::Outcome& outcome, const Cones::Boundary& boundary) {
    return dot(outcome.utility, boundary.reach) - dot(outcome.entry_reach, boundary.price);
}

Cones::Cones(const Subgame& subgame, RealSpan opponent_plan)
    : subgame_(subgame),
      form_(subgame.form),
      fast_(form_),
      entries_(count(subgame.entries)),
      opponent_entry_of_place_(form_.opponent.sequences()),
      stakes_(fast_.stakes(Seat::kOwn).back()) {
    const Layers &own = fast_[Seat::kOwn], &opponent = fast_[Seat::kOpponent];
    for (Index s : subgame.copies) places_.push_back(own.place_of_sequence[s]);
    for (double payoff : form_.payoff_of_entry) size_ += std::abs(payoff);
    Reals weight(opponent.places());
    for (Index t = 1; t < opponent.places(); ++t) {
        opponent_entry_of_place_[opponent.place_of_sequence[t]] =
            subgame.opponent_entry_of_sequence[t];
        weight[t] = opponent_plan[subgame.opponent_origin[t]];
    }
    Cone all(own, opponent);
    all.rays.resize(entries_ * entries_);
    for (Index entry = 0; entry < entries_; ++entry) all.rays[entry * entries_ + entry] = 1;
    store_payoffs(all, form_.opponent.plan_in_proportion(weight, Reals(weight.size(), 1)));
    cones_.push_back(std::move(all));
}

// Turns a plan by ray into one by entry, or payoffs by entry into payoffs by ray.
void Cones::mix(const Cone& cone, const Indices& copies, bool to_entries, const Reals& from,
                Reals& to) const {
    const Index across = to_entries ? 1 : entries_, along = to_entries ? entries_ : 1;
    to.resize(from.size());
    to[0] = from[0];
    for (const Index* copy = copies.data(); copy != copies.data() + copies.size();
         copy += entries_) {
        for (Index i = 0; i < entries_; ++i) {
            double sum = 0;
            for (Index j = 0; j < entries_; ++j)
                sum += cone.rays[i * across + j * along] * from[copy[j]];
            to[copy[i]] = sum;
        }
    }
}

void Cones::match_regrets(Cone& cone, const Boundary& boundary) {
    for (RegretMatcher* side : {&cone.own, &cone.opponent})
        for (double& weight : side->plan_sum) weight *= kAverageKept;
    Reals reached(cone.opponent.plan.size()), by_entry;
    for (Index iteration = 0; iteration < kIterations; ++iteration) {
        for (Index t = 1; t < count(reached); ++t)
            reached[t] = boundary.reach[opponent_entry_of_place_[t]] * cone.opponent.plan[t];
        fast_.sequence_payoffs(Seat::kOwn, reached, by_entry);
        for (Index entry = 0; entry < entries_; ++entry)
            by_entry[places_[entry]] -= boundary.price[entry];
        mix(cone, places_, false, by_entry, cone.own.payoffs);
        cone.own.observe(1);
        mix(cone, places_, true, cone.own.plan, by_entry);
        fast_.sequence_payoffs(Seat::kOpponent, by_entry, cone.opponent.payoffs);
        cone.opponent.observe(1);
    }
    cone.opponent.payoffs = Reals();
    cone.opponent.prediction = Reals();
    store_payoffs(cone, cone.opponent.plan_in_proportion_to(cone.opponent.plan_sum));
    effort_ += (kIterations + 4) * (fast_.effort() + 0.004 * entries_ * count(places_));
}

void Cones::store_payoffs(Cone& cone, const Reals& opponent_plan) const {
    const std::size_t sequences = form_.own.sequences();
    cone.payoffs_by_opponent_entry.assign(subgame_.opponent_entries.size() * sequences, 0);
    for (Index t = 1; t < count(opponent_plan); ++t) {
        double* payoffs =
            &cone.payoffs_by_opponent_entry[subgame_.opponent_entry_of_sequence[t] * sequences];
        for (Index e = form_.first_entry[t]; e < form_.first_entry[t + 1]; ++e)
            payoffs[form_.own_sequence_of_entry[e]] += opponent_plan[t] * form_.payoff_of_entry[e];
    }
}

Reals Cones::utility_of_rays(const Cone& cone, const Reals& reach) const {
    Reals by_entry(form_.own.sequences()), by_ray;
    for (std::size_t theirs = 0; theirs < reach.size(); ++theirs)
        for (std::size_t s = 0; s < by_entry.size(); ++s)
            by_entry[s] +=
                reach[theirs] * cone.payoffs_by_opponent_entry[theirs * by_entry.size() + s];
    mix(cone, subgame_.copies, false, by_entry, by_ray);
    const BackwardInduction best = maximise(form_.own, std::move(by_ray));
    return {best.utility.begin() + 1, best.utility.begin() + 1 + entries_};
}

Reals Cones::fair_prices(const Reals& reach) const { return utility_of_rays(cones_[0], reach); }

void Cones::update_excess(Cone& cone, const Boundary& boundary) {
    Reals excess = utility_of_rays(cone, boundary.reach);
    for (Index k = 0; k < count(cone.rays); ++k)
        excess[k / entries_] -= cone.rays[k] * boundary.price[k % entries_];
    cone.excess = std::ranges::max(excess);
    effort_ +=
        1 + 0.001 * count(cone.payoffs_by_opponent_entry) + 0.004 * entries_ * count(places_);
}

// The payoffs' own allowances cover the plans. No term is rounded more often than there are
// payoffs, sequences and entries of the opponent, and no probability is above 1.
double Cones::excess(const Boundary& boundary) {
    double most = -kInfinity, size = size_;
    for (Cone& cone : cones_) {
        update_excess(cone, boundary);
        most = std::max(most, cone.excess);
    }
    for (double price : boundary.price) size += std::abs(price);
    const double roundings = 8.0 + count(form_.payoff_of_entry) + 3.0 * form_.own.sequences() +
                             count(subgame_.opponent_entries);
    return most + roundings * kRounding * size + kUnderflow;
}

Reals Cones::utility_of_opponent_entries(const Reals& own_plan) {
    const SequenceTree& opponent = form_.opponent;
    const BackwardInduction best =
        minimise(opponent, form_.payoff_by_opponent_sequence(own_plan, 0));
    Reals utility(subgame_.opponent_entries.size());
    for (Index point : opponent.points_after_sequence[0])
        utility[subgame_.opponent_entry_of_sequence[best.choice[point]]] +=
            best.utility[best.choice[point]];
    effort_ += 0.002 * count(form_.payoff_of_entry) + 0.005 * opponent.sequences();
    return utility;
}

std::pair<Cones::Outcome, Cones::Outcome> Cones::play(Index index, const Boundary& boundary) {
    Cone& cone = cones_[index];
    const Reals by_ray = cone.own.plan_in_proportion_to(cone.own.plan_sum);
    Reals plan;
    mix(cone, subgame_.copies, true, by_ray, plan);
    Outcome relaxed;
    relaxed.cone = index;
    relaxed.utility = utility_of_opponent_entries(plan);
    relaxed.entry_reach.assign(plan.begin() + 1, plan.begin() + 1 + entries_);
    for (Index first = 0; first < count(subgame_.copies); first += entries_) {
        const Index* copy = &subgame_.copies[first];
        double total = 0;
        for (Index entry = 0; entry < entries_; ++entry) total += plan[copy[entry]];
        for (Index entry = 0; entry < entries_; ++entry)
            plan[copy[entry]] = relaxed.entry_reach[entry] * total;
    }
    Outcome real = relaxed;
    real.cone = kNone;
    real.utility = utility_of_opponent_entries(plan);
    choose_edge(cone, by_ray);
    const bool can_split = cone.depth < kDeepest && cone.edge.first != cone.edge.second;
    cone.error = can_split ? profit(relaxed, boundary) - profit(real, boundary) : 0;
    return {relaxed, real};
}

void Cones::choose_edge(Cone& cone, const Reals& plan) const {
    double most = 0;
    cone.edge = {0, 0};
    for (Index i = 0; i < entries_; ++i) {
        for (Index j = 0; j < i; ++j) {
            const double one = plan[1 + i], other = plan[1 + j];
            double length = 0, misplaced = 0;
            for (Index entry = 0; entry < entries_; ++entry)
                length +=
                    std::abs(cone.rays[i * entries_ + entry] - cone.rays[j * entries_ + entry]);
            for (Index first = 0; first < count(subgame_.copies); first += entries_)
                misplaced += std::abs(other * plan[subgame_.copies[first + i]] -
                                      one * plan[subgame_.copies[first + j]]);
            const double score = length * length * misplaced / (one + other + 1e-9);
            if (score > most) {
                most = score;
                cone.edge = {i, j};
            }
        }
    }
}

std::vector<Cones::Outcome> Cones::improve(const Boundary& boundary, double tolerance,
                                           const Stop& stop) {
    std::vector<Outcome> outcomes;
    Indices visits(size());
    excess(boundary);
    for (double earned = 0; !stop.due();) {
        const Index top =
            Index(std::ranges::max_element(cones_, {}, &Cone::excess) - cones_.begin());
        if (cones_[top].excess <= earned + tolerance || visits[top]++ == kMostVisits) break;
        match_regrets(cones_[top], boundary);
        update_excess(cones_[top], boundary);
        if (cones_[top].excess <= 0) continue;
        const auto [relaxed, real] = play(top, boundary);
        earned = std::max(earned, profit(relaxed, boundary));
        for (const Outcome& outcome : {relaxed, real})
            if (profit(outcome, boundary) > -tolerance) outcomes.push_back(outcome);
    }
    return outcomes;
}

void Cones::split(Index index) {
    Cone& cone = cones_[index];
    const auto [i, j] = cone.edge;
    ++cone.depth;
    cone.error = 0;
    Cone other = cone;
    for (Index entry = 0; entry < entries_; ++entry)
        cone.rays[i * entries_ + entry] = other.rays[j * entries_ + entry] =
            (cone.rays[i * entries_ + entry] + cone.rays[j * entries_ + entry]) / 2;
    cones_.push_back(std::move(other));
}

double Cones::bytes_of_one(const Subgame& subgame) {
    return sizeof(Cone) +
           8 * (4.0 * subgame.form.opponent.sequences() +
                (6.0 + count(subgame.opponent_entries)) * subgame.form.own.sequences());
}

}  // namespace efgbnb
