// Splits .efg text into words, quoted strings and braces.
#pragma once

#include <string>
#include <string_view>

#include "common.h"

namespace efgbnb {

// The start of `text`, in quotes, for a message.
std::string excerpt(std::string_view text);

[[noreturn]] void fail_at(Index line, const std::string& cause);

// Always rests on the first character of the next token. Commas count as white space.
class Tokenizer {
  public:
    explicit Tokenizer(std::string_view text) : text_(text) { skip_space(); }

    bool at_end() const { return position_ == text_.size(); }
    bool next_is(char c) const { return !at_end() && text_[position_] == c; }
    Index line() const { return at_end() ? last_line_ : line_; }
    std::size_t position() const { return position_; }

    // The text from `start` to the end of the last token taken.
    std::string_view since(std::size_t start) const {
        return text_.substr(start, last_end_ - start);
    }

    // Takes `text`, a run of whole tokens that ends in a brace, if it comes next.
    bool take_if(std::string_view text);

    // Each takes one token or fails, saying that `what` was expected.
    void brace(char brace, const char* what);
    std::string_view word(const char* what);
    std::string_view quoted(const char* what);  // without the quotes; escapes are kept
    std::int64_t integer(const char* what);

    [[noreturn]] void expected(const char* what) const;

  private:
    void skip_space();
    void take(std::size_t length);
    void take_lines(std::size_t length);
    std::size_t word_length() const;

    std::string_view text_;
    std::size_t position_ = 0, last_end_ = 0;
    Index line_ = 1, last_line_ = 1;
    // Where the latest string with a line break in it began and ended: a lost quote makes one.
    Index long_string_start_ = 0, long_string_end_ = 0;
};

// Resolves \" and \\ in the content of a quoted string.
std::string unescape(std::string_view content);

}  // namespace efgbnb
