#include "cards/solver/certifier.h"

namespace efgbnb {

// The bound must not rest on the caller's arithmetic, where an overflow leaves no distribution.
double Certifier::offer(Reals behaviour) {
    sets().normalise(behaviour, sets().uniform_behaviour());
    const double bound = passes.guarantee(view, behaviour).first;
    bounds.prove_lower(bound, [&] {
        behaviour_ = std::move(behaviour);
        weights_ = {};
    });
    return bound;
}

double Certifier::offer(const Tiles& weights_per_hand, Tiles* movable) {
    const Passes::LocalOnly local_only(passes);
    PlayHands<double> own(view.seat, weights_per_hand);
    const double bound =
        passes.form.lower_bound(-passes.respond<double>(1 - view.seat, nullptr, {}, own));
    bounds.prove_lower(bound, [&] {
        if (movable)
            weights_ = std::move(*movable);
        else if (weights_.is_half() == weights_per_hand.is_half())
            weights_ = weights_per_hand;  // into the memory that it has
        else
            weights_ = Tiles(weights_per_hand);
        behaviour_ = {};
    });
    return bound;
}

double Certifier::offer_opponent(const Tiles& weights_per_hand) {
    if (!opponent) {
        PlayHands<double> play(1 - view.seat, weights_per_hand);
        return prove_upper_against(play);
    }
    const double bound = -opponent->offer(weights_per_hand);
    bounds.prove_upper(bound);
    return bound;
}

double Certifier::prove_upper_against(Visitor<double>& other, Visitor<double>* own) {
    const double value = passes.respond<double>(view.seat, refinement(), {}, other, own);
    const double bound = passes.form.upper_bound(value, refinement() != nullptr);
    bounds.prove_upper(bound);
    return bound;
}

void Certifier::prove_upper_by_soft_responses(RealSpan behaviour, bool for_any_buckets) {
    // No one temperature is best for all strategies.
    constexpr float kTemperatures[] = {0.04f, 0.01f, 0.0025f};
    const Passes::LocalOnly local_only(passes);
    const CardForm& form = passes.form;
    Tiles choices = form.tiles(1 - view.seat, nullptr, false);
    Table<double> plan;
    fill_realization_plan(view, behaviour, plan);
    PlayBuckets<double> own(form, view.seat, view.buckets, plan, false);
    for (float temperature : kTemperatures) {
        const ResponseOptions options{kernels::Rule::kSoft, &choices, 1, 1, temperature};
        passes.against_response<float>(view, behaviour, options, nullptr);
        PlayResponse<double> other(form, passes.traversal<double>(), 1 - view.seat, options);
        if (for_any_buckets)
            bounds.prove_upper(
                form.upper_bound(passes.respond<double>(view.seat, nullptr, {}, other, &own)));
        else
            prove_upper_against(other, &own);
    }
}

bool Certifier::takes_one_response() const {
    const auto& locks = passes.form.locks;
    return locks[view.seat].leave_no_choice() ||
           (locks[1 - view.seat].leave_no_choice() && view.buckets.per_hand);
}

void Certifier::respond_to_locks() {
    const CardForm& form = passes.form;
    const Index seat = view.seat;
    if (form.locks[seat].leave_no_choice()) {
        PlayLocks<double> own(seat);
        const double value = -passes.respond<double>(1 - seat, nullptr, {}, own);
        bounds.prove_lower(form.lower_bound(value), [] {});
        bounds.prove_upper(form.upper_bound(value));
        return;
    }
    Tiles choices = form.tiles(seat);
    PlayLocks<double> other(1 - seat);
    const double value = passes.respond<double>(seat, nullptr, {.tiles = &choices}, other);
    bounds.prove_lower(form.lower_bound(value), [&] {
        weights_ = std::move(choices);
        behaviour_ = {};
    });
    bounds.prove_upper(form.upper_bound(value));
}

const Refinement* Certifier::refinement() {
    if (view.buckets.per_hand) return nullptr;
    if (!refinement_) refinement_.emplace(*passes.form.deals, view.buckets);
    return &*refinement_;
}

const ActionSets& Certifier::sets() {
    if (!sets_) sets_ = view.layout.sets(passes.form.betting);
    return *sets_;
}

}  // namespace efgbnb
