#include "io/tokenizer.h"

#include <algorithm>
#include <charconv>

namespace efgbnb {
namespace {

constexpr std::size_t kExcerptLength = 40;
constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
constexpr const char* kTokenLimit = "max_token_length";
// Room in the window for a token's quotes, and for the look past the end of its white space.
constexpr Index kMargin = 8;

bool is_no_break_space(const char* text) {
    return text[0] == kNoBreakSpace[0] && text[1] == kNoBreakSpace[1];
}

std::int64_t line_breaks(std::string_view text) {
    std::int64_t breaks = 0;
    for (std::size_t i = 0; i < text.size(); ++i)
        breaks += text[i] == '\n' || (text[i] == '\r' && !text.substr(i).starts_with("\r\n"));
    return breaks;
}

bool has_odd_quotes(std::string_view text) {
    bool odd = false;
    for (std::size_t i = 0; i < text.size(); i += text[i] == '\\' ? 2 : 1) odd ^= text[i] == '"';
    return odd;
}

}  // namespace

std::string excerpt(std::string_view text) {
    std::size_t length = std::min(text.size(), kExcerptLength);
    // Whole characters only. UTF-8 continues one for at most three bytes.
    const std::size_t longest = std::min(text.size(), kExcerptLength + 3);
    while (length < longest && (text[length] & 0xC0) == 0x80) ++length;
    std::string result(1, '\'');
    for (char c : text.substr(0, length)) c == '\0' ? result += "\\x00" : result += c;
    return result + (length < text.size() ? "...'" : "'");
}

void fail_at(Index line, const std::string& cause) {
    throw InputError("line " + std::to_string(line) + ": " + cause);
}

const std::array<Tokenizer::Kind, 256> Tokenizer::kKinds = [] {
    std::array<Kind, 256> kinds{};
    const auto mark = [&](std::string_view characters, Kind kind) {
        for (unsigned char c : characters) kinds[c] = kind;
    };
    mark(kNoBreakSpace.substr(0, 1), kLead);
    mark(" ,\t\v\f\x1A", kSpace);  // the last marks the end of a DOS file
    mark("\r\n", kLineEnd);
    mark("\"{}", kDelimiter);
    return kinds;
}();

Tokenizer::Tokenizer(TextSource source, const ReadingLimits& limits)
    : source_(std::move(source)),
      limits_(limits),
      safe_digits_(std::min(limits.max_token_length, std::numeric_limits<std::int64_t>::digits10)),
      needed_(std::int64_t{limits.max_token_length} + limits.max_space + kMargin),
      window_(1, '"'),
      next_(window_.data()),
      end_(next_) {
    move_window();
    skip_space();
}

void Tokenizer::move_window() {
    const std::int64_t used = next_ - window_.data();
    window_.pop_back();
    window_.erase(0, used);
    dropped_ += used;
    // Twice what is needed, so that a byte is moved at most once.
    while (std::ssize(window_) < 2 * needed_)
        if (!source_(window_)) needed_ = 0;
    window_.push_back('"');
    last_end_ = next_ = window_.data();
    end_ = &window_.back();
}

void Tokenizer::skip_space() {
    const char* next = next_;
    for (;; ++next) {
        if (kind(*next) == kLineEnd) {
            line_ += *next == '\n' || next[1] != '\n';
        } else if (is_no_break_space(next)) {
            ++next;
        } else if (kind(*next) != kSpace) {
            break;
        }
    }
    if (next - last_end_ > limits_.max_space)
        fail_at(clamped(last_line_),
                past_limit("a run of white space", limits_.max_space, "bytes", kTokenLimit));
    next_ = next;
}

std::string_view Tokenizer::since(const Place& start) const {
    if (start.offset < dropped_ || start.line != last_line_) return {};
    const std::string_view text(window_.data() + (start.offset - dropped_), last_end_);
    return std::ssize(text) <= limits_.max_token_length ? text : std::string_view();
}

std::string_view Tokenizer::next_word() const {
    const char* last = next_;
    while (kind(*last) < kSpace && !is_no_break_space(last)) ++last;
    if (last - next_ > limits_.max_token_length) fail_length({next_, last}, "");
    return {next_, last};
}

std::string_view Tokenizer::unusual_quoted() {
    const std::string_view text = rest().substr(1);
    std::size_t length = 0;
    while (length < text.size() && text[length] != '"') length += text[length] == '\\' ? 2 : 1;
    const std::string_view content = text.substr(0, length);
    if (std::ssize(content) > limits_.max_token_length)
        fail_length(content, "; or is a closing quote missing?");
    if (length >= text.size()) fail_at(line(), "a quote opens here and is never closed");
    if (const auto breaks = line_breaks(content); breaks > 0) {
        if (long_strings_end_ != line_) long_strings_start_ = line_;
        line_ += breaks;
        long_strings_end_ = line_;
    }
    take(next_ + length + 2);
    return content;
}

std::int64_t Tokenizer::unusual_integer(const char* what) {
    const char* last = next_ + next_word().size();
    std::int64_t value = 0;
    const auto [end, error] = std::from_chars(next_, last, value);
    if (error != std::errc{} || end != last || value < 0) expected(what);
    take(last);
    return value;
}

void Tokenizer::fail_length(std::string_view token, const char* hint) const {
    fail_at(line(),
            past_limit(excerpt(token), limits_.max_token_length, "bytes", kTokenLimit) + hint);
}

void Tokenizer::expected(const char* what) const {
    if (at_end()) fail_at(line(), std::string("the file ends where ") + what + " should follow");
    const std::string_view found = rest().substr(0, std::max<std::size_t>(1, next_word().size()));
    std::string cause = std::string("expected ") + what + " but found " +
                        (next_is('"') ? "a quoted string" : excerpt(found));
    if (found.starts_with("\xE2\x80\x9C") || found.starts_with("\xE2\x80\x9E"))
        cause += "; replace typographic quotes with plain ones (\")";
    fail_at(line(), cause);
}

// Once a quote is lost, the text between strings is read as strings, and so every later line ends
// inside one. The reader then fails in the first line that it finds words in, whatever the cause
// that it gives. The quote was lost where that run of long strings began.
void Tokenizer::blame_lost_quote(const InputError& error) const {
    const std::string_view text = rest();
    const bool whole = needed_ == 0;
    const std::size_t line_end = text.find_first_of("\r\n");
    if ((line_end == text.npos && !whole) || !has_odd_quotes(text.substr(0, line_end))) return;
    const Index line = clamped(long_strings_end_ == line_ ? long_strings_start_ : line_);
    // A later line may close the string, which was then meant to be long, or lose another quote.
    if (has_odd_quotes(whole ? text : text.substr(0, text.find_last_of("\r\n"))))
        fail_at(line, "a quote is not closed, or not opened");
    throw InputError(error.what() + ("; is a quote missing on line " + std::to_string(line) + "?"));
}

std::string unescape(std::string_view content) {
    std::string result;
    result.reserve(content.size());
    for (std::size_t i = 0; i < content.size(); ++i) {
        const char next = i + 1 < content.size() ? content[i + 1] : '\0';
        if (content[i] == '\\' && (next == '"' || next == '\\')) ++i;
        if (content[i] == '\r' && next == '\n') ++i;
        result += content[i];
    }
    return result;
}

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
