// The numbers of an .efg file: integers, decimals with an optional exponent, and fractions.
#pragma once

#include <string>
#include <string_view>

#include "common.h"

namespace efgbnb {

struct Number {
    double value = 0;  // within three roundings of the number written
    Index places = 0;  // decimal places written; 0 for an integer or a fraction
    std::string text;  // in a spelling that Python's Fraction reads
};

// Throws InputError, naming `line`, if `word` is not a finite number.
Number parse_number(std::string_view word, Index line);

enum class ChanceSum { kOne, kRounded, kWrong };

// Whether probabilities sum to 1, miss it by no more than their digits explain, or are wrong.
ChanceSum classify_sum(std::span<const Number* const> probabilities, double sum);

}  // namespace efgbnb
