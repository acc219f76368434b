// Unbiased samples of what one side of a match wins from the other.
#pragma once

#include <random>

#include "cards/match/match_board.h"

namespace efgbnb {

// A *sample* deals a small tree of boards. On each board it plays all pairs of hands at once, in
// both seatings. A *line* is a betting history that leads into a round; if there are many, each
// board plays only some, and weights them by the inverse of their probability of being chosen
// (the Horvitz-Thompson estimator). It serves one thread.
class MatchSampler {
  public:
    // By round.
    struct Plan {
        Indices boards;  // dealt after each board of the round before; ignored if no card is dealt
        Indices lines;   // played on each board, at most
        Index most_kept = 0;  // see FeatureCache
    };

    // Throws InputError for a plan that does not fit the game.
    MatchSampler(const Matchup& matchup, Plan plan, const Stop& stop);

    // Chips a hand to the first side, as the mean of both seatings. It depends only on the seed and
    // the number. Throws OutOfTime once the stop is due.
    double sample(std::uint64_t seed, std::uint64_t number);

  private:
    struct Line {
        Index node;
        double weight;
        Reaches reaches;
        std::array<BySeating, 2> totals;  // of each seat's reaches
    };

    // Storage for reaches, which is kept from board to board.
    class Pool {
      public:
        BySeating* take(Index hands);
        void give_back_last() { --used_; }
        void clear() { used_ = 0; }

      private:
        std::vector<std::vector<BySeating>> vectors_;
        Index used_ = 0;
    };

    struct Round {
        MatchBoard board;
        Pool pool;
        std::vector<Line> exits;  // the next round's lines, with reaches by hand of this board
    };

    // These return what seat 0 wins.
    BySeating play_from(Index round);
    BySeating play_board(Index round, Cards added, bool samples_lines);
    BySeating play_line(Index round, const Line& line);

    Cards draw_cards(Index round, Index stratum, Index strata);
    std::vector<Line> lines_into(Index round, bool samples_lines);
    Line on_board(Index round, Line line);
    void expand(Index round, const Line& line);
    double uniform() { return double(random_() >> 11) * 0x1p-53; }

    const Matchup& matchup_;
    const Plan plan_;
    const Stop& stop_;
    Dealer dealer_;
    FeatureCache features_;
    std::mt19937_64 random_;
    std::vector<Round> rounds_;
    // The rounds before any card is dealt are played once, for all samples.
    Index rounds_played_ = 0;
    BySeating value_of_played_;
    std::vector<Line> waiting_;
    std::array<Reals, 2> probabilities_;  // by seating, then by occurring bucket and action
};

}  // namespace efgbnb
