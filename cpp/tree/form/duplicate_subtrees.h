// Makes the opponent's tree smaller where it repeats itself, as it does for each suit of a card.
#pragma once

#include "tree/form/sequence_form.h"

namespace efgbnb {

// Points that follow one sequence, with the same payoffs from there on, have the same best
// response. This keeps one of them, with its payoffs multiplied. Every bound on the merged form
// holds for the game, but the opponent's points no longer stand for its information sets.
//
// Leaves alone a form that is tiny, huge, short of precision or has few repeats, or whose opponent
// has general recall.
void merge_opponent_subtrees(SequenceForm& form);

}  // namespace efgbnb
