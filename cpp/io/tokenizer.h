// Splits text into tokens: with quotes and braces as in .efg files, or as plain lines of words.
#pragma once

#include <array>
#include <cstring>
#include <functional>
#include <string>
#include <string_view>

#include "io/limits.h"

namespace efgbnb {

// Appends the next piece of UTF-8 text, which may be empty. False once there is no more.
using TextSource = std::function<bool(std::string&)>;

// The start of `text`, in quotes, for a message.
std::string excerpt(std::string_view text);

[[noreturn]] void fail_at(Index line, const std::string& cause);

// Splits .efg text into words, quoted strings and braces. It always rests on the first character of
// the next token. Commas count as white space.
//
// Only a window of the text is in memory. It moves just before a token is taken, and then holds the
// longest token and white space that the limits allow, so no scan has to stop for more. A view that
// is returned lasts until the next token is taken.
class Tokenizer {
  public:
    Tokenizer(TextSource source, const ReadingLimits& limits);

    bool at_end() const { return next_ == end_; }
    bool next_is(char c) const { return *next_ == c && !at_end(); }
    Index line() const { return clamped(at_end() ? last_line_ : line_); }

    struct Place {
        std::int64_t offset, line;
    };
    Place place() const { return {dropped_ + (next_ - window_.data()), line_}; }

    // The text from `start` to the end of the last token taken, if `take_if` could take it.
    std::string_view since(const Place& start) const;

    // Takes `text` if it comes next: whole tokens on one line, which end in a brace or a quote.
    bool take_if(std::string_view text) {
        look_ahead();
        if (text.empty() || end_ - next_ < std::ssize(text) ||
            std::memcmp(next_, text.data(), text.size()) != 0)
            return false;
        take(next_ + text.size());
        return true;
    }

    // Each takes one token or fails, saying that `what` was expected.
    void brace(char brace, const char* what) {
        look_ahead();
        if (!next_is(brace)) expected(what);
        take(next_ + 1);
    }

    std::string_view word(const char* what) {
        look_ahead();
        const std::string_view result = next_word();
        if (result.empty()) expected(what);
        take(next_ + result.size());
        return result;
    }

    // Without the quotes; escapes are kept.
    std::string_view quoted(const char* what) {
        look_ahead();
        if (!next_is('"')) expected(what);
        const char *first = next_ + 1, *last = first;
        while (*last != '"' && *last != '\\' && kind(*last) != kLineEnd) ++last;
        if (*last != '"' || last == end_ || last - first > limits_.max_token_length)
            return unusual_quoted();
        take(last + 1);
        return {first, last};
    }

    std::int64_t integer(const char* what) {
        look_ahead();
        const char* last = next_;
        std::uint64_t value = 0;
        for (; '0' <= *last && *last <= '9'; ++last) value = 10 * value + (*last - '0');
        if (last == next_ || last - next_ > safe_digits_ || kind(*last) < kSpace)
            return unusual_integer(what);
        take(last);
        return std::int64_t(value);
    }

    [[noreturn]] void expected(const char* what) const;

    // Throws a better error than this one, which ended the reading, if a lost quote explains it.
    void blame_lost_quote(const InputError& error) const;

  private:
    // kLead starts a no-break space, among other characters. From kSpace on, each ends a word.
    enum Kind : std::uint8_t { kLetter, kLead, kSpace, kLineEnd, kDelimiter };
    static const std::array<Kind, 256> kKinds;

    static Kind kind(char c) { return kKinds[static_cast<unsigned char>(c)]; }
    static Index clamped(std::int64_t line) {
        return Index(std::min<std::int64_t>(line, std::numeric_limits<Index>::max() - 1));
    }

    std::string_view rest() const { return {next_, end_}; }

    void look_ahead() {
        if (end_ - next_ < needed_) move_window();
    }

    void take(const char* last) {
        last_end_ = next_ = last;
        last_line_ = line_;
        if (*next_ == ' ') ++next_;
        if (kind(*next_) != kLetter && kind(*next_) != kDelimiter) skip_space();
    }

    void move_window();
    void skip_space();
    std::string_view next_word() const;
    std::string_view unusual_quoted();
    std::int64_t unusual_integer(const char* what);
    [[noreturn]] void fail_length(std::string_view token, const char* hint) const;

    TextSource source_;
    const ReadingLimits limits_;
    const Index safe_digits_;  // so many neither overflow nor pass the limit
    std::int64_t needed_;      // bytes that the window must hold; 0 once the source has ended
    std::string window_;       // ends in a quote that is not part of the text, to stop every scan
    std::int64_t dropped_ = 0;
    const char *next_, *end_, *last_end_ = nullptr;
    std::int64_t line_ = 1, last_line_ = 1;
    // The lines of the latest run of strings with line breaks, each opening where the last closed.
    std::int64_t long_strings_start_ = 0, long_strings_end_ = 0;
};

// Resolves \" and \\ in the content of a quoted string.
std::string unescape(std::string_view content);

// Lines of words, for formats without quotes. It holds only one piece of the text and one word,
// however long a line is.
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
