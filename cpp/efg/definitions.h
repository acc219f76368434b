// What the numbers of information sets and outcomes stand for.
#pragma once

#include <string>
#include <string_view>

#include "efg/hash_index.h"

namespace efgbnb {

struct Definition {
    std::int64_t number;
    Index index = kNone, line = 0;
    Index raw_text = kNone;
    bool ambiguous = false;  // the number was given different meanings
};

// Numbers are nearly always small and dense, but need not be. Memory follows how many there are,
// not how large.
class Definitions {
  public:
    // Adds a blank definition for a new number. The reference lasts until the next call.
    Definition& operator[](std::int64_t number) {
        const std::size_t key = number;
        if (key < dense_.size() && dense_[key] != kNone) return items_[dense_[key]];
        if (!sparse_.empty()) {
            const Index found = sparse_.find(
                sparse_.hash(key), [&](Index item) { return items_[item].number == number; });
            if (found != kNone) return items_[found];
        }
        if (key < 8 * items_.size() + 1024) {
            if (key >= dense_.size()) dense_.resize(key + 1, kNone);
            dense_[key] = count(items_);
        } else {
            sparse_.add(sparse_.hash(key), count(items_));
        }
        return items_.emplace_back(Definition{number});
    }

    // Files repeat a description word for word at every use, so comparing the raw text spares
    // parsing it again. Empty if none was kept.
    std::string_view raw_text(const Definition& definition) const {
        if (definition.raw_text == kNone) return {};
        const std::size_t* ends = &end_of_raw_text_[definition.raw_text];
        return {raw_texts_.data() + ends[0], ends[1] - ends[0]};
    }

    void keep_raw_text(Definition& definition, std::string_view text) {
        if (definition.raw_text != kNone || text.empty()) return;
        definition.raw_text = count(end_of_raw_text_) - 1;
        end_of_raw_text_.push_back(raw_texts_.append(text).size());
    }

  private:
    std::vector<Definition> items_;
    Indices dense_;
    HashIndex sparse_;
    std::string raw_texts_;
    std::vector<std::size_t> end_of_raw_text_{0};
};

}  // namespace efgbnb
