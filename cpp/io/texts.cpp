#include "io/texts.h"

#include "io/tokenizer.h"

namespace efgbnb {

Index Texts::find_label(std::string_view content) {
    if (std::ranges::any_of(content, [](char c) { return c == '\\' || c == '\r'; }))
        content = scratch_ = unescape(content);
    return add_plain(content);
}

Index Texts::add_plain(std::string_view label) {
    if (label.empty()) return 0;
    const std::uint32_t hash = labels_.hash(label);
    Index text = labels_.find(hash, [&](Index known) { return texts_[known] == label; });
    if (text == kNone) {
        text = add(std::string(label));
        labels_.add(hash, text);
    }
    return text;
}

Index Texts::add_number(std::string_view word, Index line) {
    word = with_plain_sign(word, scratch_);
    const std::uint32_t hash = numbers_.hash(word);
    Index text = numbers_.find(hash, [&](Index known) { return texts_[known] == word; });
    if (text != kNone) return text;
    Number parsed = parse_number(word, line, limits_);
    if (parsed.text != word) return add_number(parsed.text, line);
    text = add(std::move(parsed.text));
    numbers_.add(hash, text);
    values_.resize(text);
    places_.resize(text);
    values_.push_back(parsed.value);
    places_.push_back(parsed.places);
    return text;
}

Reals Texts::values(const Indices& texts) const {
    Reals result(texts.size());
    std::ranges::transform(texts, result.begin(), [&](Index text) { return values_[text]; });
    return result;
}

Index Texts::add(std::string text) {
    if (count(texts_) == std::numeric_limits<Index>::max())
        throw InputError("the file has more different labels and numbers than a game can hold");
    texts_.push_back(std::move(text));
    return count(texts_) - 1;
}

}  // namespace efgbnb
