#include "io/column.h"

#include <algorithm>

namespace efgbnb {

Indices Column::take() {
    Indices result;
    result.reserve(size());
    for (Block& block : blocks_) {
        if (block.items.empty()) {
            result.resize(result.size() + kBlock);
            const std::span added = std::span(result).last(kBlock);
            for (Index offset = 0; offset < kBlock; ++offset) added[offset] = block[offset];
        }
        result.insert(result.end(), block.items.begin(), block.items.end());
        block.items = Indices();
    }
    result.insert(result.end(), open_.begin(), open_.end());
    clear();
    return result;
}

void Column::close_block() {
    const std::int64_t step = std::int64_t{open_[1]} - open_[0];
    const auto uneven = [&](Index a, Index b) { return a + step != b; };
    const bool even = std::ranges::adjacent_find(open_, uneven) == open_.end();
    blocks_.push_back({open_[0], Index(step), even ? Indices() : open_});
    open_.clear();
}

}  // namespace efgbnb
