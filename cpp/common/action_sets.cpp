#include "common/action_sets.h"

#include <algorithm>
#include <cmath>

namespace efgbnb {

Reals ActionSets::uniform_behaviour() const {
    Reals behaviour(actions());
    for (Index infoset = 0; infoset < infosets(); ++infoset)
        std::fill_n(&behaviour[first_action[infoset]], width(infoset), 1.0 / width(infoset));
    return behaviour;
}

void ActionSets::normalise(Reals& behaviour, RealSpan fallback) const {
    for (Index infoset = 0; infoset < infosets(); ++infoset) {
        const Index first = first_action[infoset], end = first_action[infoset + 1];
        double sum = 0;
        for (Index a = first; a < end; ++a) {
            behaviour[a] = behaviour[a] > 0 ? behaviour[a] : 0;
            sum += behaviour[a];
        }
        const bool usable = std::isnormal(sum);
        for (Index a = first; a < end; ++a)
            behaviour[a] = usable ? behaviour[a] / sum : fallback[a];
    }
}

}  // namespace efgbnb
