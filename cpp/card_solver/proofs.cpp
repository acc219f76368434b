#include "card_solver/proofs.h"

namespace efgbnb {

// The bound must not rest on the caller's arithmetic, where an overflow leaves no distribution.
double Proofs::offer(Reals behaviour) {
    sets().normalise(behaviour, sets().uniform_behaviour());
    const double bound = passes.form.below(passes.answer<double>(seating, behaviour, {}, nullptr));
    bounds.attain(bound, [&] {
        behaviour_ = std::move(behaviour);
        weights_ = {};
    });
    return bound;
}

double Proofs::offer(const Tiles& weights_by_hand) {
    const Passes::Alone alone(passes);
    PlayHands<double> own(seating.seat, weights_by_hand);
    const double bound =
        passes.form.below(-passes.respond<double>(1 - seating.seat, nullptr, {}, own));
    bounds.attain(bound, [&] {
        weights_ = weights_by_hand;
        behaviour_ = {};
    });
    return bound;
}

double Proofs::prove_by(Role<double>& opponent, Role<double>* own) {
    const double value = passes.respond<double>(seating.seat, refinement(), {}, opponent, own);
    const double bound = passes.form.above(value, refinement());
    bounds.prove(bound);
    return bound;
}

void Proofs::prove_by_responses(RealSpan behaviour, bool for_any_buckets) {
    // No one softness is best for all strategies.
    constexpr float kTemperatures[] = {0.04f, 0.01f, 0.0025f};
    const Passes::Alone alone(passes);
    const CardForm& form = passes.form;
    Tiles choices = form.tiles(1 - seating.seat, nullptr, false);
    Table<double> plan;
    tabulate(seating, behaviour, plan);
    PlayBuckets<double> own(form, seating.seat, seating.buckets, plan, false);
    for (float temperature : kTemperatures) {
        const Choosing how{kernels::Rule::kSoft, &choices, 1, 1, temperature};
        passes.answer<float>(seating, behaviour, how, nullptr);
        PlayResponse<double> opponent(form, passes.walk<double>(), 1 - seating.seat, how);
        if (for_any_buckets)
            bounds.prove(
                form.above(passes.respond<double>(seating.seat, nullptr, {}, opponent, &own)));
        else
            prove_by(opponent, &own);
    }
}

bool Proofs::takes_one_response() const {
    const auto& locks = passes.form.locks;
    return locks[seating.seat].leave_no_choice() ||
           (locks[1 - seating.seat].leave_no_choice() && seating.buckets.by_hand);
}

void Proofs::respond_to_locks() {
    const CardForm& form = passes.form;
    const Index seat = seating.seat;
    if (form.locks[seat].leave_no_choice()) {
        PlayLocks<double> own(seat);
        const double value = -passes.respond<double>(1 - seat, nullptr, {}, own);
        bounds.attain(form.below(value), [] {});
        bounds.prove(form.above(value));
        return;
    }
    Tiles choices = form.tiles(seat);
    PlayLocks<double> opponent(1 - seat);
    const double value = passes.respond<double>(seat, nullptr, {.tiles = &choices}, opponent);
    bounds.attain(form.below(value), [&] {
        weights_ = std::move(choices);
        behaviour_ = {};
    });
    bounds.prove(form.above(value));
}

const Refinement* Proofs::refinement() {
    if (seating.buckets.by_hand) return nullptr;
    if (!refinement_) refinement_.emplace(*passes.form.deals, seating.buckets);
    return &*refinement_;
}

const ActionSets& Proofs::sets() {
    if (!sets_) sets_ = seating.places.sets(passes.form.betting);
    return *sets_;
}

}  // namespace efgbnb
