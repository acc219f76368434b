// How much a file may hold. efgbnb.Limits documents the fields and has their defaults.
#pragma once

#include <algorithm>
#include <string>

#include "common/types.h"

namespace efgbnb {

struct ReadingLimits {
    Index max_nodes, max_players, max_token_length, max_number_length, max_exponent_length;
    // A longer run of white space counts as a token, so that a file of nothing else ends early.
    Index max_space = std::max<Index>(max_token_length, 1'000'000);

    // Two for each node, but at least a million, so that a small game of many players fits.
    Index max_payoffs() const {
        return Index(std::clamp<std::int64_t>(2 * std::int64_t{max_nodes}, 1'000'000,
                                              std::numeric_limits<Index>::max()));
    }
    std::string past_payoffs() const;
};

// As in "the game has more than the limit of 1,000 players; to read it, raise --max-players".
std::string past_limit(const std::string& subject, Index limit, const char* unit,
                       const char* field);

}  // namespace efgbnb
