// Whole passes over a card game: best responses, counterfactual values and expected values. Each
// throws OutOfTime once the stop is due.
#pragma once

#include <utility>

#include "cards/passes/plans.h"

namespace efgbnb {

// For one calling thread at a time, which brings in `threads` - 1 more. Values are those of the
// seat that responds, or whose counterfactual values are summed. CardForm::lower_bound and
// CardForm::upper_bound turn those in double precision into bounds.
class Passes {
  public:
    Passes(const CardForm& game, Index threads, const Stop& signal)
        : form(game),
          stop(signal),
          boards_(*form.deals),
          pool_(threads),
          f32_(form, boards_, pool_),
          f64_(form, boards_, pool_) {}

    // The seat responds to the play of `other`: hand by hand, or by the refined `buckets` if they
    // are given. `own` supplies the seat's own reach, if the other's play depends on it.
    // With Rule::kRegret in the options, the response is regret matching: one update of CFR.
    template <class Real>
    double respond(Index seat, const Refinement* buckets, ResponseOptions options,
                   Visitor<Real>& other, Visitor<Real>* own = nullptr);

    // Each bucket's counterfactual values at the exits, against the play of `other`. See
    // AccumulateBucketCfvs.
    template <class Real>
    const Table<Real>& accumulate_cfvs(Index seat, const Buckets& buckets, const Table<Real>* plan,
                                       bool by_reach, Visitor<Real>* own, Visitor<Real>& other);

    // Returns a strategy's value against the opponent's response. If `cfvs` is given, a second pass
    // fills it with the strategy's values by action against that response, whose choices
    // `options.tiles` must then keep.
    template <class Real>
    double against_response(const PlayerView& view, RealSpan behaviour, ResponseOptions options,
                            Reals* cfvs, bool by_reach = true);

    // Bounds on what a strategy guarantees.
    std::pair<double, double> guarantee(const PlayerView& view, StrategyWeights strategy);

    // What the first of two seats wins when both play by these.
    double expected_value(const PlayerView& one, StrategyWeights its, const PlayerView& two,
                          StrategyWeights theirs);

    template <class Real>
    Traversal<Real>& traversal() {
        if constexpr (std::is_same_v<Real, float>)
            return f32_;
        else
            return f64_;
    }

    // Sets who distributes later passes to other processes; null for nobody. Returns who did
    // before.
    Remote* set_remote(Remote* remote) {
        f32_.remote = remote;
        return std::exchange(f64_.remote, remote);
    }
    Remote* remote() const { return f64_.remote; }

    // While it lives, passes stay in this process.
    struct LocalOnly {
        explicit LocalOnly(Passes& shared) : passes(shared), remote(shared.set_remote(nullptr)) {}
        ~LocalOnly() { passes.set_remote(remote); }

        Passes& passes;
        Remote* const remote;
    };

    // A table for each thread to add to, and then their sum.
    template <class Real>
    std::vector<Table<Real>>& cleared_cfvs(const Buckets& buckets);
    template <class Real>
    const Table<Real>& summed_cfvs();

    ThreadPool& pool() { return pool_; }

    const CardForm& form;
    const Stop& stop;

  private:
    template <class Real>
    using Tables = std::vector<Table<Real>>;

    StoredBoards boards_;
    ThreadPool pool_;
    Traversal<float> f32_;
    Traversal<double> f64_;
    std::tuple<Tables<float>, Tables<double>> cfvs_;  // by thread
    std::tuple<Table<float>, Table<double>> plan_;
};

}  // namespace efgbnb
