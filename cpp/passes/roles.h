// The ways in which a seat plays in a pass, and the ways in which it takes in its values.
#pragma once

#include <algorithm>

#include "passes/walk.h"

namespace efgbnb {

// How a seat that remembers everything chooses. See kernels::Respond.
struct Choosing {
    kernels::Rule rule = kernels::Rule::kBest;
    Tiles* tiles = nullptr;
    float kept_of_positive = 1, kept_of_negative = 1, temperature = 0;
};

// Plays by a table of its buckets' plans. Unless those are `whole`, they start anew in each block.
template <class Real>
class PlayBuckets : public Role<Real> {
  public:
    PlayBuckets(const CardForm& form, Index seat, const Buckets& buckets, const Table<Real>& plan,
                bool whole)
        : form_(form), seat_(seat), buckets_(buckets), plan_(plan), whole_(whole) {}

    void open(Sitting<Real>& sitting) override {
        if (whole_) return;
        const Block& block = *sitting.block;
        make_room(sitting.entry[seat_], sitting.parents, block.columns());
        for (Index row = 0; row < sitting.parents; ++row) {
            const Real* reach = sitting.above[seat_].data + row * sitting.above[seat_].stride;
            Real* entry = &sitting.entry[seat_][std::size_t(row) * block.columns()];
            for (Index exit = 0; exit < block.exits(); ++exit)
                entry[exit] = reach[block.line_of_exit[exit]];
        }
    }

    void descend(Sitting<Real>& sitting) override { kernels_for<Real>().look_up(job(sitting)); }

    void describe(Errand<Real>& errand) const override {
        errand.order.play[seat_] = whole_ ? Order::kRefined : Order::kBuckets;
        errand.plan = &plan_;
    }

  protected:
    kernels::LookUp<Real> job(Sitting<Real>& sitting) const {
        return {sitting.hands,
                sitting.block->columns(),
                &buckets_.of_row[sitting.block->round][sitting.first_row],
                whole_ ? kernels::Matrix<Real>() : sitting.by_exit(sitting.entry[seat_]),
                plan_.matrix(form_.blocks, sitting.number),
                sitting.by_exit(sitting.reach[seat_])};
    }

  private:
    const CardForm& form_;
    const Index seat_;
    const Buckets& buckets_;
    const Table<Real>& plan_;
    const bool whole_;
};

// Adds its values to its buckets' `gains`, which have a table for each thread, and passes up what
// `plan` makes of them. Either may be missing. With `by_reach`, a hand's values count as often as
// the seat's own play, by PlayBuckets, leads it into the block.
template <class Real>
class CreditBuckets : public Role<Real> {
  public:
    CreditBuckets(const CardForm& form, Index seat, const Buckets& buckets, const Table<Real>* plan,
                  std::vector<Table<Real>>* gains, bool by_reach)
        : form_(form),
          seat_(seat),
          buckets_(buckets),
          plan_(plan),
          gains_(gains),
          by_reach_(by_reach) {}

    void open(Sitting<Real>& sitting) override {
        if (!plan_) return;
        make_room(sitting.sum, sitting.parents, sitting.block->columns());
        std::fill_n(sitting.sum.begin(), std::size_t(sitting.parents) * sitting.block->columns(),
                    0);
    }

    void ascend(Sitting<Real>& sitting) override { kernels_for<Real>().credit(job(sitting)); }

    void close(Sitting<Real>& sitting, kernels::Matrix<Real> value) override {
        const Block& block = *sitting.block;
        for (Index row = 0; plan_ && row < sitting.parents; ++row) {
            const Real* sum = &sitting.sum[std::size_t(row) * block.columns()];
            for (Index exit = 0; exit < block.exits(); ++exit)
                value.data[row * value.stride + block.line_of_exit[exit]] += sum[exit];
        }
    }

    void describe(Errand<Real>& errand) const override {
        errand.must_stay |= !gains_ || by_reach_ != bool(plan_);
        errand.order.credit = plan_ ? Order::kBuckets : Order::kRefined;
        errand.gains = gains_ ? gains_->data() : nullptr;
    }

  protected:
    kernels::Credit<Real> job(Sitting<Real>& sitting) const {
        const kernels::Matrix<Real> none;
        return {sitting.hands,
                sitting.block->columns(),
                &buckets_.of_row[sitting.block->round][sitting.first_row],
                by_reach_ ? sitting.by_exit(sitting.entry[seat_]) : none,
                plan_ ? plan_->matrix(form_.blocks, sitting.number) : none,
                sitting.by_exit(sitting.value),
                gains_ ? (*gains_)[sitting.thread].matrix(form_.blocks, sitting.number) : none,
                plan_ ? sitting.by_exit(sitting.sum) : none};
    }

  private:
    const CardForm& form_;
    const Index seat_;
    const Buckets& buckets_;
    const Table<Real>* plan_;
    std::vector<Table<Real>>* gains_;
    const bool by_reach_;
};

// Plays each hand by its weights, and adds its plan times `share` to any `average`.
template <class Real>
class PlayHands : public Role<Real> {
  public:
    PlayHands(Index seat, const Tiles& weights, Tiles* average = nullptr, float share = 0)
        : seat_(seat), weights_(weights), average_(average), share_(share) {}

