// The inner loops of a pass, as the rest of the core sees them.
//
// They are compiled once for each instruction set. So this header has plain data only: an inline
// function here might be linked in from a unit that the processor cannot run. Lanes are summed only
// in a fixed order, so every instruction set gives the same results.
#pragma once

#include <cstdint>

namespace efgbnb::kernels {

// Hands are stored in tiles of this many, and a matrix has a multiple of it in rows and columns.
inline constexpr int kTile = 16;

// A row for each hand or bucket, and a column for each way out of a block of the betting.
template <class Real>
struct Matrix {
    Real* data = nullptr;
    std::int64_t stride = 0;
};

// A hand's hole cards as slots. Cards that the board cannot tell apart share one.
struct Holding {
    std::uint8_t slot[2];
    std::uint16_t kind;
};

// One seat's weights for a kind of holding.
template <class Real>
struct Weights {
    Real whole;            // of all holes that the hand stands for
    Real card[2];          // of those among them that hold one given card of the slot
    Real self_correction;  // what it takes to count the hand's own hole no times in all
};

// The hands of one board. In the last round they are in order of strength.
struct Board {
    int rows = 0;
    const std::int32_t* parent = nullptr;  // by row: its row on the board before
    const Holding* holding = nullptr;
    const std::int32_t* end_of_tie = nullptr;
    int hole_cards = 0;
};

// A decision: the seat's sequence that leads to it, and its own sequences.
struct Point {
    std::int32_t parent, first, width;
};

// One seat's sequences in a block. The first are the lines that lead into the block, and number
// `sequences` stands for no exit at all.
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

// reach[row] = entry[parent of row] * plan[bucket of row]. With no entry, that factor is 1.
template <class Real>
struct BucketReach {
    Board board;
    int columns;
    const std::int32_t* bucket;
    Matrix<Real> entry, plan, reach;
};

// gain[bucket] += entry[parent] * value[row], and sum[parent] += plan[bucket] * value[row]. Without
// a gain or a sum, that half is left out.
template <class Real>
struct AccumulateCfvs {
    Board board;
    int columns;
    const std::int32_t* bucket;
    Matrix<Real> entry, plan, value, cfv, sum;
};

// More learn no better, and a constant lets the loops be unrolled.
inline constexpr int kAssignmentSlots = 6;

// Each row draws one of a few buckets. Every array has kDrawSlots entries for a row.
struct Assignments {
    const std::int32_t* bucket;
    const float* weight;
    float* score;  // gains what the row would earn in each slot's bucket
};

// What each hand wins against the other seat's reach: `showdown_stake` for each hand that it beats
// and minus that for each that beats it, and `fold_payoff` for every hand that it can meet. Columns
// from `showdowns` on have nothing contested, and those from `terminals` on are worth nothing.
template <class Real>
struct TerminalValues {
    Board board;
    int showdowns, terminals, columns;
    const Real *showdown_stake, *fold_payoff;
    const Weights<Real>*own, *other;
    Real scale;
    Matrix<Real> reach, value;
};

// Each hand plays in proportion to the positive parts of its `weight`, or evenly if it has none.
// `average` gains its plan times `average_weight`. Both are tiles: by tile, then action, then hand.
template <class Real>
struct HandReach {
    Board board;
    Tree tree;
    Matrix<Real> entry, reach;
    const float* weight;
    float *average, average_weight;
    Real* scratch;  // kTile for each sequence, and kTile squared more
    Locks locks;    // override the weights; the average is of no use where they do
};

enum class Rule { kBest, kSoft, kRegret };

// Each hand's worth in each line is added to sum[parent]. `tiles` get the choices that were made,
// if they are there; or they hold the regrets, which are discounted and updated.
template <class Real>
struct Respond {
    Board board;
    Tree tree;
    Rule rule;
    Matrix<Real> value, sum;
    float* tiles;
    float positive_discount, negative_discount;
    // A soft choice has the heat heat[point] * temperature * own[kind].whole.
    const float* smoothing;
    float temperature;
    const Weights<Real>* own;
    Real* scratch;
    Locks locks;  // override the choice; the tiles are of no use where they do
};

// With doubles, there are no regrets and no averages.
template <class Real>
struct Set {
    void (*bucket_reach)(const BucketReach<Real>&);
    void (*accumulate_cfvs)(const AccumulateCfvs<Real>&);
    void (*terminal_values)(const TerminalValues<Real>&);
    void (*hand_reach)(const HandReach<Real>&);
    void (*respond)(const Respond<Real>&);
};

// All null if the compiler could not make it.
struct Build {
    Set<float> f32;
    Set<double> f64;
    // As in a Set, for a row that draws its bucket. They need an entry, a sum, and gains laid out
    // as the plan.
    void (*soft_bucket_reach)(const BucketReach<float>&, const Assignments&);
    void (*accumulate_soft_cfvs)(const AccumulateCfvs<float>&, const Assignments&);
};

extern const Build kPlain, kAvx2, kAvx512;

}  // namespace efgbnb::kernels
