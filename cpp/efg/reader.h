// Reads Gambit's .efg format.
#pragma once

#include <string>

#include "game/tree.h"
#include "text/tokenizer.h"

namespace efgbnb {

struct Reading {
    Tree tree;
    std::vector<std::string> warnings;  // one for each kind of guess made
};

// Throws InputError with the line and the cause.
Reading read_efg(TextSource source, const ReadingLimits& limits);

}  // namespace efgbnb