    void descend(Sitting<Real>& sitting) override { play(sitting, sitting.place(weights_, seat_)); }

    void describe(Errand<Real>& errand) const override {
        errand.order.play[seat_] = average_ ? Order::kRegrets : Order::kAverages;
        errand.order.share = share_;
    }

  protected:
    void play(Sitting<Real>& sitting, const float* weights) const {
        kernels_for<Real>().spread({sitting.hands, sitting.block->tree(seat_), sitting.above[seat_],
                                    sitting.by_exit(sitting.reach[seat_]), weights,
                                    average_ ? sitting.place(*average_, seat_) : nullptr, share_,
                                    sitting.scratch.data(), sitting.locks[seat_]});
    }

    const Index seat_;

  private:
    const Tiles& weights_;
    Tiles* average_;
    const float share_;
};

// Plays by its locks, which must leave it no choice, and so needs no weights.
template <class Real>
class PlayLocks : public PlayHands<Real> {
  public:
    explicit PlayLocks(Index seat) : PlayHands<Real>(seat, kNoWeights) {}

    void descend(Sitting<Real>& sitting) override {
        make_room(sitting.choice, padded(sitting.hands.rows), sitting.block->actions(this->seat_));
        this->play(sitting, sitting.choice.data());
    }

    void describe(Errand<Real>& errand) const override { errand.must_stay = true; }

  private:
    static inline const Tiles kNoWeights;
};

// Chooses hand by hand, and passes up what that is worth.
template <class Real>
class Respond : public Role<Real> {
  public:
    Respond(const CardForm& form, Index seat, Choosing how) : form_(form), seat_(seat), how_(how) {}

    void open(Sitting<Real>& sitting) override {
        const Index stride = padded(sitting.block->lines);
        make_room(sitting.sum, padded(sitting.parents), stride);
        std::fill_n(sitting.sum.begin(), std::size_t(sitting.parents) * stride, 0);
    }

    void ascend(Sitting<Real>& sitting) override {
        const Tiles* tiles = how_.tiles;
        const bool kept = tiles && tiles->first[sitting.number] < tiles->first[sitting.number + 1];
        choose(sitting, kept ? sitting.place(*tiles, seat_) : nullptr,
               {sitting.sum.data(), padded(sitting.block->lines)});
    }

    void close(Sitting<Real>& sitting, kernels::Matrix<Real> value) override {
        const Index lines = sitting.block->lines;
        for (Index row = 0; row < sitting.parents; ++row)
            for (Index line = 0; line < lines; ++line)
                value.data[row * value.stride + line] +=
                    sitting.sum[std::size_t(row) * padded(lines) + line];
    }

    void choose(Sitting<Real>& sitting, float* tiles, kernels::Matrix<Real> sum) const {
        const Deals::Round& round = form_.deals->rounds[sitting.block->round];
        const double share = round.hands->copies(sitting.board) / round.weight[seat_];
        kernels_for<Real>().respond(
            {sitting.hands, sitting.block->tree(seat_), how_.rule, sitting.by_exit(sitting.value),
             sum, tiles, how_.kept_of_positive, how_.kept_of_negative,
             sitting.block->sides[seat_].heat.data(), float(how_.temperature * share),
             form_.deals->weights.template in<Real>()[seat_].data(), sitting.scratch.data(),
             sitting.locks[seat_]});
    }

    void describe(Errand<Real>& errand) const override {
        Order& order = errand.order;
        order.rule = how_.rule;
        order.keeps_choices = how_.tiles != nullptr;
        order.kept_of_positive = how_.kept_of_positive;
        order.kept_of_negative = how_.kept_of_negative;
        order.temperature = how_.temperature;
    }

  private:
    const CardForm& form_;
    const Index seat_;
    const Choosing how_;
};

// Plays the response to the other seat's reach that an earlier pass found. That pass kept its
// choices only where they depend on other blocks; the rest are made again.
template <class Real>
class PlayResponse : public PlayHands<Real> {
  public:
    PlayResponse(const CardForm& form, const Walk<Real>& walk, Index seat, Choosing how)
        : PlayHands<Real>(seat, *how.tiles), walk_(walk), respond_(form, seat, how) {}

    void descend(Sitting<Real>& sitting) override {
        if (!sitting.block->children.empty()) return PlayHands<Real>::descend(sitting);
        make_room(sitting.choice, padded(sitting.hands.rows), sitting.block->actions(this->seat_));
        walk_.settle(sitting, this->seat_);
        respond_.choose(sitting, sitting.choice.data(), {});
        this->play(sitting, sitting.choice.data());
    }

    void describe(Errand<Real>& errand) const override {
        respond_.describe(errand);
        errand.order.play[this->seat_] = Order::kResponse;
    }

  private:
    const Walk<Real>& walk_;
    const Respond<Real> respond_;
};

}  // namespace efgbnb
