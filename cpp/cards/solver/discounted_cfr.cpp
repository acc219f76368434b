#include "cards/solver/discounted_cfr.h"

#include <cmath>

namespace efgbnb {
namespace {

// Iteration t keeps t^1.5 / (t^1.5 + 1) of a positive regret, and counts t^4 in the average.
constexpr double kPositivePower = 1.5, kAveragePower = 4;
constexpr float kNegativeDiscount = 0.5;
// A proof costs about as much as an iteration.
constexpr Index kFewestBetweenProofs = 4, kMostProofsPerDoubling = 50;
// Collecting an unabstracted strategy from other processes costs several iterations.
constexpr Index kFewestBetweenCollections = 25;

}  // namespace

RegretTables::RegretTables(const CardForm& form, Index player, const Refinement* refinement,
                           const Stop& stop)
    : form_(form), player_(player), refinement_(refinement) {
    for (Index table = 0; table < kTables; ++table) {
        if (stop.due()) throw OutOfTime();
        tables_[table] = form.tiles(table / 2, is_per_hand(table) ? nullptr : refinement);
    }
    for (Index size : refinement ? refinement->sizes : Indices())
        numbered_.emplace_back(refinement->itself.begin(), refinement->itself.begin() + size);
}

StrategyLayout RegretTables::layout(Index table) const {
    Indices hands;
    for (const Deals::Round& round : form_.deals->rounds) hands.push_back(round.hands->size());
    return {form_.betting, table / 2, is_per_hand(table) ? hands : refinement_->sizes};
}

std::vector<const Indices*> RegretTables::rows(Index table) const {
    std::vector<const Indices*> found;
    for (const Deals::Round& round : form_.deals->rounds)
        found.push_back(is_per_hand(table) ? &round.hand_of_row : &numbered_[found.size()]);
    return found;
}

void RegretTables::store(Index table, NodeRange nodes, std::span<float> piece) const {
    const StrategyLayout all = layout(table);
    const std::int64_t first = all.first_of_node[nodes.first];
    const auto put = [&](float item, std::int64_t place, Index, Index) {
        piece[place - first] = item;
    };
    for_each_item(form_, table / 2, all, rows(table), tables_[table], put, nodes);
}

// A proof must never meet a weight that is not finite.
void RegretTables::load(Index table, NodeRange nodes, std::span<const float> piece) {
    const StrategyLayout all = layout(table);
    const std::int64_t first = all.first_of_node[nodes.first];
    const auto take = [&](float& item, std::int64_t place, Index, Index) {
        item = std::abs(piece[place - first]) < 1e36f ? piece[place - first] : 0;
    };
    for_each_item(form_, table / 2, all, rows(table), tables_[table], take, nodes);
}

std::vector<std::span<float>> RegretTables::runs(Index table, BoardRange boards) {
    std::vector<std::span<float>> found;
    for (Index number = 0; is_per_hand(table) && number < count(form_.blocks); ++number) {
        const Block& block = form_.blocks[number];
        if (block.round < form_.parallel_round) continue;
        auto [first, end] = boards;
        for (Index round = form_.parallel_round + 1; round <= block.round; ++round) {
            const Indices& first_board = form_.deals->rounds[round].hands->first_board;
            first = first_board[first];
            end = first_board[end];
        }
        const Indices& first_row = form_.deals->rounds[block.round].first_row;
        const std::int64_t actions = block.actions(table / 2);
        float* items = tables_[table][number];
        found.emplace_back(items + first_row[first] * actions, items + first_row[end] * actions);
    }
    return found;
}

DiscountedCfr::DiscountedCfr(Certifier& certifier, RegretTables& regrets,
                             std::function<void()> pause)
    : certifier_(certifier),
      regrets_(regrets),
      passes_(certifier.passes),
      form_(passes_.form),
      player_(certifier.view.seat),
      refinement_(certifier.refinement()),
      pause_(std::move(pause)) {
    for (Index round = 0; refinement_ && round < count(refinement_->sizes); ++round) {
        const Reals probability = form_.deals->hand_probabilities(round, player_);
        Reals& chance = chance_.emplace_back(refinement_->sizes[round]);
        for (Index row = 0; row < count(probability); ++row)
            chance[refinement_->of_row[round][row]] += probability[row];
    }
}

double DiscountedCfr::iterate_and_prove() {
    const Stop& stop = passes_.stop;
    const Index before = iterations(), end = before + iterations_to_next_proof();
    // For one more iteration and a proof, by what the last ones took, with margins for a busy
    // machine.
    const auto has_time = [&](double seconds) {
        const double next_iteration = 1.5 * seconds;
        const double proof = std::max(2 * seconds, seconds > 0 ? 1.3 * proof_seconds_ : 0);
        return stop.remaining() - reserve >= next_iteration + proof;
    };
    for (double seconds = 0; iterations() < end && has_time(seconds);) {
        const double start = stop.elapsed();
        update_regrets(0);
        update_regrets(1);
        ++regrets_.iterations;
        seconds = stop.elapsed() - start;
        pause_();
    }
    const double start = stop.elapsed();
    prove();
    proof_seconds_ = stop.elapsed() - start;
    return 4 * form_.effort() * (iterations() - before + 1);
}

// The gap seldom falls faster than with the square of the iterations.
Index DiscountedCfr::iterations_to_next_proof() const {
    const Bounds& bounds = certifier_.bounds;
    const double growth = std::sqrt(bounds.gap() / bounds.allowed_gap(bounds.lower())) - 1;
    const double fraction = std::clamp(growth, 1.0 / kMostProofsPerDoubling, 0.25);
    const Index usual_minimum =
        passes_.remote() && !refinement_ ? kFewestBetweenCollections : kFewestBetweenProofs;
    const Index fewest = std::clamp(iterations(), kFewestBetweenProofs, usual_minimum);
    if (std::isnan(fraction)) return fewest;  // a gap of 0 is asked for, and is reached
    return std::max(fewest, Index(fraction * iterations()));
}

// Updates one seat's regrets. The same pass adds the other seat's current play to its average.
void DiscountedCfr::update_regrets(Index seat) {
    const double past = std::pow(iterations(), kPositivePower);
    // Only the ratios of these weights matter. The divisor keeps them within single precision.
    const float average_weight = float(std::pow((iterations() + 1) / 1000.0, kAveragePower));
    const ResponseOptions options{kernels::Rule::kRegret, &regrets_.regret(seat),
                                  float(past / (past + 1)), kNegativeDiscount};
    const Index other = 1 - seat;
    if (refinement_ && other == player_) {
        refined_plan(form_, other, *refinement_, regrets_.regret(other), &regrets_.average(other),
                     average_weight, plan_);
        PlayBuckets<float> visitor(form_, other, *refinement_, plan_, true);
        passes_.respond(seat, nullptr, options, visitor);
    } else {
        PlayHands<float> visitor(other, regrets_.regret(other), &regrets_.average(other),
                                 average_weight);
        passes_.respond(seat, seat == player_ ? refinement_ : nullptr, options, visitor);
    }
}

void DiscountedCfr::prove() {
    if (!refinement_ && passes_.remote()) passes_.remote()->collect(2 * player_ + 1);
    // What the average guarantees in the refinement. It steers the schedule, and is never a bound.
    double refined_value = refinement_ ? certifier_.offer(projected_average())
                                       : certifier_.offer(regrets_.average(player_));
    PlayHands<double> opponent(1 - player_, regrets_.average(1 - player_));
    const double upper = certifier_.prove_upper_against(opponent);
    if (refinement_ && !refinement_->adds_nothing) {
        refined_plan(form_, player_, *refinement_, regrets_.average(player_), nullptr, 0, plan_);
        PlayBuckets<float> refined(form_, player_, *refinement_, plan_, true);
        refined_value = -passes_.respond(1 - player_, nullptr, {}, refined);
    }
    gap_ = upper - refined_value;
}

Reals DiscountedCfr::projected_average() const {
    std::vector<const Indices*> current;
    for (const Indices& buckets : refinement_->current) current.push_back(&buckets);
    Reals behaviour(certifier_.view.layout.size());
    for_each_item(form_, player_, certifier_.view.layout, current, regrets_.average(player_),
                  [&](float weight, std::int64_t place, Index round, Index row) {
                      behaviour[place] += weight * chance_[round][row];
                  });
    certifier_.sets().normalise(behaviour, certifier_.sets().uniform_behaviour());
    return behaviour;
}

}  // namespace efgbnb
