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
        items.assign(first.back() + kernels::kTile, T{});
    }

    T* operator[](Index block) { return items.data() + first[block]; }
    const T* operator[](Index block) const { return items.data() + first[block]; }

    std::vector<std::int64_t> first;
    Buffer<T> items;
};

// A number for each action of one seat and each slot, or each bucket: by tile of kernels::kTile of
// those, then by action. Only one of the two arrays is laid out.
struct Tiles {
    bool empty() const { return f32.first.empty() && !is_half(); }
    bool is_half() const { return !f16.first.empty(); }

    // Calls `use` with the array that is laid out.
    template <class Use>
    auto visit(Use use) {
        return is_half() ? use(f16) : use(f32);
    }
    template <class Use>
    auto visit(Use use) const {
        return is_half() ? use(f16) : use(f32);
    }

    // For the kernels, from this offset in a block's part. Null if the block has no room.
    kernels::TileItems at(Index block, std::int64_t offset = 0) const {
        const std::vector<std::int64_t>& first = is_half() ? f16.first : f32.first;
        if (first[block] == first[block + 1]) return {};
        if (!is_half()) return {.f32 = const_cast<float*>(f32[block]) + offset};
        return {.f16 = const_cast<std::uint16_t*>(&(f16[block] + offset)->bits)};
    }

    ByBlock<float> f32;
    ByBlock<Half> f16;
};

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
