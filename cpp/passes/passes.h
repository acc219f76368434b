// Whole passes over a card game. Each throws OutOfTime once the stop is due.
#pragma once

#include <utility>

#include "passes/plans.h"

namespace efgbnb {

// For one thread at a time, which brings in `threads` - 1 more. Values are those of the seat that
// responds or is credited. In double precision the form turns them into bounds.
class Passes {
  public:
    Passes(const CardForm& game, Index threads, const Stop& signal)
        : form(game), stop(signal), crew_(threads), single_(form, crew_), twice_(form, crew_) {}

    // The seat answers the other's play: hand by hand, or else by remembered buckets. `own` gives
    // its own reach, if that play depends on it.
    template <class Real>
    double respond(Index seat, const Refinement* buckets, Choosing how, Role<Real>& other,
                   Role<Real>* own = nullptr);

    // What each bucket's exits gain against the play of `other`. See CreditBuckets.
    template <class Real>
    const Table<Real>& credit(Index seat, const Buckets& buckets, const Table<Real>* plan,
                              bool by_reach, Role<Real>* own, Role<Real>& other);

    // The response to a strategy, and then the strategy's gains by action against that response,
    // whose choices it keeps in `how.tiles`. Returns the strategy's value.
    template <class Real>
    double answer(const Seating& seating, RealSpan behaviour, Choosing how, Reals* gains,
                  bool by_reach = true);

    // What the first of two seats wins when both play by these.
    double expected_value(const Seating& one, RealSpan its, const Seating& two, RealSpan theirs);

    template <class Real>
    Walk<Real>& walk() {
        if constexpr (std::is_same_v<Real, float>)
            return single_;
        else
            return twice_;
    }

    // Who helps with the passes of a solve from now on; null for nobody. Returns who did.
    Remote* share_with(Remote* remote) {
        single_.remote = remote;
        return std::exchange(twice_.remote, remote);
    }
    Remote* remote() const { return twice_.remote; }

    // While it lives, nobody helps.
    struct Alone {
        explicit Alone(Passes& shared) : passes(shared), remote(shared.share_with(nullptr)) {}
        ~Alone() { passes.share_with(remote); }

        Passes& passes;
        Remote* const remote;
    };

    // A table for each thread to add to, and then their sum.
    template <class Real>
    std::vector<Table<Real>>& cleared_gains(const Buckets& buckets);
    template <class Real>
    const Table<Real>& summed_gains();

    Crew& crew() { return crew_; }

    const CardForm& form;
    const Stop& stop;

  private:
    template <class Real>
    using Tables = std::vector<Table<Real>>;

    Crew crew_;
    Walk<float> single_;
    Walk<double> twice_;
    std::tuple<Tables<float>, Tables<double>> gains_;  // by thread
    std::tuple<Table<float>, Table<double>> plan_;
};

}  // namespace efgbnb
