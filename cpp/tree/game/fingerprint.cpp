#include "tree/game/fingerprint.h"

#include <array>
#include <cmath>

#include "common/key_index.h"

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

struct Path {
    Fingerprint::Sum paid;
    Index point = kNone, action = 0;  // the opponent's latest
};

// Numbers the opponent's decision points as they are met. index_sequences would take as long as all
// the rest, for its arrays by node.
class Points {
  public:
    explicit Points(Index infosets) : latest_(infosets, kNone) {}

    Index after(const Path& path, Index infoset) {
        const std::array key{infoset, path.point, path.action};
        const auto matches = [&](Index point) { return keys_[point] == key; };
        Index& point = latest_[infoset];
        if (point != kNone && matches(point)) return point;
        point = index_.find_or_add(KeyHash().add(key[0]).add(key[1]).add(key[2]), count(keys_),
                                   matches);
        if (point == count(keys_)) keys_.push_back(key);
        return point;
    }

  private:
    Indices latest_;  // by information set
    std::vector<std::array<Index, 3>> keys_;
    KeyIndex index_;
};

}  // namespace

Fingerprint fingerprint(const Tree& tree, Index player) {
    if (player < 1 || player > 2 || player > tree.players())
        throw InputError("a fingerprint is for player 1 or 2 of the game");
    Points points(tree.infosets());
    const Reals probability = tree.normalised_probabilities();
    Indices rank_of_infoset(tree.infosets(), kNone);
    Index ranked = 0;
    Fingerprint found;
    walk(
        tree, Path{},
        [&](Index node, Path& path) {
            Fingerprint::Sum& paid = path.paid;
            const double payoff = tree.payoff(node, player);
            paid.value += payoff;
            paid.size += std::abs(payoff);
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
            if (mover == 3 - player) path.point = points.after(path, infoset);
            mix(found.shape, std::uint64_t(mover) << 32 | std::uint64_t(tree.width(infoset)));
            mix(found.shape, std::uint32_t(mover == 3 - player ? path.point : rank));
            if (mover != kChance) return;
            for (Index a = tree.first_action[infoset]; a < tree.first_action[infoset + 1]; ++a)
                found.chances.value += mix(found.shape, 0) * probability[a];
            ++found.chances.size;
        },
        [&](Index node, Path path, Index action) {
            if (tree.player_of_infoset[tree.infoset_of_node[node]] == 3 - player)
                path.action = action;
            return path;
        });
    return found;
}

}  // namespace efgbnb
