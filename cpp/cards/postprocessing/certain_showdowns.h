// Hands whose showdown is certain, and the actions that this makes dominated.
#pragma once

#include <utility>

#include "cards/passes/plans.h"

namespace efgbnb {

// Finds the buckets that never lose, or always lose. Each such fact holds for every hand of the
// bucket that is in the seat's range, against every hand in the other range, on every board to
// come.
class CertainShowdowns {
  public:
    explicit CertainShowdowns(const PlayerView& view);

    bool is_held(Index node, Index bucket) const { return !(facts(node, bucket) & kEmpty); }

    // Moves the weight of a set's dominated actions to those that dominate them: a sure winner does
    // not fold, and raises if a call would end the hand; a sure loser folds to the last bet. The
    // weights lie `stride` apart. Returns whether any moved.
    template <class Weight>
    bool drop_dominated(Index node, Index bucket, Weight* weight, Index stride) const {
        const std::uint8_t known = facts(node, bucket);
        if (known == 0 || known & kEmpty) return false;
        bool moved = false;
        const auto move = [&](Index from, Index to) {
            moved |= weight[from * stride] > 0;
            weight[to * stride] += std::exchange(weight[from * stride], Weight(0));
        };
        const auto children = betting_.children[node];
        const Index width = count(children);
        const Index call = can_fold(node);
        const bool closes = betting_.mover[children[call]] == kShowdown;
        // A hand that never loses and never folds gets no less than its showdown would now pay.
        const bool stays = known & kNeverFolds && !may_be_forced_[node];
        if (call && (stays || (closes && known & kNeverLoses)))
            move(0, call);
        else if (call && closes && known & kAlwaysLoses)
            move(call, 0);
        if (stays && closes && call + 1 < width) {
            Index usual = call + 1;
            for (Index a = usual + 1; a < width; ++a)
                if (weight[a * stride] > weight[usual * stride]) usual = a;
            move(call, usual);
        }
        return moved;
    }

  private:
    enum Fact : std::uint8_t {
        kNeverLoses = 1,
        kNeverFolds = 2,  // it never loses, and nor does any later bucket of its hands
        kAlwaysLoses = 4,
        kEmpty = 8,
        kAll = 15
    };

    std::uint8_t facts(Index node, Index bucket) const {
        return facts_[betting_.round[node]][bucket];
    }
    bool can_fold(Index node) const {
        return betting_.width(node) > 1 && betting_.mover[betting_.children[node][0]] == kFold;
    }
    std::vector<std::uint8_t> showdowns(const PlayerView& view) const;
    void find_forced_folds(const PlayerView& view);

    const Betting& betting_;
    std::vector<std::vector<std::uint8_t>> facts_;  // by round and bucket
    std::vector<bool> may_be_forced_;               // by node: a lock further on may make it fold
};

}  // namespace efgbnb
