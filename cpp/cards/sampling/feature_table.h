// The features of all hands before the last round, found once so that boards can be sampled fast.
#pragma once

#include <random>
#include <unordered_map>

#include "cards/game/features.h"

namespace efgbnb {

// The order in which a board was dealt does not count, nor do the names of its suits. So hold'em
// has 1,755 flops and 16,432 turns here. All threads use the same table.
class FeatureTable {
  public:
    // Throws OutOfTime once the stop is due.
    FeatureTable(std::shared_ptr<const Dealing> dealing, Ranking ranking, Indices strong_range,
                 Index threads, const Stop& stop);

    // By hole, as FeatureFinder::on gives them but for `in_steps`.
    void read(Index round, Cards board, std::vector<Features>& features) const;

    const std::shared_ptr<const Dealing> dealing;
    const Ranking ranking;
    const Indices strong_range;

  private:
    using Sums = std::vector<FeatureFinder::Sums>;

    struct Round {
        std::vector<std::pair<Cards, Symmetries>> boards;
        std::unordered_map<Cards, Index> number_of_board;
        std::vector<std::array<std::uint16_t, 4>> steps;  // by board and hole
    };

    // The board's number, and a permutation that takes it to the board as listed.
    std::pair<Index, Index> find(Index round, Cards board) const;
    void add_to_earlier(Index round, Index board, const Sums& sums, std::vector<Sums>& all) const;

    std::vector<Round> rounds_;
};

// Deals boards at random, round by round, with their features. It serves one thread.
class BoardSampler {
  public:
    struct Board {
        Cards all = 0;
        std::pair<Cards, Symmetries> added;  // canonical, with the symmetries that keep it
        std::vector<Features> features;      // by hole
        Texture texture{};
    };

    BoardSampler(const FeatureTable& table, std::uint64_t seed);

    // Replaces the round's board by one that follows the present board of the round before.
    const Board& deal(Index round);
    const Board& board(Index round) const { return boards_[round]; }
    // Of the last round's board.
    const HoleSorter& showdown() const { return finder_.showdown(); }

    const FeatureTable& table;
    std::mt19937_64 random;

  private:
    FeatureFinder finder_;
    std::vector<Board> boards_;
};

}  // namespace efgbnb
