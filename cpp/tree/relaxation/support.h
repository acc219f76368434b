// The sequences of one player that the LP takes into account.
#pragma once

#include "tree/form/monomials.h"
#include "tree/lp/working_lp.h"

namespace efgbnb {

// A basis status, by sequence, point or column.
struct Member {
    Index id : 29;
    Index status : 3;
};

// A support is a game in itself: a sequence comes with the way to it, and with at least one action
// at every point after it.
//
// The two players are mirror images. The maximiser's sequences are columns, linked at each point by
// a flow row; the opponent's are rows, linked at each point by a worth column. A point with a
// single action needs no link: its sequence shares the place of the one before it.
class Support {
  public:
    struct Slice {
        Selection& selection;
        Index offset;
    };

    // `sequences_are_columns` says which of the two this is.
    Support(const SequenceTree& tree, Slice sequences, Slice links, bool sequences_are_columns);

    // Holds every sequence for good, with one place for each monomial and no link twice.
    void merge(const Monomials& monomials);

    bool has(Index sequence) const { return held_[sequence]; }
    bool has_point(Index point) const { return actions_held_[point] > 0; }
    bool has_link(Index point) const { return link_leader_[point] != kNone; }

    // Adds a sequence if it is absent, and counts it as used either way. Points that it opens get
    // the action with the highest preference.
    void use(Index sequence);
    Reals preference;  // by sequence

    // Gives a sequence a place of its own, so that its bounds count.
    void expose(Index sequence);

    // Starts the next solve. Marks as used the sequences whose weight is not zero.
    void tick(RealSpan weight);

    // Drops what has not been used in the last `age_limit` solves, unless the basis needs it.
    void prune(Index age_limit);

    // Writes the leaders into the selections; false if nothing has changed since the last time.
    bool lay_out();

    struct Saved {
        std::vector<Member> sequences, links;
    };
    Saved save() const;
    // Takes on a saved support and its basis, plus whatever was used in the last `age_limit`
    // solves.
    void restore(const Saved& saved, Index age_limit);

  private:
    void hold(Index sequence);
    void add(Index sequence);
    bool is_plain(Index point) const;

    const SequenceTree& tree_;
    std::span<Index> leader_, link_leader_;
    std::span<std::int8_t> status_, link_status_;
    const Index offset_, link_offset_;
    // The statuses of a point's one played sequence, which is also that of its link's opposite
    // kind.
    const std::int8_t played_, unplayed_;
    std::vector<std::uint8_t> held_;
    Indices actions_held_;  // by point
    std::vector<std::int64_t> last_used_, last_exposed_;
    std::int64_t clock_;
    bool changed_ = true, merged_ = false;
};

}  // namespace efgbnb
