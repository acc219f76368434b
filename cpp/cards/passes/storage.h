// The arrays that passes read and write.
#pragma once

#include "cards/game/buckets.h"

namespace efgbnb {

// No vector in this memory straddles two cache lines. A large piece asks for huge pages, so that
// touching it first takes fewer faults.
void* allocate_aligned(std::size_t bytes);
void free_aligned(void* memory, std::size_t bytes);

template <class T>
struct Aligned {
    using value_type = T;

    Aligned() = default;
    template <class Other>
    Aligned(Aligned<Other>) {}

    T* allocate(std::size_t size) { return static_cast<T*>(allocate_aligned(size * sizeof(T))); }
    void deallocate(T* items, std::size_t size) { free_aligned(items, size * sizeof(T)); }
    bool operator==(const Aligned&) const = default;
};

template <class T>
using Buffer = std::vector<T, Aligned<T>>;

// An array with a part for each block.
template <class T>
struct ByBlock {
    // Sizes it, and fills it with zeros.
    template <class SizeOf>
    void lay_out(const std::vector<Block>& blocks, SizeOf size_of) {
        first.assign(1, 0);
        for (const Block& block : blocks) first.push_back(first.back() + size_of(block));
        // A line is read as a whole vector, which may go past the end of its row.
        items.assign(first.back() + kernels::kTile, 0);
    }

    T* operator[](Index block) { return items.data() + first[block]; }
    const T* operator[](Index block) const { return items.data() + first[block]; }

    std::vector<std::int64_t> first;
    Buffer<T> items;
};

// A number for each action of one seat and each row or bucket: by tile of kernels::kTile rows, then
// by action, then by row.
using Tiles = ByBlock<float>;

// A row for each bucket, with a column for each exit.
template <class Real>
struct Table : ByBlock<Real> {
    // Blocks of any round that is `left_out` get no room.
    void clear(const std::vector<Block>& blocks, const Buckets& buckets, Index left_out = kNone) {
        this->lay_out(blocks, [&](const Block& block) -> std::int64_t {
            if (block.round == left_out) return 0;
            return std::int64_t(padded(buckets.sizes[block.round])) * block.columns();
        });
    }

    kernels::Matrix<Real> matrix(const std::vector<Block>& blocks, Index block) const {
        return {const_cast<Real*>((*this)[block]), blocks[block].columns()};
    }
};

}  // namespace efgbnb
