// The sequence form as the first-order methods use it: fast, rounded, and the same from both seats.
#pragma once

#include "tree/first_order/block_matrix.h"
#include "tree/first_order/layers.h"
#include "tree/form/sequence_form.h"

namespace efgbnb {

enum class Seat { kOwn, kOpponent };

inline Seat other(Seat seat) { return seat == Seat::kOwn ? Seat::kOpponent : Seat::kOwn; }

// Nothing computed from it is a bound. Strategies found with it are evaluated again on the
// SequenceForm.
class FastForm {
  public:
    explicit FastForm(const SequenceForm& exact);

    const Layers& operator[](Seat seat) const { return seat == Seat::kOwn ? own_ : opponent_; }

    // The product of the payoff matrix with the other seat's plan: what each of this seat's
    // sequences wins at the leaves that it ends in. Both are indexed by place; see Layer.
    void sequence_payoffs(Seat seat, const Reals& other_plan, Reals& payoffs) const;

    // By point of the seat: the size of the payoffs that can follow when the other plays at random.
    // The last entry is that of the whole game.
    Reals stakes(Seat seat) const;

    // A repeatable estimate, in about microseconds, of a product each way and a pass over each
    // tree.
    double effort() const;

    const SequenceForm& form;

  private:
    void find_blocks();

    Layers own_, opponent_;
    BlockMatrix matrix_;
};

}  // namespace efgbnb
