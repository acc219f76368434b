// What the two readers share: warnings, and checks that throw InputError with the
// line.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>

#include "common/types.h"
#include "io/texts.h"
#include "io/tokenizer.h"

namespace efgbnb {

// The flaws that a reader works around. Each kind gives at most one warning.
enum class WarningKind {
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

class Warnings {
  public:
    // Only the first message of a kind is shown, so only that one is made.
    void add(WarningKind kind, Index line, const auto& message) {
        auto& [first, times] = warnings_[kind];
        if (times++ == 0) first = "line " + std::to_string(line) + ": " + message();
    }

    std::vector<std::string> messages() const {
        std::vector<std::string> result;
        for (const auto& [kind, warning] : warnings_) {
            result.push_back(warning.first);
            if (warning.second > 1)
                result.back() += " (" + std::to_string(warning.second) + " such cases)";
        }
        return result;
    }

  private:
    std::map<WarningKind, std::pair<std::string, std::int64_t>> warnings_;
};

// Checks one chance node's probabilities. Returns their sum if it misses 1 by more than rounding,
// which is an error unless `any_sum` is given.
std::optional<double> check_probabilities(const Texts& texts, std::span<const Index> numbers,
                                          Index line, Warnings& warnings, bool any_sum = false);

// Divides weights by their `sum`. They become exact fractions, unless those would be long.
void divide_by_sum(Texts& texts, std::span<Index> weights, double sum, Index line);

// Whether a node's actions, which are labels in `texts`, are named as those of its set were on
// `earlier_line`. Blank ones match anything. `name()` is the set's.
bool same_actions(const Texts& texts, std::span<const Index> actions,
                  std::span<const Index> earlier, Index line, Index earlier_line, const auto& name,
                  Warnings& warnings) {
    const auto there = [&] { return " on line " + std::to_string(earlier_line); };
    if (actions.size() != earlier.size())
        fail_at(line, name() + " has " + std::to_string(actions.size()) + " actions here but " +
                          std::to_string(earlier.size()) + there());
    Indices renamed;
    for (std::size_t a = 0; a < actions.size(); ++a)
        if (actions[a] != earlier[a] && actions[a] != 0) renamed.push_back(actions[a]);
    if (renamed.empty()) return true;
    std::ranges::sort(renamed);
    for (Index action : earlier)
        if (std::ranges::binary_search(renamed, action))
            fail_at(line, name() + " lists the action " + excerpt(texts[action]) +
                              " in another position than" + there());
    warnings.add(WarningKind::kActionLabel, line, [&] {
        return name() + " had other action names" + there() + "; actions are matched by position";
    });
    return false;
}

}  // namespace efgbnb
