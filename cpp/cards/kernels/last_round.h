// A best response in the last round, in two sweeps over a board's hands. A vector's lanes are
// lines.
//
// A sequence's value to a hand is a sum over the opposing hands that share no card with it: a
// total, less the sums over the hands that hold either of its cards. The first sweep adds what is
// won whatever the cards. The second goes from the weakest tie up, and adds each tie's stake once
// before its own hands choose and once after. So every choice is made at once, and no value is
// stored.
#pragma once

#include "cards/kernels/lanes.h"

namespace efgbnb::kernels {
namespace {

// The responder's decisions in a round of limit betting with up to kBets bets. They are constants,
// so that a hand's values stay in registers.
template <int kBets, bool kActsFirst>
struct LimitShape {
    static constexpr int kRegisters = 2 * kBets + 1;
    static constexpr int sequences = kRegisters, decisions = kBets + 1;

    // Decision 0 checks or bets. Each other one faces that many bets, and calls or raises.
    static constexpr Decision at(int bets) {
        if (bets == 0) return {-1, 0, 2, false};
        const int parent = bets > 1 ? 2 * bets - 3 : kActsFirst ? 0 : -1;
        return {parent, 2 * bets, bets < kBets ? 2 : 1, true};
    }
};

struct AnyShape {
    static constexpr int kRegisters = 0;

    Decision at(int number) const { return decision[number]; }

    const Decision* decision;
    int sequences, decisions;
};

// A vector for each sequence: in registers if the shape is a constant, and otherwise in `spare`.
template <class Real, class Shape>
struct BySequence {
    EFGBNB_INLINE explicit BySequence(Lanes<Real>* memory) : spare(memory) {}

    EFGBNB_INLINE Lanes<Real>& operator[](int sequence) {
        return Shape::kRegisters ? held[sequence] : spare[sequence];
    }

    Lanes<Real> held[Shape::kRegisters ? Shape::kRegisters : 1];
    Lanes<Real>* spare;
};

// With kUnitWeights, no weight is read.
template <class Real, class Shape, bool kUnitWeights>
class LastRoundSweeps {
  public:
    EFGBNB_INLINE LastRoundSweeps(const RespondInLastRound<Real>& job, Shape shape)
        : job_(job), shape_(shape) {
        std::memset(row(kSlots), 0, sizeof(Vector) * (reach_of_class() - row(kSlots)));
    }

    EFGBNB_INLINE void run() {
        const ClassedBoard& board = job_.board;
        reach_of_run()[board.runs] = Vector{};
        for (int number = 0; number < board.classes; ++number) {
            if (number + kClassesAhead < board.classes) fetch_stakes(number + kClassesAhead);
            sum_reach(number);
            add_to_total(number, kSure);
        }
        add_sure_stakes_by_card();
        Tie before{};
        for (int at = 0; at < board.ties; ++at) {
            const Tie tie = board.tie[at];
            for (int number = before.end_of_classes; number < tie.end_of_classes; ++number) {
                add_to_total(number, kTie);
                add_tie_by_card(number);
            }
            for (int number = before.end_of_classes; number < tie.end_of_classes; ++number)
                choose(number);
            for (int number = before.end_of_classes; number < tie.end_of_classes; ++number)
                add_to_total(number, kTie);
            for (int repeat = before.end_of_repeats; repeat < tie.end_of_repeats; ++repeat)
                add_again_by_card(board.repeat[repeat]);
            before = tie;
        }
    }

  private:
    using Vector = Lanes<Real>;
    using Vectors = BySequence<Real, Shape>;

    enum Stake { kSure, kTie };

    struct Members {
        const Member* begin() const { return first; }
        const Member* end() const { return last; }

        const Member *first, *last;
    };

    // The rows of the scratch memory, each a vector for each sequence. The sums by card come first.
    // The total is kept in double precision but for its last few terms, so that its rounding does
    // not grow with the number of classes.
    enum Row { kRecent = kSlots, kRounded, kSpare, kWide = kSpare + 3, kRows = kWide + 2 };
    static_assert(kRows <= kScratchRows);

    EFGBNB_INLINE Vector* row(int number) const {
        return reinterpret_cast<Vector*>(job_.scratch) + number * shape_.sequences;
    }
    EFGBNB_INLINE Vector* pending_by_slot() const { return row(kScratchRows); }
    EFGBNB_INLINE Vector* reach_of_class() const { return pending_by_slot() + kScratchRows; }
    EFGBNB_INLINE Vector* reach_of_run() const { return reach_of_class() + job_.board.classes; }

