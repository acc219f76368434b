#include "efg/tokenizer.h"

#include <algorithm>
#include <charconv>

namespace efgbnb {
namespace {

constexpr std::size_t kExcerptLength = 40;
constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
constexpr char kDosEndOfFile = '\x1A';

bool is_space(char c) {
    return c == ' ' || c == ',' || ('\t' <= c && c <= '\r') || c == kDosEndOfFile;
}

}  // namespace

std::string excerpt(std::string_view text) {
    std::size_t length = std::min(text.size(), kExcerptLength);
    while (length < text.size() && (text[length] & 0xC0) == 0x80) ++length;  // whole UTF-8 only
    std::string result(1, '\'');
    for (char c : text.substr(0, length)) c == '\0' ? result += "\\x00" : result += c;
    return result + (length < text.size() ? "...'" : "'");
}

void fail_at(Index line, const std::string& cause) {
    throw InputError("line " + std::to_string(line) + ": " + cause);
}

void Tokenizer::skip_space() {
    for (; !at_end(); ++position_) {
        const char c = text_[position_];
        if (c == ' ') continue;
        if (c == '\n' || (c == '\r' && !text_.substr(position_).starts_with("\r\n"))) {
            ++line_;
        } else if (c == kNoBreakSpace[0] && text_.substr(position_).starts_with(kNoBreakSpace)) {
            ++position_;
        } else if (!is_space(c)) {
            return;
        }
    }
}

void Tokenizer::take(std::size_t length) {
    last_end_ = position_ += length;
    last_line_ = line_;
    skip_space();
}

void Tokenizer::take_lines(std::size_t length) {
    const std::string_view taken = text_.substr(position_, length);
    line_ += Index(std::ranges::count(taken, '\n'));
    take(length);
}

std::size_t Tokenizer::word_length() const {
    std::size_t end = position_;
    for (; end < text_.size(); ++end) {
        const char c = text_[end];
        if (is_space(c) || c == '"' || c == '{' || c == '}') break;
        if (c == kNoBreakSpace[0] && text_.substr(end).starts_with(kNoBreakSpace)) break;
    }
    return end - position_;
}

bool Tokenizer::take_if(std::string_view text) {
    if (text.empty() || !text_.substr(position_).starts_with(text)) return false;
    take_lines(text.size());
    return true;
}

void Tokenizer::brace(char brace, const char* what) {
    if (!next_is(brace)) expected(what);
    take(1);
}

std::string_view Tokenizer::word(const char* what) {
    const std::string_view result = text_.substr(position_, word_length());
    if (result.empty()) expected(what);
    take(result.size());
    return result;
}

std::string_view Tokenizer::quoted(const char* what) {
    if (!next_is('"')) expected(what);
    std::size_t end = position_ + 1;
    while (end < text_.size() && text_[end] != '"') end += text_[end] == '\\' ? 2 : 1;
    if (end >= text_.size()) fail_at(line_, "a quote opens here and is never closed");
    const std::string_view content = text_.substr(position_ + 1, end - position_ - 1);
    const Index first_line = line_;
    take_lines(content.size() + 2);
    if (last_line_ > first_line) long_string_start_ = first_line, long_string_end_ = last_line_;
    return content;
}

std::int64_t Tokenizer::integer(const char* what) {
    const std::size_t length = word_length();
    const char *first = text_.data() + position_, *last = first + length;
    std::int64_t value = 0;
    const auto [end, error] = std::from_chars(first, last, value);
    if (error != std::errc{} || end != last || value < 0) expected(what);
    take(length);
    return value;
}

void Tokenizer::expected(const char* what) const {
    if (at_end()) fail_at(line(), std::string("the file ends where ") + what + " should follow");
    const std::string_view found = text_.substr(position_, std::max<std::size_t>(1, word_length()));
    std::string cause = std::string("expected ") + what + " but found " +
                        (next_is('"') ? "a quoted string" : excerpt(found));
    if (found.starts_with("\xE2\x80\x9C") || found.starts_with("\xE2\x80\x9E"))
        cause += "; replace typographic quotes with plain ones (\")";
    if (long_string_end_ == line_)
        cause += "; is a closing quote missing on line " + std::to_string(long_string_start_) + "?";
    fail_at(line_, cause);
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
