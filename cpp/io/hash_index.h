// A hash table over items that are stored elsewhere.
#pragma once

#include <cstring>
#include <random>
#include <string_view>

#include "common/types.h"

namespace efgbnb {

// Open addressing with eight bytes a slot: a look-up costs one cache miss, and adding an item no
// allocation. The seed differs between processes, so no file can be made to collide in all of them.
class HashIndex {
  public:
    std::uint32_t hash(std::uint64_t key) const { return std::uint32_t(mix(seed_ ^ key)); }

    std::uint32_t hash(std::string_view key) const {
        std::uint64_t state = seed_ + key.size(), word = 0;
        for (; key.size() >= sizeof word; key.remove_prefix(sizeof word)) {
            std::memcpy(&word, key.data(), sizeof word);
            state = mix(state ^ word);
        }
        word = 0;
        for (unsigned char byte : key) word = word << 8 | byte;
        return std::uint32_t(mix(state ^ word));
    }

    bool empty() const { return size_ == 0; }

    // The item with this hash that `matches`, or kNone.
    template <class Matches>
    Index find(std::uint32_t hash, Matches matches) const {
        for (std::size_t place = hash;; ++place) {
            const Slot& slot = slots_[place & (slots_.size() - 1)];
            if (slot.item == kNone || (slot.hash == hash && matches(slot.item))) return slot.item;
        }
    }

    void add(std::uint32_t hash, Index item) {
        if (++size_ > slots_.size() / 2) {
            std::vector<Slot> old(2 * slots_.size());
            old.swap(slots_);
            for (const Slot& slot : old)
                if (slot.item != kNone) put(slot);
        }
        put({hash, item});
    }

  private:
    struct Slot {
        std::uint32_t hash = 0;
        Index item = kNone;
    };

    static std::uint64_t mix(std::uint64_t bits) {
        constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
        bits = (bits ^ bits >> 32) * kGoldenRatio;
        bits = (bits ^ bits >> 29) * kGoldenRatio;
        return bits ^ bits >> 32;
    }

    static std::uint64_t process_seed() {
        static const std::uint64_t seed = mix(std::random_device()());
        return seed;
    }

    void put(const Slot& slot) {
        std::size_t place = slot.hash;
        while (slots_[place & (slots_.size() - 1)].item != kNone) ++place;
        slots_[place & (slots_.size() - 1)] = slot;
    }

    std::vector<Slot> slots_ = std::vector<Slot>(2);
    std::size_t size_ = 0;
    std::uint64_t seed_ = process_seed();
};

}  // namespace efgbnb
