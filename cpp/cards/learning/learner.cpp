#include "cards/learning/learner.h"

namespace efgbnb {
namespace {

class PlaySoftBuckets : public PlayBuckets<float> {
  public:
    PlaySoftBuckets(const PlayerView& view, const Learner::Rounds& rounds, const Table<float>& plan)
        : PlayBuckets(view.form, view.seat, view.buckets, plan, false), rounds_(rounds) {}

    void descend(Frame<float>& frame) override {
        SoftBuckets* soft_buckets = rounds_[frame.block->round].get();
        if (!soft_buckets) return PlayBuckets::descend(frame);
        chosen_kernels().soft_bucket_reach(
            job(frame), soft_buckets->assignments(frame.first_row, frame.thread));
    }

  private:
    const Learner::Rounds& rounds_;
};

class AccumulateSoftCfvs : public AccumulateBucketCfvs<float> {
  public:
    AccumulateSoftCfvs(const PlayerView& view, const Learner::Rounds& rounds,
                       const Table<float>& plan, std::vector<Table<float>>& cfvs)
        : AccumulateBucketCfvs(view.form, view.seat, view.buckets, &plan, &cfvs, true),
          rounds_(rounds) {}

    void ascend(Frame<float>& frame) override {
        SoftBuckets* soft_buckets = rounds_[frame.block->round].get();
        if (!soft_buckets) return AccumulateBucketCfvs::ascend(frame);
        chosen_kernels().accumulate_soft_cfvs(
            job(frame), soft_buckets->assignments(frame.first_row, frame.thread));
    }

  private:
    const Learner::Rounds& rounds_;
};

// Each evaluation also adds the gradient for the assignment weights to SoftBuckets' scores.
class SoftBucketObjective : public CardObjective {
  public:
    SoftBucketObjective(Passes& passes, const PlayerView& view, const ActionSets& sets,
                        const Learner::Rounds& rounds)
        : CardObjective(passes, view, sets, [](const Reals&) {}), rounds_(rounds) {}

    double value = 0;

  private:
    double against_response(const Reals& behaviour, ResponseOptions options, Reals& cfvs) override {
        const Index seat = view_.seat;
        fill_realization_plan(view_, behaviour, plan_);
        PlaySoftBuckets own(view_, rounds_, plan_);
        value = -passes_.respond<float>(1 - seat, nullptr, options, own);
        PlayResponse<float> other(passes_.form, passes_.traversal<float>(), 1 - seat, options);
        AccumulateSoftCfvs accumulating(view_, rounds_, plan_,
                                        passes_.cleared_cfvs<float>(view_.buckets));
        passes_.traversal<float>().run(seat, {&own, &other, &accumulating}, passes_.stop);
        cfvs = action_cfvs(view_, behaviour, passes_.summed_cfvs<float>(), true);
        return value;
    }

    const Learner::Rounds& rounds_;
    Table<float> plan_;
};

Buckets sized_as(const Deals& deals, const Learner::Rounds& rounds) {
    Buckets buckets(deals, std::vector<Indices>(rounds.size()));
    for (Index round = 0; round < count(rounds); ++round)
        if (rounds[round]) buckets.sizes[round] = rounds[round]->buckets;
    return buckets;
}

Reals fitted(const ActionSets& sets, Reals behaviour) {
    if (count(behaviour) != sets.actions())
        throw InputError("the strategy does not fit the buckets");
    sets.normalise(behaviour, sets.uniform_behaviour());
    return behaviour;
}

}  // namespace

class Learner::Seat {
  public:
    Seat(Passes& passes, const Rounds& rounds, Index seat, Reals behaviour)
        : view(passes.form, seat, sized_as(*passes.form.deals, rounds)),
          sets(view.layout.sets(passes.form.betting)),
          objective(passes, view, sets, rounds),
          ascent(objective, fitted(sets, std::move(behaviour))) {}

    const PlayerView view;
    const ActionSets sets;
    SoftBucketObjective objective;
    MirrorAscent ascent;
};

Learner::Learner(Passes& passes, Rounds soft_buckets, std::uint64_t seed)
    : rounds(std::move(soft_buckets)), passes_(passes), random_(seed) {}

Learner::~Learner() = default;

void Learner::add_seat(Index seat, Reals behaviour) {
    seats_.push_back(std::make_unique<Seat>(passes_, rounds, seat, std::move(behaviour)));
}

double Learner::step(double progress, SoftBuckets::Step step) {
    double value = 0;
    for (const auto& seat : seats_) {
        seat->ascent.step(progress, 1);
        value += seat->objective.value;
    }
    step.seed = random_();
    for (const auto& soft_buckets : rounds)
        if (soft_buckets) soft_buckets->update_weights(passes_.pool(), step);
    return value;
}

const Reals& Learner::behaviour(Index place) const { return seats_.at(place)->ascent.behaviour(); }

}  // namespace efgbnb
