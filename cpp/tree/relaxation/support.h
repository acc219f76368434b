// One player's side of the restricted game: the sequences that the LP takes into account.
#pragma once

#include "tree/form/monomials.h"
#include "tree/lp/working_lp.h"

namespace efgbnb {

// A basis status, by sequence, point or column.
struct BasisEntry {
    Index id : 29;
    Index status : 3;
};

// A support is a game in itself: a sequence comes with the way to it, and with at least one action
// at every point after it.
//
// The two players are mirror images. The maximiser's sequences are columns, and each of its points
// has a flow row. The opponent's sequences are rows, and each of its points has a utility column.
// That row or column is the point's *link*. A point with a single action needs no link: its
// sequence is aggregated with the one before it (see Selection).
class Support {
  public:
    struct Slice {
        Selection& selection;
        Index offset;
    };

    // `sequences_are_columns` says which of the two this is.
    Support(const SequenceTree& tree, Slice sequences, Slice links, bool sequences_are_columns);

    // Holds every sequence for good, with one column for each monomial and no link twice.
    void merge(const Monomials& monomials);

    bool has(Index sequence) const { return held_[sequence]; }
    bool has_point(Index point) const { return actions_held_[point] > 0; }
    bool has_link(Index point) const { return link_leader_[point] != kNone; }

    // Adds a sequence if it is absent, and counts it as used either way. Points that it opens get
    // the action with the highest preference.
    void use(Index sequence);
    Reals preference;  // by sequence

    // Takes a sequence out of aggregation, so that its own bounds count.
    void disaggregate(Index sequence);

    // Starts the next solve. Marks as used the sequences whose weight is not zero.
    void tick(RealSpan weight);

    // Drops what has not been used in the last `age_limit` solves, unless the basis needs it.
    void prune(Index age_limit);

    // Writes the leaders into the selections; false if nothing has changed since the last time.
    bool lay_out();

    struct Saved {
        std::vector<BasisEntry> sequences, links;
    };
    Saved save() const;
    // Takes on a saved support and its basis, plus whatever was used in the last `age_limit`
    // solves.
    void restore(const Saved& saved, Index age_limit);

  private:
    void hold(Index sequence);
    void add(Index sequence);
    bool has_one_played_action(Index point) const;

    const SequenceTree& tree_;
    std::span<Index> leader_, link_leader_;
    std::span<std::int8_t> status_, link_status_;
    const Index offset_, link_offset_;
    // The basis statuses of a point's played sequence and of its others: a played column is basic,
    // and a played row is tight. A link is of the opposite kind, so it normally has the second.
    const std::int8_t played_, unplayed_;
    std::vector<std::uint8_t> held_;
    Indices actions_held_;  // by point
    std::vector<std::int64_t> last_used_, last_disaggregated_;
    std::int64_t clock_;
    bool changed_ = true, merged_ = false;
};

}  // namespace efgbnb
