// A hash table from keys to the indices under which the caller stores them.
#pragma once

#include "common/types.h"

namespace efgbnb {

class KeyHash {
  public:
    KeyHash& add(std::uint64_t word) {
        // Round doubles differ only in their high bits, so those must reach the low ones too.
        state_ = (state_ ^ word ^ word >> 32) * kMultiplier;
        state_ = (state_ ^ state_ >> 29) * kMultiplier;
        return *this;
    }

    std::uint32_t value() const { return std::uint32_t(state_ >> 32); }

  private:
    static constexpr std::uint64_t kMultiplier = 0x9e3779b97f4a7c15;  // 2^64 over the golden ratio
    std::uint64_t state_ = kMultiplier;
};

// The keys stay in the caller's arrays, so that millions of them cost a few bytes each.
class KeyIndex {
  public:
    // The index of the known key for which `matches(index)` holds, or else `next`, now added.
    template <class Matches>
    Index find_or_add(const KeyHash& key, Index next, Matches matches) {
        if (2 * keys_ >= slots_.size()) grow();
        Slot& slot = slots_[probe(key.value(), matches)];
        if (slot.index == kNone) {
            slot = {key.value(), next};
            ++keys_;
        }
        return slot.index;
    }

    // Likewise, but kNone for a key that is not known.
    template <class Matches>
    Index find(const KeyHash& key, Matches matches) const {
        return slots_[probe(key.value(), matches)].index;
    }

  private:
    struct Slot {
        std::uint32_t hash = 0;
        Index index = kNone;
    };

    template <class Matches>
    std::size_t probe(std::uint32_t hash, Matches matches) const {
        for (std::size_t place = hash;; ++place) {
            const Slot& slot = slots_[place &= slots_.size() - 1];
            if (slot.index == kNone || (slot.hash == hash && matches(slot.index))) return place;
        }
    }

    void grow() {
        std::vector<Slot> old(2 * slots_.size());
        old.swap(slots_);
        for (const Slot& slot : old)
            if (slot.index != kNone) slots_[probe(slot.hash, [](Index) { return false; })] = slot;
    }

    std::vector<Slot> slots_ = std::vector<Slot>(16);  // a power of two, at most half full
    std::size_t keys_ = 0;
};

}  // namespace efgbnb
