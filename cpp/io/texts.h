// The labels and numbers of a file, each stored once.
#pragma once

#include <string>
#include <string_view>

#include "io/hash_index.h"
#include "io/number.h"

namespace efgbnb {

// Both kinds are known by their index in Tree::texts. Index 0 is the empty label, and the number 0.
class Texts {
  public:
    explicit Texts(const ReadingLimits& limits) : limits_(limits) {}

    // `content` is that of a quoted string, with its escapes.
    Index add_label(std::string_view content) { return content.empty() ? 0 : find_label(content); }
    Index add_plain(std::string_view label);

    // Throws InputError, naming `line`, if `word` is not a finite number within the limits.
    Index add_number(std::string_view word, Index line);

    const std::string& operator[](Index text) const { return texts_[text]; }
    double value(Index text) const { return values_[text]; }
    Index places(Index text) const { return places_[text]; }

    Reals values(const Indices& texts) const;
    std::vector<std::string> take() { return std::move(texts_); }

  private:
    Index find_label(std::string_view content);
    Index add(std::string text);

    const ReadingLimits limits_;
    std::vector<std::string> texts_{""};
    Reals values_{0};    // by text, as far as the last number
    Indices places_{0};  // likewise
    HashIndex labels_, numbers_;
    std::string scratch_;
};

}  // namespace efgbnb
