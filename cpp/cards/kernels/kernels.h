// The inner loops of a pass, as the rest of the core sees them. A pass is the vector form of CFR:
// it handles all hands of one board at once. `cfv` stands for counterfactual value, the payoff
// weighted by the reach of chance and of the other seat. See Block for lines and exits.
//
// The kernels are compiled once for each instruction set. So this header has plain data only: an
// inline function here might be linked in from a unit that the processor cannot run. Lanes are
// summed only in a fixed order, so every instruction set gives the same results, but for the last
// round's kernel in single precision, which fuses multiplications where it can.
#pragma once

#include <cstdint>

#include "cards/kernels/sampled_jobs.h"

namespace efgbnb::kernels {

// Hands are stored in tiles of this many, and a matrix has a multiple of it in rows and columns.
inline constexpr int kTile = 16;

// A row for each hand or bucket, and a column for each exit of a block of the betting.
template <class Real>
struct Matrix {
    Real* data = nullptr;
    std::int64_t stride = 0;
};

// A hand's hole cards, as indices of the sums by card that card removal keeps. Cards that are
// isomorphic on this board share a slot. `kind` indexes the Weights.
struct Holding {
    std::uint8_t slot[2];
    std::uint16_t kind;
};

// The weights of one kind of hand in a seat's range. The opposing reach that a hand can meet is the
// total, less the sums over the holes that hold each of its cards, plus `self_correction`.
template <class Real>
struct Weights {
    Real whole;    // of all holes that are isomorphic to the hand
    Real card[2];  // of those among them that hold one given card of each slot
    // The hole with the very same cards must not count. With two cards, both sums by card subtract
    // it, so this adds it back once. With one card no such sums are kept, and this subtracts it.
    Real self_correction;
};

// The hands of one board. In the last round they are in order of strength.
struct Board {
    int rows = 0;
    const std::int32_t* parent = nullptr;  // by row: its row on the board before
    const Holding* holding = nullptr;
    const std::int32_t* end_of_tie = nullptr;
    int hole_cards = 0;
};

// The rows of a board that are in one seat's range, in the same order. Their places in this list
// are *slots*. It is padded to whole tiles with rows that the seat cannot hold. If it is null, each
// row is its own slot.
struct HeldRows {
    const std::uint16_t* row = nullptr;
    int size = 0;
    const std::int32_t* end_of_tie = nullptr;  // a slot for each of the board's ties
};

// *Tiles* have a number for each action and slot: by tile of slots, then action, then slot. They
// are floats, or else the bits of half precision.
struct TileItems {
    float* f32 = nullptr;
    std::uint16_t* f16 = nullptr;
};

// A decision point: the sequence that leads to it, its first sequence, and its number of actions.
struct Point {
    std::int32_t parent, first, width;
};

// One seat's sequences in a block. The first `lines` of them are the lines that lead into it.
// Columns of padding belong to a dummy sequence, whose number is `sequences`.
struct Tree {
    const Point* point;
    int points, lines, sequences;
    const std::int32_t* sequence_of_exit;
    int columns;
};

// The probabilities that are fixed at a point: a row for each key, or with a stride of 0 one for
// all. A row of NaNs is free.
struct Lock {
    const double* rows = nullptr;
    std::int64_t stride = 0;
};

// Null if the seat has none.
struct Locks {
    const Lock* of_point = nullptr;
    const std::int32_t* key_of_row = nullptr;
};

// Reach probabilities at a block's exits for a seat that plays by buckets: reach[row] =
// entry[parent of row] * plan[bucket of row]. `entry` is the reach into the block, and counts as 1
// if it is null. It has a column for each exit, or with `line_of_exit` one for each line.
template <class Real>
struct BucketReach {
    Board board;
    int columns;
    const std::int32_t* bucket;
    Matrix<Real> entry, plan, reach;
    const std::int32_t* line_of_exit = nullptr;
};

// Adds each hand's values to its bucket, cfv[bucket] += entry[parent] * value[row], and passes them
// up to the board before, sum[parent] += plan[bucket] * value[row]. If `cfv` or `sum` is null, that
// half is left out.
template <class Real>
struct AccumulateCfvs {
    Board board;
    int columns;
    const std::int32_t* bucket;
    Matrix<Real> entry, plan, value, cfv, sum;
};

// The buckets that one hand can be spread over. More learn no better, and a constant lets the loops
// be unrolled.
inline constexpr int kAssignmentSlots = 6;

// Soft buckets: each row is in one of a few buckets, with probability `weight`. Every array has
// kAssignmentSlots entries for a row.
struct Assignments {
    const std::int32_t* bucket;
    const float* weight;
    float* score;  // accumulates what the row would earn in each slot's bucket
};

// Each hand's counterfactual values at a block's leaves, given the other seat's reach. It wins
// `showdown_stake` from each hand that it beats, loses that to each that beats it, and wins
// `fold_payoff` from every hand that shares no card with it. Columns before `showdowns` are
// showdowns, those up to `terminals` are folds, and the rest are set to zero. Only the held rows
// are read and written, with their padding.
template <class Real>
struct TerminalValues {
    Board board;
    int showdowns, terminals, columns;
    const Real *showdown_stake, *fold_payoff;
    const Weights<Real>*own, *other;
    Real scale;
    Matrix<Real> reach, value;
    HeldRows own_rows = {}, other_rows = {};
};

// An average in half precision is rounded stochastically: toward 0, after a *dither* below this is
// added to the bits that it loses. So terms that are too small to change it at once still count.
inline constexpr std::uint32_t kDithers = 1 << 13;

// Reach probabilities at a block's exits for a seat that plays hand by hand. Each hand plays in
// proportion to the positive parts of its `weight`, or uniformly if it has none, with `tremble`
// times their sum added to each. Any `average`, which has the weights' precision, is multiplied by
// `average_kept`, and gains the realization plan times `average_weight`.
template <class Real>
struct HandReach {
    Board board;
    HeldRows held;
    Tree tree;
    Matrix<Real> entry, reach;
    TileItems weight;
    Real tremble;
    TileItems average;
    float average_kept, average_weight;
    std::uint32_t dither;
    Real* scratch;  // kTile for each sequence, and kTile squared more
    Locks locks;    // override the weights; the average is of no use where they do
};

enum class Rule { kBest, kSoft, kRegret, kFixed };

// Backs values up from a block's exits to its lines, choosing by `rule`, and adds them to
// sum[parent]. Under kRegret, `tiles` hold the regrets, which are discounted and updated. Under
// kFixed they hold weights, which are played as in HandReach. Otherwise they receive the
// probabilities chosen, unless they are null.
template <class Real>
struct Respond {
    Board board;
    HeldRows held;
    Tree tree;
    Rule rule;
    Matrix<Real> value, sum;
    TileItems tiles;
    float positive_discount, negative_discount;
    // In half precision, a regret is stored times this, and divided by own[kind].whole.
    float regret_scale;
    // A soft choice is smoothed over smoothing[point] * temperature * own[kind].whole.
    const float* smoothing;
    float temperature;
    const Weights<Real>* own;
    Real* scratch;
    Locks locks;  // override the choice; the tiles are of no use where they do
};

// A decision of the responder within one line of the last round. Its sequences are numbered from
// `first`, after its `parent`, which is -1 at the top. With `may_fold` it has one more action,
// which is worth 0 and has no number.
struct Decision {
    std::int32_t parent, first, width, may_fold;
};

// A *class* is some rows of one board that tie and share the other seat's bucket. Each class has
// its members, and its runs, after those of the class before.
struct HandClass {
    std::int32_t bucket, end_of_members, end_of_runs;
};

struct Member {
    std::int32_t parent;
    Holding holding;
};

// A *run* is the hands of one tie and bucket that hold a card of one slot. If those hands make
// several classes, the last has the runs. This names a run by its number, with the slot to add it
// to.
struct Run {
    std::int32_t bucket;
    std::uint16_t number, slot;
};

struct Tie {
    std::int32_t end_of_classes, end_of_repeats;
};

// No sum of the last round's kernel has more terms than these, but for the sums by card.
inline constexpr int kMostMembers = 32, kMostRecentTerms = 16;

// The classes are in order of strength. With one hole card there are no runs.
struct ClassedBoard {
    int ties, classes, runs;
    const Tie* tie;
    const HandClass* hand_class;
    const Member* member;
    // For a slot's first run in a tie, its first in the last tie that had one. For any other run,
    // the number `runs`, which holds no hand.
    const Run* run_before;
    const Run* repeat;                // the runs that are not their slot's first in their tie
    const Run* by_slot;               // all runs, by slot
    const std::int32_t* end_of_slot;  // in `by_slot`
    bool has_unit_weights;            // every weight of every member is 1, for both seats
};

// The members are followed by this many more, which are only read to be fetched ahead.
inline constexpr int kMembersAhead = 8;

// A best response in the last round, on as many lines as a vector has lanes, which must all have
// the same decisions. It adds `scale` times each row's value to sum[parent].
//
// The other seat's play is given as *stakes*. For each bucket they are a vector for each sequence,
// of what that wins from such a hand whatever the cards, and then one for each sequence, of what it
// wins besides by a tie. Beating the hand wins twice that.
template <class Real>
struct RespondInLastRound {
    ClassedBoard board;
    const Decision* decision;
    int decisions, sequences;
    const Real* stakes;
    const Real* entry;  // by parent: a vector of the other seat's reach into the lines
    Real* sum;
    const Weights<Real>*own, *other;
    Real scale;
    // In vectors: one for each class, one more than the runs, and kScratchRows times one more than
    // the sequences.
    Real* scratch;
};

inline constexpr int kSlots = 52, kScratchRows = kSlots + 8;

// The kernels of one precision. With doubles, there are no regrets and no averages, and with floats
// no fixed rule.
template <class Real>
struct Set {
    void (*bucket_reach)(const BucketReach<Real>&);
    void (*accumulate_cfvs)(const AccumulateCfvs<Real>&);
    void (*terminal_values)(const TerminalValues<Real>&);
    void (*hand_reach)(const HandReach<Real>&);
    void (*respond)(const Respond<Real>&);
    void (*respond_in_last_round)(const RespondInLastRound<Real>&);
    int lanes;
};

// The kernels of one instruction set. All null if the compiler could not make them.
struct Build {
    Set<float> f32;
    Set<double> f64;
    // As in a Set, for soft buckets. They need an `entry`, a `sum`, and a `cfv` laid out as the
    // plan is.
    void (*soft_bucket_reach)(const BucketReach<float>&, const Assignments&);
    void (*accumulate_soft_cfvs)(const AccumulateCfvs<float>&, const Assignments&);
    SampledSet sampled;
};

extern const Build kPlain, kAvx2, kAvx512;

}  // namespace efgbnb::kernels
