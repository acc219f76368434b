#include "efg/tokenizer.h"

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
    last_end_ = next_ = window_.data(), end_ = &window_.back();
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
    if (const auto breaks = std::ranges::count(content, '\n'); breaks > 0)
        long_string_start_ = line_, long_string_end_ = line_ += breaks;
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
    if (long_string_end_ == line_)
        cause += "; is a closing quote missing on line " + std::to_string(long_string_start_) + "?";
    fail_at(line(), cause);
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

}  // namespace efgbnb