    EFGBNB_INLINE HandClass before(int number) const {
        return number ? job_.board.hand_class[number - 1] : HandClass{};
    }
    EFGBNB_INLINE const Vector* stakes(int bucket, Stake which) const {
        return in_register(reinterpret_cast<const Vector*>(job_.stakes) +
                           (2 * std::int64_t(bucket) + which) * shape_.sequences);
    }
    EFGBNB_INLINE static Vector* lanes_of(const Real* by_parent, const Member& member) {
        return reinterpret_cast<Vector*>(const_cast<Real*>(by_parent)) + member.parent;
    }
    EFGBNB_INLINE Members members(int number) const {
        return {job_.board.member + before(number).end_of_members,
                job_.board.member + job_.board.hand_class[number].end_of_members};
    }

    // With thousands of buckets, the stakes are far larger than the cache.
    static constexpr int kClassesAhead = 6;
    EFGBNB_INLINE void fetch_stakes(int number) const {
        const auto* first =
            reinterpret_cast<const char*>(stakes(job_.board.hand_class[number].bucket, kSure));
        EFGBNB_UNROLLED
        for (int at = 0; at < 2 * shape_.sequences * int(sizeof(Vector)); at += 64)
            prefetch(first + at);
    }

    // A class's reach, as a whole and by slot. Its hands have the same stakes, so these sums serve
    // all sequences.
    EFGBNB_INLINE void sum_reach(int number) {
        const HandClass first = before(number), end = job_.board.hand_class[number];
        Vector whole{}, *pending = pending_by_slot(), *of_run = reach_of_run();
        for (const Member& member : members(number)) {
            prefetch(lanes_of(job_.entry, (&member)[kMembersAhead]));
            const Vector reach = *lanes_of(job_.entry, member);
            Vector &one = pending[member.holding.slot[0]], &two = pending[member.holding.slot[1]];
            if constexpr (kUnitWeights) {
                whole += reach;
                one += reach;
                two += reach;
            } else {
                const Weights<Real>& weights = job_.other[member.holding.kind];
                whole = multiply_add(all(weights.whole), reach, whole);
                one = multiply_add(all(weights.card[0]), reach, one);
                two = multiply_add(all(weights.card[1]), reach, two);
            }
        }
        reach_of_class()[number] = whole;
        for (int run = first.end_of_runs; run < end.end_of_runs; ++run) {
            Vector& sum = pending[job_.board.run_before[run].slot];
            of_run[run] = sum;
            sum = Vector{};
        }
    }

    EFGBNB_INLINE void add_to_total(int number, Stake which) {
        const Vector* stake = stakes(job_.board.hand_class[number].bucket, which);
        const Vector whole = reach_of_class()[number];
        EFGBNB_UNROLLED
        for (int s = 0; s < shape_.sequences; ++s)
            row(kRecent)[s] = multiply_add(whole, stake[s], row(kRecent)[s]);
        if (++recent_terms_ == kMostRecentTerms) carry_recent_terms();
    }

    EFGBNB_INLINE void add_sure_stakes_by_card() {
        const Run* run = job_.board.by_slot;
        for (int slot = 0; slot < kSlots; ++slot) {
            Vectors sum(row(slot));
            EFGBNB_UNROLLED
            for (int s = 0; s < shape_.sequences; ++s) sum[s] = Vector{};
            for (const Run* end = job_.board.by_slot + job_.board.end_of_slot[slot]; run < end;
                 ++run) {
                const Vector reach = reach_of_run()[run->number],
                             *stake = stakes(run->bucket, kSure);
                EFGBNB_UNROLLED
                for (int s = 0; s < shape_.sequences; ++s)
                    sum[s] = multiply_add(reach, stake[s], sum[s]);
            }
            EFGBNB_UNROLLED
            for (int s = 0; s < shape_.sequences; ++s) row(slot)[s] = sum[s];
        }
    }

    // A sum by card is not read again until its slot's next tie. So a run is added the second time
    // only then, together with the next run, which halves the stores.
    EFGBNB_INLINE void add_tie_by_card(int number) {
        const HandClass hand_class = job_.board.hand_class[number];
        const Vector* given = stakes(hand_class.bucket, kTie);
        Vectors stake(const_cast<Vector*>(given));
        EFGBNB_UNROLLED
        for (int s = 0; s < Shape::kRegisters; ++s) stake[s] = given[s];
        for (int run = before(number).end_of_runs; run < hand_class.end_of_runs; ++run) {
            const Run& last = job_.board.run_before[run];
            Vector* by_card = in_register(row(last.slot));
            const Vector reach = reach_of_run()[run], last_reach = reach_of_run()[last.number];
            const Vector* last_stake = stakes(last.bucket, kTie);
            EFGBNB_UNROLLED
            for (int s = 0; s < shape_.sequences; ++s)
                by_card[s] = multiply_add(reach, stake[s],
                                          multiply_add(last_reach, last_stake[s], by_card[s]));
        }
    }

