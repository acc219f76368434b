// The numbers of an .efg file: integers, decimals with an optional exponent, and fractions.
#pragma once

#include <string>
#include <string_view>

#include "text/limits.h"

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

}  // namespace efgbnb
