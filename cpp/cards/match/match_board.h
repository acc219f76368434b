// One board of a match: every hole on it, the holes' buckets, and what the terminal nodes are
// worth.
#pragma once

#include "cards/match/feature_cache.h"
#include "cards/match/matchup.h"

namespace efgbnb {

// A number for each seating. In seating s, side s has seat 0 and the other side has seat 1.
struct BySeating {
    BySeating& operator+=(const BySeating& other) { return *this = *this + other; }
    friend BySeating operator+(const BySeating& a, const BySeating& b) {
        return {a.first + b.first, a.second + b.second};
    }
    friend BySeating operator-(const BySeating& a, const BySeating& b) {
        return {a.first - b.first, a.second - b.second};
    }
    friend BySeating operator*(const BySeating& a, const BySeating& b) {
        return {a.first * b.first, a.second * b.second};
    }
    friend BySeating operator*(double factor, const BySeating& a) {
        return {factor * a.first, factor * a.second};
    }

    double first = 0, second = 0;
};

// By seat, and then by hand of a board: the hand's weight in the range, times the probability that
// the seat's own actions lead to some node.
using Reaches = std::array<const BySeating*, 2>;

// A *hand* is a hole that some seat can hold on the board. Unlike a DealtBoard's rows, hands that
// differ only in suits are listed apart. In the last round they are in order of strength.
class MatchBoard {
  public:
    // One strategy's buckets that occur on the board.
    struct Occurring {
        Indices buckets;
        std::vector<std::uint16_t> place_of_hand;  // in `buckets`
    };

    // See Dealer::deal. Throws OutOfTime once the stop is due.
    void deal(const Matchup& matchup, const MatchBoard* earlier, std::pair<Cards, Symmetries> added,
              Dealer& dealer, FeatureCache& features, const Stop& stop);

    Index hands() const { return count(hole_of_hand); }
    const DealtBoard& dealt() const { return dealt_; }
    const Occurring& buckets(Index side, Index seat) const {
        return occurring_[source_[2 * side + seat]];
    }

    // Over the pairs of hands that share no card, the sum of the product of their reaches.
    BySeating meetings(const Reaches& reaches) const;
    // The same sum over the pairs that seat 0 wins, less that over those that it loses.
    BySeating showdown(const Reaches& reaches) const;

    std::vector<std::uint16_t> hole_of_hand;
    std::vector<std::uint16_t> hand_of_hole;  // set only for the holes that are hands

  private:
    // Sums by card have one more entry, which stands for the second card of a hole that has none.
    static constexpr Index kNoCard = Deck::kMostCards;
    using ByCard = std::array<BySeating, kNoCard + 1>;

    void list_hands(const Dealing& dealing);
    void find_buckets(const BucketMap* map, FeatureCache& features, const Stop& stop,
                      Occurring& found);

    DealtBoard dealt_;
    bool has_two_cards_ = false;
    std::vector<Dealing::HoleCards> cards_of_hand_;
    Indices first_hand_of_row_;  // with one entry past the last
    std::array<Occurring, 4> occurring_;
    std::array<Index, 4> source_{};  // by strategy: the first one that has the same map
    std::vector<std::uint16_t> place_of_slot_;
};

}  // namespace efgbnb