    EFGBNB_INLINE void add_again_by_card(const Run& run) {
        Vector* by_card = in_register(row(run.slot));
        const Vector reach = reach_of_run()[run.number], *stake = stakes(run.bucket, kTie);
        EFGBNB_UNROLLED
        for (int s = 0; s < shape_.sequences; ++s)
            by_card[s] = multiply_add(reach, stake[s], by_card[s]);
    }

    EFGBNB_INLINE void carry_recent_terms() {
        recent_terms_ = 0;
        for (int s = 0; s < shape_.sequences; ++s) {
            double* wide = reinterpret_cast<double*>(row(kWide)) + s * kLanes<Real>;
            const Real* recent = reinterpret_cast<Real*>(row(kRecent) + s);
            Real* rounded = reinterpret_cast<Real*>(row(kRounded) + s);
            for (int at = 0; at < kLanes<Real>; at += kLanes<double>) {
                add_to(wide + at, load<double>(recent + at));
                store<double>(rounded + at, load<double>(wide + at));
            }
            row(kRecent)[s] = Vector{};
        }
    }

    EFGBNB_INLINE void choose(int number) {
        Vectors total(row(kSpare)), own_stake(row(kSpare + 1)), value(row(kSpare + 2));
        const Vector* given = stakes(job_.board.hand_class[number].bucket, kSure);
        EFGBNB_UNROLLED
        for (int s = 0; s < shape_.sequences; ++s) {
            total[s] = row(kRounded)[s] + row(kRecent)[s];
            own_stake[s] = given[s] + given[shape_.sequences + s];
        }
        for (const Member& member : members(number)) {
            prefetch(lanes_of(job_.entry, (&member)[kMembersAhead]));
            prefetch(lanes_of(job_.sum, (&member)[kMembersAhead]));
            const Holding& hand = member.holding;
            Vector self = *lanes_of(job_.entry, member), scale = all(job_.scale);
            if constexpr (!kUnitWeights) {
                self *= job_.other[hand.kind].self_correction;
                scale *= job_.own[hand.kind].whole;
            }
            const Vector* one = in_register(row(hand.slot[0]));
            const Vector* two = in_register(row(hand.slot[1]));
            EFGBNB_UNROLLED
            for (int s = 0; s < shape_.sequences; ++s)
                value[s] = multiply_add(self, own_stake[s], total[s] - one[s]) - two[s];
            Vector& sum = *lanes_of(job_.sum, member);
            sum = multiply_add(scale, best_of(value), sum);
        }
    }

    // Backward induction over the responder's decisions.
    EFGBNB_INLINE Vector best_of(Vectors& value) const {
        Vector top = -Vector{};  // the compiler may drop a sum with -0, but not one with 0
        EFGBNB_UNROLLED
        for (int number = shape_.decisions - 1; number >= 0; --number) {
            const Decision decision = shape_.at(number);
            Vector best = value[decision.first];
            for (int a = 1; a < decision.width; ++a) best = larger(best, value[decision.first + a]);
            if (decision.may_fold) best = larger(best, zero_);
            (decision.parent < 0 ? top : value[decision.parent]) += best;
        }
        return top;
    }

    const RespondInLastRound<Real> job_;
    const Shape shape_;
    // Not a constant, which GCC would compare with in two instructions.
    const Vector zero_ = all(job_.scale - job_.scale);
    int recent_terms_ = 0;
};

template <class Real, class Shape>
EFGBNB_APART void sweep_last_round(const RespondInLastRound<Real>& job, Shape shape) {
    // Only the largest games take single precision, and repay a second copy of the code.
    if constexpr (std::is_same_v<Real, float>)
        if (job.board.has_unit_weights) return LastRoundSweeps<Real, Shape, true>(job, shape).run();
    LastRoundSweeps<Real, Shape, false>(job, shape).run();
}

// Returns false, and does nothing, unless the job has this shape.
template <class Real, class Shape>
bool sweep_if_shaped(const RespondInLastRound<Real>& job) {
    if (job.decisions != Shape::decisions) return false;
    for (int number = 0; number < job.decisions; ++number) {
        const Decision wanted = Shape::at(number);
        if (std::memcmp(&wanted, job.decision + number, sizeof wanted) != 0) return false;
    }
    sweep_last_round(job, Shape());
    return true;
}

template <class Real, int... kBets>
bool sweep_if_limit(const RespondInLastRound<Real>& job) {
    return (... || (sweep_if_shaped<Real, LimitShape<kBets, true>>(job) ||
                    sweep_if_shaped<Real, LimitShape<kBets, false>>(job)));
}

template <class Real>
void respond_in_last_round(const RespondInLastRound<Real>& job) {
    if (!sweep_if_limit<Real, 4, 3, 2, 1>(job))
        sweep_last_round(job, AnyShape{job.decision, job.sequences, job.decisions});
}

}  // namespace
}  // namespace efgbnb::kernels
