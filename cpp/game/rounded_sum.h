// The reader's rule for probabilities that miss 1, applied to numbers that come from arrays.
#pragma once

#include <string>
#include <string_view>

#include "common.h"

namespace efgbnb {

std::string shortest_spelling(double value);

// Whether their digits explain why probabilities, all finite and none negative, miss 1. One whose
// spelling is empty or missing means its shortest decimal spelling.
bool rounding_explains(RealSpan probabilities, std::span<const std::string_view> spellings = {});

}  // namespace efgbnb
