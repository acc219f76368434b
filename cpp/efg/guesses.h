// What a reader had to guess, gathered into one warning for each kind.
#pragma once

#include <map>
#include <string>

#include "common.h"

namespace efgbnb {

enum class Guess {
    kRounded,
    kChanceNumber,
    kOutcomeNumber,
    kInfosetLabel,
    kActionLabel,
    kNoInfoset,
    kNoPayoff,
    kShortChances,
    kChanceWeights
};

class Guesses {
  public:
    // Only the first message of a kind is shown, so only that one is made.
    void add(Guess kind, Index line, const auto& message) {
        auto& [first, times] = guesses_[kind];
        if (times++ == 0) first = "line " + std::to_string(line) + ": " + message();
    }

    std::vector<std::string> warnings() const {
        std::vector<std::string> result;
        for (const auto& [kind, guess] : guesses_) {
            result.push_back(guess.first);
            if (guess.second > 1)
                result.back() += " (" + std::to_string(guess.second) + " such cases)";
        }
        return result;
    }

  private:
    std::map<Guess, std::pair<std::string, std::int64_t>> guesses_;
};

}  // namespace efgbnb
