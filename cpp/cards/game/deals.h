// The chances of each round's deals and, if they are stored, the rows of all boards.
#pragma once

#include "cards/game/dealer.h"
#include "cards/game/hands.h"
#include "common/stop.h"

namespace efgbnb {

// Each board's rows are padded to whole tiles. DealtBoard defines rows.
class Deals {
  public:
    // One seat's kernels::HeldRows, for all boards of a round.
    struct Held {
        Indices first_slot{0}, slots_of_board, end_of_tie;
        std::vector<std::uint16_t> row_of_slot;  // within its board

        Index slots() const { return first_slot.back(); }
    };

    struct Round {
        // The probability of dealing one board and two given holes of weight 1.
        double chance = 0;
        double weight[2] = {};  // of all rows, by seat
        // At least the probability that the round's deal would have if the two holes shared a
        // card, counting equal holes of two cards three times. It scales rounding allowances.
        double overlap = 0;
        // At least the number of canonical boards that follow any one of the round before.
        double most_following = 0;

        // The rest is empty unless the boards are stored.
        std::shared_ptr<const Hands> hands;
        Indices first_row{0}, rows_of_board, first_tie;
        Indices hand_of_row, parent_of_row;  // kNone and 0 in the padding; see kernels::Board
        std::vector<kernels::Holding> holding_of_row;
        Indices end_of_tie;
        Held held[2];  // by seat

        Index boards() const { return count(rows_of_board); }
        Index rows() const { return first_row.back(); }
    };

    // Stores every board, given the last round's hands. Throws OutOfTime once the stop is due.
    Deals(std::shared_ptr<const Hands> last, Ranking ranking, const Stop& stop);
    // Stores none. They are left to DealtBoards.
    Deals(std::shared_ptr<const Dealing> dealing, Ranking ranking);

    kernels::Board board(Index round, Index board) const;
    kernels::HeldRows held_rows(Index round, Index board, Index seat) const;
    // The same rows, for betting that goes on with no new card.
    kernels::Board on_same_board(kernels::Board rows) const {
        rows.parent = own_row_.data();
        return rows;
    }

    // By row, the probability that the seat holds it, ignoring card removal by the other seat.
    Reals hand_probabilities(Index round, Index seat) const;

    const std::shared_ptr<const Dealing> dealing;
    const Ranking ranking;
    std::vector<Round> rounds;
    Precisions<WeightsBySeat> weights;
    Index most_rows = 0;         // on one board, with the padding
    double weight_of_pairs = 0;  // of holes that share no card

  private:
    void find_chances();
    void count_following();
    void store(Dealer& dealer, std::span<DealtBoard> stack, const DealtBoard* earlier, Index parent,
               const Stop& stop);

    Indices own_row_;  // 0, 1, 2, ...
};

}  // namespace efgbnb
