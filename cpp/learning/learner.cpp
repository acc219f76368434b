#include "learning/learner.h"

namespace efgbnb {
namespace {

class PlayDrawn : public PlayBuckets<float> {
  public:
    PlayDrawn(const Seating& seating, const Learner::Rounds& rounds, const Table<float>& plan)
        : PlayBuckets(seating.form, seating.seat, seating.buckets, plan, false), rounds_(rounds) {}

    void descend(Sitting<float>& sitting) override {
        Mixtures* mixtures = rounds_[sitting.block->round].get();
        if (!mixtures) return PlayBuckets::descend(sitting);
        chosen_kernels().look_up_drawn(job(sitting),
                                       mixtures->draws(sitting.first_row, sitting.thread));
    }

  private:
    const Learner::Rounds& rounds_;
};

class CreditDrawn : public CreditBuckets<float> {
  public:
    CreditDrawn(const Seating& seating, const Learner::Rounds& rounds, const Table<float>& plan,
                std::vector<Table<float>>& gains)
        : CreditBuckets(seating.form, seating.seat, seating.buckets, &plan, &gains, true),
          rounds_(rounds) {}

    void ascend(Sitting<float>& sitting) override {
        Mixtures* mixtures = rounds_[sitting.block->round].get();
        if (!mixtures) return CreditBuckets::ascend(sitting);
        chosen_kernels().credit_drawn(job(sitting),
                                      mixtures->draws(sitting.first_row, sitting.thread));
    }

  private:
    const Learner::Rounds& rounds_;
};

// Each evaluation also adds to the mixtures' scores.
class DrawnLandscape : public CardLandscape {
  public:
    DrawnLandscape(Passes& passes, const Seating& seating, const ActionSets& sets,
                   const Learner::Rounds& rounds)
        : CardLandscape(passes, seating, sets, [](const Reals&) {}), rounds_(rounds) {}

    double value = 0;

  private:
    double answer(const Reals& behaviour, Choosing how, Reals& gains) override {
        const Index seat = seating_.seat;
        tabulate(seating_, behaviour, plan_);
        PlayDrawn own(seating_, rounds_, plan_);
        value = -passes_.respond<float>(1 - seat, nullptr, how, own);
        PlayResponse<float> other(passes_.form, passes_.walk<float>(), 1 - seat, how);
        CreditDrawn crediting(seating_, rounds_, plan_,
                              passes_.cleared_gains<float>(seating_.buckets));
        passes_.walk<float>().run(seat, {&own, &other, &crediting}, passes_.stop);
        gains = action_gains(seating_, behaviour, passes_.summed_gains<float>(), true);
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
        : seating(passes.form, seat, sized_as(*passes.form.deals, rounds)),
          sets(seating.places.sets(passes.form.betting)),
          landscape(passes, seating, sets, rounds),
          ascent(landscape, fitted(sets, std::move(behaviour))) {}

    const Seating seating;
    const ActionSets sets;
    DrawnLandscape landscape;
    MirrorAscent ascent;
};

Learner::Learner(Passes& passes, Rounds mixtures, std::uint64_t seed)
    : rounds(std::move(mixtures)), passes_(passes), random_(seed) {}

Learner::~Learner() = default;

void Learner::add_seat(Index seat, Reals behaviour) {
    seats_.push_back(std::make_unique<Seat>(passes_, rounds, seat, std::move(behaviour)));
}

double Learner::step(double progress, Mixtures::Step step) {
    double value = 0;
    for (const auto& seat : seats_) {
        seat->ascent.step(progress, 1);
        value += seat->landscape.value;
    }
    step.seed = random_();
    for (const auto& mixtures : rounds)
        if (mixtures) mixtures->follow_scores(passes_.crew(), step);
    return value;
}

const Reals& Learner::behaviour(Index place) const { return seats_.at(place)->ascent.behaviour(); }

}  // namespace efgbnb
