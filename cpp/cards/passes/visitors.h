// The visitors of a traversal. Those named Play supply a seat's reach on the way down, and the
// others take in its counterfactual values on the way up.
#pragma once

#include <algorithm>

#include "cards/passes/traversal.h"

namespace efgbnb {

// How a seat with perfect recall chooses: a best response, a soft one, or regret matching. See
// kernels::Respond.
struct ResponseOptions {
    kernels::Rule rule = kernels::Rule::kBest;
    Tiles* tiles = nullptr;
    float positive_discount = 1, negative_discount = 1, temperature = 0;
};

// Plays by a table of its buckets' realization plans. Those start from 1 in each block, unless they
// are `from_root`, as a refinement's are.
template <class Real>
class PlayBuckets : public Visitor<Real> {
  public:
    PlayBuckets(const CardForm& form, Index seat, const Buckets& buckets, const Table<Real>& plan,
                bool from_root)
        : form_(form), seat_(seat), buckets_(buckets), plan_(plan), from_root_(from_root) {}

    void open(Frame<Real>& frame) override {
        if (from_root_ || frame.is_one_board) return;
        const Block& block = *frame.block;
        make_room(frame.entry[seat_], frame.parent_rows, block.columns());
        for (Index row = 0; row < frame.parent_rows; ++row) {
            const Real* reach =
                frame.parent_reach[seat_].data + row * frame.parent_reach[seat_].stride;
            Real* entry = &frame.entry[seat_][std::size_t(row) * block.columns()];
            for (Index exit = 0; exit < block.exits(); ++exit)
                entry[exit] = reach[block.line_of_exit[exit]];
        }
    }

    void descend(Frame<Real>& frame) override {
        kernels::BucketReach<Real> reach = job(frame);
        // A copy of the parent's reach by exit would be read only once.
        if (frame.is_one_board && !from_root_) {
            reach.entry = frame.parent_reach[seat_];
            reach.line_of_exit = frame.block->line_of_exit.data();
        }
        kernels_for<Real>().bucket_reach(reach);
    }

    void describe(RemoteTask<Real>& task) const override {
        task.description.play[seat_] =
            from_root_ ? PassDescription::kRefined : PassDescription::kBuckets;
        task.plan = &plan_;
    }

  protected:
    kernels::BucketReach<Real> job(Frame<Real>& frame) const {
        return {frame.hands,
                frame.block->columns(),
                frame.buckets_of_rows(buckets_),
                from_root_ ? kernels::Matrix<Real>() : frame.by_exit(frame.entry[seat_]),
                plan_.matrix(form_.blocks, frame.block_index),
                frame.by_exit(frame.reach[seat_])};
    }

  private:
    const CardForm& form_;
    const Index seat_;
    const Buckets& buckets_;
    const Table<Real>& plan_;
    const bool from_root_;
};

// Adds each hand's counterfactual values to its bucket in `cfvs`, which has a table for each
// thread, and passes up their mean under `plan`. Either may be null. With `by_reach`, a hand's
// values are weighted by the seat's own reach into the block, which PlayBuckets must supply.
template <class Real>
class AccumulateBucketCfvs : public Visitor<Real> {
  public:
    AccumulateBucketCfvs(const CardForm& form, Index seat, const Buckets& buckets,
                         const Table<Real>* plan, std::vector<Table<Real>>* cfvs, bool by_reach)
        : form_(form),
          seat_(seat),
          buckets_(buckets),
          plan_(plan),
          cfvs_(cfvs),
          by_reach_(by_reach) {}

    void open(Frame<Real>& frame) override {
        if (!plan_) return;
        make_room(frame.sum, frame.parent_rows, frame.block->columns());
        std::fill_n(frame.sum.begin(), std::size_t(frame.parent_rows) * frame.block->columns(), 0);
    }

    void ascend(Frame<Real>& frame) override { kernels_for<Real>().accumulate_cfvs(job(frame)); }

    void close(Frame<Real>& frame, kernels::Matrix<Real> value) override {
        const Block& block = *frame.block;
        for (Index row = 0; plan_ && row < frame.parent_rows; ++row) {
            const Real* sum = &frame.sum[std::size_t(row) * block.columns()];
            for (Index exit = 0; exit < block.exits(); ++exit)
                value.data[row * value.stride + block.line_of_exit[exit]] += sum[exit];
        }
    }

    void describe(RemoteTask<Real>& task) const override {
        task.local_only |= !cfvs_ || by_reach_ != bool(plan_);
        task.description.accumulate_cfvs =
            plan_ ? PassDescription::kBuckets : PassDescription::kRefined;
        task.cfvs = cfvs_ ? cfvs_->data() : nullptr;
    }

  protected:
    kernels::AccumulateCfvs<Real> job(Frame<Real>& frame) const {
        const kernels::Matrix<Real> none;
        return {frame.hands,
                frame.block->columns(),
                frame.buckets_of_rows(buckets_),
                by_reach_ ? frame.by_exit(frame.entry[seat_]) : none,
                plan_ ? plan_->matrix(form_.blocks, frame.block_index) : none,
                frame.by_exit(frame.value),
                cfvs_ ? (*cfvs_)[frame.thread].matrix(form_.blocks, frame.block_index) : none,
                plan_ ? frame.by_exit(frame.sum) : none};
    }

  private:
    const CardForm& form_;
    const Index seat_;
    const Buckets& buckets_;
    const Table<Real>* plan_;
    std::vector<Table<Real>>* cfvs_;
    const bool by_reach_;
};

// How a pass updates an average strategy: it keeps this much of the tiles, and adds the plan times
// `weight`.
struct Averaging {
    Tiles* tiles = nullptr;
    float kept = 1, weight = 0;
    std::uint32_t dither = 0;
};

// Plays each hand by its weights. See kernels::HandReach.
template <class Real>
class PlayHands : public Visitor<Real> {
  public:
    PlayHands(Index seat, const Tiles& weights, Averaging average = {}, double tremble = 0)
        : seat_(seat), weights_(weights), average_(average), tremble_(Real(tremble)) {}

