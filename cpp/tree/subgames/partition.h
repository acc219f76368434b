// Cuts a game into a trunk, in which the player forgets nothing, and independent subgames.
#pragma once

#include <optional>

#include "tree/form/sequence_form.h"

namespace efgbnb {

// The player comes in by one of a few sequences, its *entries*, and cannot tell which. So its plan
// there is r(entry) z(s), for one plan z of a tree that all entries share.
struct Subgame {
    // The player's tree is a choice among the entries, and then a copy of the shared tree for each.
    // All of the opponent's first points follow its empty sequence. Payoffs include their
    // allowance.
    SequenceForm form;
    Indices entries;           // sequences of the player in the trunk
    Indices copies;            // by shared sequence and then by entry: its sequence in `form`
    Indices opponent_entries;  // the opponent's sequences in the trunk that lead here
    Indices opponent_entry_of_sequence;  // by sequence of the opponent; kNone for the empty one
    Indices opponent_origin;             // likewise: its sequence in the whole game
};

// Every payoff of the game is in just one part. The parts' forms have only their trees and matrix,
// and each of their points is an information set of its own.
struct Partition {
    SequenceForm trunk;
    Indices opponent_origin;  // of the trunk's sequences
    std::vector<Subgame> subgames;
};

// Nothing if the trunk would have more sequences or subgames, or a subgame more entries, than
// these.
std::optional<Partition> partition(const SequenceForm& form, Index most_in_trunk,
                                   Index most_entries);

}  // namespace efgbnb
