// What the numbers of information sets and outcomes stand for.
#pragma once

#include <string>
#include <string_view>

#include "efg/hash_index.h"

namespace efgbnb {

struct Definition {
    std::int64_t number;
    Index index = kNone, line = 0;
    Index wording = kNone;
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
    std::string_view wording(const Definition& definition) const {
        if (definition.wording == kNone) return {};
        const std::size_t* ends = &end_of_wording_[definition.wording];
        return {wordings_.data() + ends[0], ends[1] - ends[0]};
    }

    void keep_wording(Definition& definition, std::string_view text) {
        if (definition.wording != kNone || text.empty()) return;
        definition.wording = count(end_of_wording_) - 1;
        end_of_wording_.push_back(wordings_.append(text).size());
    }

  private:
    std::vector<Definition> items_;
    Indices dense_;
    HashIndex sparse_;
    std::string wordings_;
    std::vector<std::size_t> end_of_wording_{0};
};

}  // namespace efgbnb
