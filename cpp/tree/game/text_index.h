// Adds labels and spellings to a tree, each only once.
#pragma once

#include <unordered_map>

#include "tree/game/tree.h"

namespace efgbnb {

// Of the texts that the tree has already, it knows only the empty one until told otherwise. A
// batch's digest of a tree covers its texts in order, so a caller's choice in that must not change.
class TextIndex {
  public:
    explicit TextIndex(Tree& tree) : texts_(tree.texts) {}

    void include_existing() {
        for (Index text = 0; text < count(texts_); ++text)
            index_of_text_.emplace(texts_[text], text);
    }

    // Returns its index in the tree's texts.
    Index add(const std::string& text) {
        const auto [known, is_new] = index_of_text_.try_emplace(text, count(texts_));
        if (is_new) texts_.push_back(text);
        return known->second;
    }

  private:
    std::vector<std::string>& texts_;
    std::unordered_map<std::string, Index> index_of_text_{{"", 0}};
};

}  // namespace efgbnb
