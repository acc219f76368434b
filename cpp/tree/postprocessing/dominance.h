// Moves probability from weakly dominated actions to those that dominate them.
#pragma once

#include "tree/postprocessing/incremental.h"

namespace efgbnb {

// An action is dominated if another of its set pays at least as much at each of the set's points,
// whatever the opponent does, and sometimes more; later moves are those of `behaviour`.
//
// Against any opponent, the difference between two behaviours is a sum over points: how often the
// new one comes there, times what its choice there gains under the old one. No term is negative, so
// nothing is lost, whatever either player forgets.
void drop_dominated(PayoffDelta& delta, Reals& behaviour, const Stop& stop);

// Visits the sets from the last to the first. `utility` begins as the payoff of each of the
// player's sequences. When a set is visited, its sequences' entries include all later play. `visit`
// may change the set's behaviour.
template <class Visit>
void sweep_backward(const SequenceTree& own, Reals& utility, const Reals& behaviour, Budget& budget,
                    Visit visit) {
    for (Index point = own.points(); point-- > 0 && !budget.is_spent();) {
        const Index infoset = own.infoset_of_point[point];
        if (own.width(infoset) > 1 && own.points_of_infoset[infoset][0] == point) visit(infoset);
        for (Index s = own.first_sequence[point]; s < own.first_sequence[point + 1]; ++s)
            utility[own.parent_of_point[point]] +=
                behaviour[own.action_of_sequence[s]] * utility[s];
        budget.spend(own.width(infoset));
    }
}

}  // namespace efgbnb
