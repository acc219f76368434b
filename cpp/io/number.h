// Numbers as files spell them, and the rule for probabilities that do not quite sum to 1.
#pragma once

#include <string>
#include <string_view>

#include "common/types.h"
#include "io/limits.h"

namespace efgbnb {

struct Number {
    double value = 0;  // within three roundings of the number written
    Index places = 0;  // decimal places written; 0 for an integer or a fraction
    std::string text;  // in a spelling that Python's Fraction reads
};

// Drops a plus sign, and respells a typographic minus sign, for which it uses `storage`.
std::string_view with_plain_sign(std::string_view word, std::string& storage);

// `word` has a plain sign. Throws InputError, naming `line`, if it is not a finite number within
// the limits.
Number parse_number(std::string_view word, Index line, const ReadingLimits& limits);

enum class ChanceSum { kOne, kRounded, kWrong };

// Whether probabilities sum to 1 as nearly as doubles can, miss it by no more than their digits
// explain, or are wrong. `places` is the most decimal places in any of them.
ChanceSum classify_sum(Index probabilities, Index places, double sum);

std::string shortest_spelling(double value);

// Whether their digits explain why probabilities, all finite and none negative, miss 1. One whose
// spelling is empty or missing means its shortest decimal spelling.
bool rounding_explains(RealSpan probabilities, std::span<const std::string_view> spellings = {});

}  // namespace efgbnb
