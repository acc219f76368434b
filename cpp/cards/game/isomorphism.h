// Waugh's perfect index of hands up to suit isomorphism ("A Fast and Optimal Hand Isomorphism
// Algorithm", 2013), in which other tools order their tables. It stores nothing by board.
#pragma once

#include "cards/game/deck.h"

namespace efgbnb {

// A hand is a list of *groups* of cards, such as the hole and the flop. Two hands are isomorphic if
// a permutation of the suits takes each group of one to that group of the other.
//
// A suit's *counts* are its numbers of cards by group. A *configuration* is the counts of all
// suits, in descending order. The configurations take consecutive blocks of indices, in ascending
// order. Within a block, each run of suits with equal counts is a multiset of the suits' own
// indices, and the runs' indices are the digits of a number whose first digit is the lowest.
class WaughIndexer {
  public:
    static constexpr Index kMostGroups = 5;

    // Throws InputError if the deck has too few cards, or the hands are too many for 60 bits.
    WaughIndexer(Deck deck, Indices group_sizes);

    std::int64_t size() const { return first_index_.back(); }
    Index cards() const { return cards_; }

    // kNone unless these are `cards()` different cards of the deck.
    std::int64_t index(std::span<const Index> hand) const;
    // Writes one hand that has this index, with each group's cards in increasing order.
    void unindex(std::int64_t index, std::span<std::int8_t> hand) const;

  private:
    // Four bits for each group, with the first group's highest, so that numbers compare as tuples.
    using Counts = std::uint32_t;
    using Configuration = std::array<Counts, Deck::kMostSuits>;
    // By group, a bit for each rank that one suit has there.
    using RanksByGroup = std::array<std::uint32_t, kMostGroups>;

    Index count_in(Counts counts, Index group) const;
    void list_configurations(Configuration& partial, Index suit, Indices left);
    // The first suit after `suit` that has other counts.
    Index end_of_run(const Configuration& configuration, Index suit) const;

    // The number of ways for one suit to have these counts, the index of one way, and its inverse.
    std::int64_t suit_size(Counts counts) const;
    std::int64_t suit_index(const RanksByGroup& ranks) const;
    RanksByGroup suit_ranks(Counts counts, std::int64_t index) const;

    const Deck deck_;
    const Indices group_sizes_;
    Index cards_ = 0;
    std::vector<Configuration> configurations_;
    std::vector<std::int64_t> first_index_{0};  // by configuration, with one entry past the last
};

}  // namespace efgbnb
