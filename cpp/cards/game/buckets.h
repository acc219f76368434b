// What one seat knows of its cards.
#pragma once

#include "cards/game/betting.h"
#include "common/action_sets.h"

namespace efgbnb {

struct Buckets {
    // By round, a bucket for each hand; or nothing, and each hand is its own.
    Buckets(const Deals& deals, const std::vector<Indices>& bucket_of_hand);
    Buckets() = default;

    bool by_hand = true;          // each hand of each round is its own
    Indices sizes;                // by round
    std::vector<Indices> of_row;  // by round; 0 in the padding
    // By round and bucket, in whole tiles: its key in the seat's locks, if there are any.
    std::vector<Indices> locked_as;
};

// The same buckets, but remembered: one for each sequence of them that occurs.
struct Refinement : Buckets {
    Refinement(const Deals& deals, const Buckets& buckets);

    // A round's buckets as the rows of a board. With no new cards, each is its own parent.
    kernels::Board as_board(Index round, bool deals) const {
        return {sizes[round], (deals ? parent[round] : itself).data()};
    }

    std::vector<Indices> parent, current;  // by round and bucket; `parent` fills whole tiles
    Indices itself;
    bool adds_nothing = true;  // the seat has perfect recall as it is
};

// Where a strategy has its probabilities: by node in preorder, then by bucket, then by action.
struct StrategyLayout {
    StrategyLayout(const Betting& betting, Index seat, const Indices& buckets_of_round);

    // An information set for each node and bucket.
    ActionSets sets(const Betting& betting) const;

    std::vector<std::int64_t> first_of_node;  // with one entry past the last
    std::int64_t size() const { return first_of_node.back(); }
};

}  // namespace efgbnb
