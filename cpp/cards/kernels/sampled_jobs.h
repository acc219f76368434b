// The inner loops of CFR on sampled boards. As in kernels.h, this header has plain data only.
//
// A *vector* here has a lane for each of several lines of one round that have the same betting
// tree. Every pointer to floats is to whole vectors, unless its name or comment says otherwise.
#pragma once

#include <cstdint>

namespace efgbnb::kernels {

struct Point;

inline constexpr int kMostLanes = 16;
// The functions of a hand that a baseline is linear in. The first is 1.
inline constexpr int kBasis = 4;

// Some holes of one board that are played alike. A slot is a card, or several of the same rank.
struct SampledRow {
    float holes;
    float per_card[2];  // how many of them hold one given card of each slot
    std::uint8_t slot[2];
    float basis[kBasis];
};

// One seat's buckets on a board. They are numbered among those that occur there.
struct RowBuckets {
    int rows, buckets;
    const SampledRow* row;
    const std::int32_t* bucket_of_row;
};

// One seat's decisions in a line. Sequence 0 is the empty one, and the rest are its actions.
struct Decisions {
    const Point* point;
    int points, sequences;
};

// Some of a seat's buckets, and where each line keeps its numbers for them: a row for each bucket,
// with a number for each action. A row is `stride` long, which is a multiple of kMostLanes.
struct TableRows {
    int first, end;
    const std::int32_t* row_of_bucket;
    int lines, stride;
    float* const* of_line;
};

// How a row of a table is played.
//
// kProportional is regret matching: by the positive parts of the numbers. kHedge is exponential
// weights with a step that adapts to the noise, as in AdaHedge (de Rooij et al., 2014). A
// decision's first number is then the sum of its regrets' variances, and each other is how much
// more regret its action has than the first. With a deficit d against the best action, an action's
// weight is (1 - d / (kHedgeWidth * root of that sum))^8, or 0 if the base is negative.
enum class Learning { kProportional, kHedge };
inline constexpr float kHedgeWidth = 10;

// Writes by bucket and sequence the probability of the last action, and the plan.
struct PlayRows {
    Decisions tree;
    TableRows table;
    Learning rule;
    float *policy, *plan;
};

// Adds up the holes' reach into the lines by bucket, and their reach by sequence over all buckets.
struct SumReach {
    RowBuckets hands;
    int sequences;
    const float *reach, *plan;
    float *of_bucket, *of_sequence;
};

// A fold or a showdown, as one seat sees it. Its sequences that lead straight to any such leaf are
// its *endings*, and those that lead to a showdown come first.
struct Leaf {
    std::int32_t ending, other_sequence, is_showdown;
};

// By row and sequence, what a hole wins at the leaves that follow the sequence straight away. For
// an exit to the next round that is its baseline: the row's basis times the exit's coefficients.
struct LeafValues {
    RowBuckets other;
    int other_sequences;
    const float *other_reach, *other_plan;
    int ties;  // 0 before the last round
    const std::int32_t* end_of_tie;
    float self_correction;  // see Weights
    int leaves;
    const Leaf* leaf;
    const float* payoff;  // by leaf, with the worse hand
    int endings, showdown_endings, sequences;
    const std::int32_t* sequence_of_ending;
    int exits;
    const std::int32_t* sequence_of_exit;
    const float* coefficients;
    float* value;
    float* scratch;  // twice the endings for each bucket, and the endings for kSlots + 2 rows more
};

// By bucket and sequence, how much the baseline has been too low on average: `errors` over
// `weights` plus `prior`, times the other seat's present `reach` into the sequence's exits.
struct ReadCorrections {
    int sequences;
    TableRows errors;
    float* const* weights_of_line;
    float prior;
    const float* reach;
    float* correction;
};

// Each row plays the actions that are best by `value`, plus its bucket's `correction` if there is
// one. Writes its plan, and the `total` of that plan by `value` alone. With a correction `value` is
// left zero, to take the errors.
struct RespondByRow {
    Decisions tree;
    RowBuckets hands;
    const float* correction;
    float *value, *plan, *total;
};

// Writes each row's value under the plan to `total`. Sums the values by bucket and sequence, with a
// weight for each hole of `by_reach` times its reach, plus `flat`. For a `responder` the plan is by
// row, and its value is added.
struct BackUpValues {
    RowBuckets hands;
    int sequences;
    bool responder;
    const float *plan, *value, *reach, *by_reach, *flat;
    float *total, *cfv;
};

// Adds each action's regret times `weight` to the table. Overwrites `cfv`.
struct AddRegrets {
    Decisions tree;
    TableRows regrets;
    Learning rule;
    const float *policy, *weight;
    float* cfv;
};

// Adds `items` by bucket and sequence, times `weight`, to the table. A bucket's are multiplied by
// any `vector_of_bucket` and `number_of_bucket`. With a `stride` of 0 all buckets have the same
// items.
struct AddProducts {
    int sequences;
    TableRows table;
    const float* items;
    int stride;
    const float *weight, *vector_of_bucket, *number_of_bucket;
};

// Holes that are in one row of a board, and in one row of the board that follows it.
struct RowLink {
    std::int32_t before, after;
    float of_before, of_after;  // their fraction of each row's holes
};

// Joins the lines of a round to the exits of the round before that they follow. The arrays of
// pointers are by line, and point to the number of that exit's lane and sequence in the first row.
struct Crossing {
    RowBuckets before, after;
    int links;
    const RowLink* link;
    int lines;
    const std::int32_t* stride;  // by line: between two buckets' plans, or two rows' values
    float* scratch;              // a vector for each row before
};

// The reach of each row after.
struct CarryReach {
    Crossing crossing;
    const float *const *reach_before, *const *plan_before;
    float* reach;
};

// Takes the baseline off each row's `total`, and adds the rest times `weight` to the values before.
// `moments` gets the sum over the holes of that rest times each function of the basis.
struct CarryValues {
    Crossing crossing;
    const float *coefficients, *weight;
    float *total, *moments;
    float* const* value_before;
};

struct SampledSet {
    void (*play_rows)(const PlayRows&);
    void (*sum_reach)(const SumReach&);
    void (*leaf_values)(const LeafValues&);
    void (*read_corrections)(const ReadCorrections&);
    void (*respond_by_row)(const RespondByRow&);
    void (*back_up_values)(const BackUpValues&);
    void (*add_regrets)(const AddRegrets&);
    void (*add_products)(const AddProducts&);
    void (*carry_reach)(const CarryReach&);
    void (*carry_values)(const CarryValues&);
};

}  // namespace efgbnb::kernels
