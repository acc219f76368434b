// Reads Gambit's .efg format, and LiteEFG's lines of nodes and information sets.
#pragma once

#include <string>

#include "io/tokenizer.h"
#include "tree/game/tree.h"

namespace efgbnb {

struct Reading {
    Tree tree;
    std::vector<std::string> warnings;  // one for each kind of flaw worked around
};

// Both throw InputError with the line and the cause.
Reading read_efg(TextSource source, const ReadingLimits& limits);
Reading read_lite_efg(TextSource source, const ReadingLimits& limits);

}  // namespace efgbnb