    void descend(Frame<Real>& frame) override { play(frame, frame.place(weights_, seat_)); }

    bool reads_every_row() const override { return false; }

    void describe(RemoteTask<Real>& task) const override {
        task.local_only |= tremble_ > 0 || weights_.is_half();
        task.description.play[seat_] =
            average_.tiles ? PassDescription::kRegrets : PassDescription::kAverages;
        task.description.average_weight = average_.weight;
    }

  protected:
    void play(Frame<Real>& frame, kernels::TileItems weights) const {
        kernels_for<Real>().hand_reach(
            {frame.hands, frame.held[seat_], frame.block->tree(seat_), frame.parent_reach[seat_],
             frame.by_exit(frame.reach[seat_]), weights, tremble_,
             average_.tiles ? frame.place(*average_.tiles, seat_) : kernels::TileItems(),
             average_.kept, average_.weight, average_.dither, frame.scratch.data(),
             frame.locks[seat_]});
    }

    const Index seat_;

  private:
    const Tiles& weights_;
    const Averaging average_;
    const Real tremble_;
};

// Plays by its locks, which must leave it no choice, and so needs no weights.
template <class Real>
class PlayLocks : public PlayHands<Real> {
  public:
    explicit PlayLocks(Index seat) : PlayHands<Real>(seat, kNoWeights) {}

    void descend(Frame<Real>& frame) override {
        make_room(frame.choice, padded(frame.hands.rows), frame.block->actions(this->seat_));
        this->play(frame, {frame.choice.data()});
    }

    void describe(RemoteTask<Real>& task) const override { task.local_only = true; }

  private:
    static inline const Tiles kNoWeights;
};

// Responds hand by hand, by the rule in its options, and passes the resulting values up.
template <class Real>
class Respond : public Visitor<Real> {
  public:
    Respond(const CardForm& form, Index seat, ResponseOptions options)
        : form_(form), seat_(seat), options_(options) {
        for (Index round = 0; round < form.betting.rounds; ++round)
            regret_scale_.push_back(float(form.regret_scale(seat, round)));
    }

    void open(Frame<Real>& frame) override {
        const Index stride = padded(frame.block->lines);
        make_room(frame.sum, padded(frame.parent_rows), stride);
        std::fill_n(frame.sum.begin(), std::size_t(frame.parent_rows) * stride, 0);
    }

    void ascend(Frame<Real>& frame) override {
        choose(frame, options_.tiles ? frame.place(*options_.tiles, seat_) : kernels::TileItems(),
               {frame.sum.data(), padded(frame.block->lines)});
    }

    bool reads_every_row() const override { return false; }

    void close(Frame<Real>& frame, kernels::Matrix<Real> value) override {
        const Index lines = frame.block->lines;
        for (Index row = 0; row < frame.parent_rows; ++row)
            for (Index line = 0; line < lines; ++line)
                value.data[row * value.stride + line] +=
                    frame.sum[std::size_t(row) * padded(lines) + line];
    }

    void choose(Frame<Real>& frame, kernels::TileItems tiles, kernels::Matrix<Real> sum) const {
        const Deals::Round& round = form_.deals->rounds[frame.block->round];
        const double unit = frame.isomorphic_boards / round.weight[seat_];
        kernels_for<Real>().respond(
            {frame.hands, frame.held[seat_], frame.block->tree(seat_), options_.rule,
             frame.by_exit(frame.value), sum, tiles, options_.positive_discount,
             options_.negative_discount, regret_scale_[frame.block->round],
             frame.block->sides[seat_].smoothing.data(), float(options_.temperature * unit),
             frame.weights->template in<Real>()[seat_].data(), frame.scratch.data(),
             frame.locks[seat_]});
    }

    void describe(RemoteTask<Real>& task) const override {
        PassDescription& description = task.description;
        description.rule = options_.rule;
        description.keeps_choices = options_.tiles != nullptr;
        description.positive_discount = options_.positive_discount;
        description.negative_discount = options_.negative_discount;
        description.temperature = options_.temperature;
    }

  private:
    const CardForm& form_;
    const Index seat_;
    const ResponseOptions options_;
    std::vector<float> regret_scale_;  // by round
};

// Replays the response that an earlier pass found to the other seat's reach. That pass kept its
// choices only in blocks with children. In the others, which hold most of the game, they are
// computed again. See kernels::HandReach for `tremble`.
template <class Real>
class PlayResponse : public PlayHands<Real> {
  public:
    PlayResponse(const CardForm& form, const Traversal<Real>& traversal, Index seat,
                 ResponseOptions options, double tremble = 0)
        : PlayHands<Real>(seat, *options.tiles, {}, tremble),
          traversal_(traversal),
          respond_(form, seat, options) {}

    void descend(Frame<Real>& frame) override {
        if (!frame.block->children.empty()) return PlayHands<Real>::descend(frame);
        make_room(frame.choice, padded(frame.hands.rows), frame.block->actions(this->seat_));
        traversal_.terminal_values(frame, this->seat_);
        respond_.choose(frame, {frame.choice.data()}, {});
        this->play(frame, {frame.choice.data()});
    }

    void describe(RemoteTask<Real>& task) const override {
        PlayHands<Real>::describe(task);
        respond_.describe(task);
        task.description.play[this->seat_] = PassDescription::kResponse;
    }

  private:
    const Traversal<Real>& traversal_;
    const Respond<Real> respond_;
};

}  // namespace efgbnb
