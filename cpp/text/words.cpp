#include "text/words.h"

namespace efgbnb {
namespace {

bool ends_line(char c) { return c == '\n' || c == '\r'; }

// Ctrl-Z ends the files of some old editors.
bool ends_word(char c) { return c == ' ' || ('\t' <= c && c <= '\r') || c == '\x1a'; }

}  // namespace

bool Words::has_more() {
    while (place_ == piece_.size() && !ended_) {
        piece_.clear();
        place_ = 0;
        ended_ = !source_(piece_);
    }
    return place_ < piece_.size();
}

bool Words::next_line() {
    while (has_more() && !ends_line(piece_[place_])) ++place_;
    if (!has_more()) return false;
    if (piece_[place_++] == '\r' && has_more() && piece_[place_] == '\n') ++place_;
    line_ += line_ < std::numeric_limits<Index>::max() - 1;
    return true;
}

std::string_view Words::next() {
    while (has_more() && ends_word(piece_[place_]) && !ends_line(piece_[place_])) ++place_;
    word_.clear();
    while (has_more() && !ends_word(piece_[place_])) {
        const auto first = piece_.begin() + std::ptrdiff_t(place_);
        const auto last = std::find_if(first, piece_.end(), [](char c) { return ends_word(c); });
        word_.append(first, last);
        place_ += std::size_t(last - first);
        if (word_.size() > std::size_t(longest_))
            fail_at(line_, past_limit("a word", longest_, "bytes", "max_token_length"));
    }
    return word_;
}

}  // namespace efgbnb
