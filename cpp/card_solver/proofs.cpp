#include "card_solver/proofs.h"

namespace efgbnb {

// The bound must not rest on the caller's arithmetic, where an overflow leaves no distribution.
double Proofs::offer(Reals behaviour) {
    sets().normalise(behaviour, sets().uniform_behaviour());
    const double bound = passes.form.below(passes.answer<double>(seating, behaviour, {}, nullptr));
    bounds.attain(bound, [&] { behaviour_ = std::move(behaviour), weights_ = {}; });
    return bound;
}

double Proofs::offer(const Tiles& weights_by_hand) {
    PlayHands<double> own(seating.seat, weights_by_hand);
    const double bound =
        passes.form.below(-passes.respond<double>(1 - seating.seat, nullptr, {}, own));
    bounds.attain(bound, [&] { weights_ = weights_by_hand, behaviour_ = {}; });
    return bound;
}

double Proofs::prove_by(Role<double>& opponent, Role<double>* own) {
    const double value = passes.respond<double>(seating.seat, refinement(), {}, opponent, own);
    const double bound = passes.form.above(value, refinement());
    bounds.prove(bound);
    return bound;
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
