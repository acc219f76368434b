// What a player forgets.
#pragma once

#include "form/sequence_tree.h"

namespace efgbnb {

// From least to most forgetful.
enum class Recall { kPerfect, kALoss, kGeneral, kAbsentMinded };

// The worst forgetting that each information set shows:
//   kALoss         its sequences part only where the player chose different actions;
//   kGeneral       two of them part because the player saw different things;
//   kAbsentMinded  one path meets it twice.
// The player's recall is the worst of these.
std::vector<Recall> recall_of_infosets(const SequenceTree& tree);

Recall overall_recall(const std::vector<Recall>& by_infoset);

}  // namespace efgbnb
