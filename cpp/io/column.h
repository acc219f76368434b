// An array of indices that grows to a length not known in advance.
#pragma once

#include "common/types.h"

namespace efgbnb {

// Grows by blocks, since a vector that doubles needs up to three times its content. A block that
// rises in even steps keeps only its start and its step. Line numbers and blank labels do, and so
// does a file that repeats one node until it passes a limit.
class Column {
  public:
    Index size() const { return count(blocks_) * kBlock + count(open_); }

    void push_back(Index item) {
        open_.push_back(item);
        if (count(open_) == kBlock) close_block();
    }

    Index operator[](Index place) const {
        const Index block = place / kBlock, offset = place % kBlock;
        return block < count(blocks_) ? blocks_[block][offset] : open_[offset];
    }

    void clear() {
        blocks_.clear();
        open_.clear();
    }

    // Moves the content into one vector.
    Indices take();

  private:
    static constexpr Index kBlock = 1 << 16;

    struct Block {
        Index first, step;
        Indices items;  // empty if the steps are even

        Index operator[](Index offset) const {
            return items.empty() ? first + step * offset : items[offset];
        }
    };

    void close_block();

    std::vector<Block> blocks_;
    Indices open_;
};

}  // namespace efgbnb
