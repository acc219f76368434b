#include "form/fingerprint.h"

#include <cmath>

#include "form/sequence_tree.h"

namespace efgbnb {
namespace {

// Not KeyHash, which is free to change. Returns a weight from -1 to 1.
double mix(std::uint64_t& state, std::uint64_t word) {
    constexpr std::uint64_t kMultiplier = 0x9e3779b97f4a7c15;
    state = (state + word + 1) * kMultiplier;
    state = (state ^ state >> 32) * kMultiplier;
    state ^= state >> 29;
    return double(std::int64_t(state) >> 11) * 0x1p-52;
}

}  // namespace

Fingerprint fingerprint(const Tree& tree, Index player) {
    if (player < 1 || player > 2 || player > tree.players())
        throw InputError("a fingerprint is for player 1 or 2 of the game");
    const Indices opponents_point = index_sequences(tree, 3 - player).point_of_node;
    const Reals probability = tree.normalised_probabilities();
    Indices rank_of_infoset(tree.infosets(), kNone);
    Index ranked = 0;
    Fingerprint found;
    walk(
        tree, Fingerprint::Sum{},
        [&](Index node, Fingerprint::Sum& paid) {
            const double payoff = tree.payoff(node, player);
            paid.value += payoff, paid.size += std::abs(payoff);
            const Index infoset = tree.infoset_of_node[node];
            if (infoset == kNone) {
                // Damped, so that one huge payoff does not hide a change in the others.
                const double damping = 1 / std::sqrt(1 + std::abs(paid.value));
                found.payoffs.value += mix(found.shape, 0) * (damping * paid.value);
                found.payoffs.size += damping * paid.size;
                return;
            }
            const Index mover = tree.player_of_infoset[infoset];
            Index& rank = rank_of_infoset[infoset];
            if (mover == player && rank == kNone) rank = ranked++;
            mix(found.shape, std::uint64_t(mover) << 32 | std::uint64_t(tree.width(infoset)));
            mix(found.shape, std::uint32_t(mover == player ? rank : opponents_point[node]));
            if (mover != kChance) return;
            for (Index a = tree.first_action[infoset]; a < tree.first_action[infoset + 1]; ++a)
                found.chances.value += mix(found.shape, 0) * probability[a];
            ++found.chances.size;
        },
        [](Index, const Fingerprint::Sum& paid, Index) { return paid; });
    return found;
}

}  // namespace efgbnb
