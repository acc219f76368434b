// Splits text into lines of words, for formats that have no quotes.
#pragma once

#include "text/tokenizer.h"

namespace efgbnb {

// Holds one piece of the text and one word, however long a line is.
class Words {
  public:
    Words(TextSource source, const ReadingLimits& limits)
        : source_(std::move(source)), longest_(limits.max_token_length) {}

    Index line() const { return line_; }

    // Skips the rest of this line. False if no other follows.
    bool next_line();

    // Empty at the end of the line. The view lasts until the next call.
    std::string_view next();

  private:
    bool has_more();

    TextSource source_;
    const Index longest_;
    std::string piece_, word_;
    std::size_t place_ = 0;
    bool ended_ = false;
    Index line_ = 1;
};

}  // namespace efgbnb
