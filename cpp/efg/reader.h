// Reads Gambit's .efg format.
#pragma once

#include <string>
#include <string_view>

#include "game/tree.h"

namespace efgbnb {

struct Reading {
    Tree tree;
    std::vector<std::string> warnings;  // one for each kind of guess made
};

// `text` is UTF-8. Throws InputError with the line and the cause.
Reading read_efg(std::string_view text);

}  // namespace efgbnb
