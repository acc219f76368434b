// Whole passes over a card game. Each throws OutOfTime once the stop is due.
#pragma once

#include <utility>

#include "cards/passes/plans.h"

namespace efgbnb {

// For one thread at a time, which brings in `threads` - 1 more. Values are those of the seat that
// responds or is credited. In double precision the form turns them into bounds.
class Passes {
  public:
    Passes(const CardForm& game, Index threads, const Stop& signal)
        : form(game), stop(signal), pool_(threads), f32_(form, pool_), f64_(form, pool_) {}

    // The seat answers the other's play: hand by hand, or else by remembered buckets. `own` gives
    // its own reach, if that play depends on it.
    template <class Real>
    double respond(Index seat, const Refinement* buckets, ResponseOptions options,
                   Visitor<Real>& other, Visitor<Real>* own = nullptr);

    // What each bucket's exits gain against the play of `other`. See AccumulateBucketCfvs.
    template <class Real>
    const Table<Real>& accumulate_cfvs(Index seat, const Buckets& buckets, const Table<Real>* plan,
                                       bool by_reach, Visitor<Real>* own, Visitor<Real>& other);

    // The response to a strategy, and then the strategy's gains by action against that response,
    // whose choices it keeps in `how.tiles`. Returns the strategy's value.
    template <class Real>
    double against_response(const PlayerView& view, RealSpan behaviour, ResponseOptions options,
                            Reals* cfvs, bool by_reach = true);

    // What the first of two seats wins when both play by these.
    double expected_value(const PlayerView& one, RealSpan its, const PlayerView& two,
                          RealSpan theirs);

    template <class Real>
    Traversal<Real>& traversal() {
        if constexpr (std::is_same_v<Real, float>)
            return f32_;
        else
            return f64_;
    }

    // Who helps with the passes of a solve from now on; null for nobody. Returns who did.
    Remote* set_remote(Remote* remote) {
        f32_.remote = remote;
        return std::exchange(f64_.remote, remote);
    }
    Remote* remote() const { return f64_.remote; }

    // While it lives, nobody helps.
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

    ThreadPool pool_;
    Traversal<float> f32_;
    Traversal<double> f64_;
    std::tuple<Tables<float>, Tables<double>> cfvs_;  // by thread
    std::tuple<Table<float>, Table<double>> plan_;
};

// Plays the response that an earlier pass found, with `tremble` more weight on every action. It
// adds that to the choices that the pass kept.
template <class Real>
class PlayTrembling : public PlayResponse<Real> {
  public:
    PlayTrembling(Passes& passes, Index seat, ResponseOptions options, float tremble)
        : PlayResponse<Real>(passes.form, passes.traversal<Real>(), seat, options),
          tremble_(tremble) {
        for (float& weight : options.tiles->items) weight += tremble;
    }

    void descend(Frame<Real>& frame) override {
        PlayResponse<Real>::descend(frame);
        if (tremble_ == 0 || !frame.block->children.empty()) return;
        const std::size_t size =
            std::size_t(padded(frame.hands.rows)) * frame.block->actions(this->seat_);
        for (std::size_t at = 0; at < size; ++at) frame.choice[at] += tremble_;
        this->play(frame, frame.choice.data());
    }

  private:
    const float tremble_;
};

}  // namespace efgbnb
