#include "tree/game/payoff_sums.h"

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace efgbnb {
namespace {

// What arithmetic on doubles can leave in a payoff, relative to its size.
constexpr double kNoise = 1e-9;
// Half a unit in the sixth significant digit, relative to a payoff, and in the sixth decimal place.
constexpr double kSixDigits = 5e-6, kSixPlaces = 5e-7;
// Nobody prints payoffs so coarsely that they are off by more than this fraction of the largest.
constexpr double kCoarsest = 1e-4;

struct Total {
    double sum = 0, slack = 0;
};

// Adding up each outcome once keeps the time from growing with nodes times players.
std::vector<Total> totals_of_outcomes(const Tree& tree, bool rounding) {
    double largest = 0;
    for (double payoff : tree.payoffs) largest = std::max(largest, std::abs(payoff));
    const double relative = rounding ? kSixDigits : kNoise;
    const double absolute = rounding ? std::min(kSixPlaces, kCoarsest * largest) : 0;
    std::vector<Total> totals(tree.label_of_outcome.size());
    const double* payoff = tree.payoffs.data();
    for (Total& total : totals) {
        for (Index player = 0; player < tree.players(); ++player, ++payoff) {
            total.sum += *payoff;
            total.slack += std::max(relative * std::abs(*payoff), absolute);
        }
    }
    return totals;
}

std::string describe_leaf(const Tree& tree, Index node, double sum) {
    char number[32];
    std::snprintf(number, sizeof number, "%.12g", sum);
    const Index line = tree.line_of_node[node];
    return number + (line > 0 ? " at the leaf on line " + std::to_string(line)
                              : " at node " + std::to_string(node));
}

}  // namespace

std::string unequal_sums(const Tree& tree, bool rounding) {
    if (tree.players() == 1) return "";
    struct Extreme {
        double edge, sum = 0;
        Index node = 0;
    };
    const std::vector<Total> total_of_outcome = totals_of_outcomes(tree, rounding);
    Extreme highest{-kInfinity}, lowest{kInfinity};
    walk(
        tree, Total{},
        [&](Index node, Total& total) {
            if (const Index outcome = tree.outcome_of_node[node]; outcome != kNone) {
                total.sum += total_of_outcome[outcome].sum;
                total.slack += total_of_outcome[outcome].slack;
            }
            if (tree.infoset_of_node[node] != kNone) return;
            const auto [sum, slack] = total;
            if (sum - slack > highest.edge) highest = {sum - slack, sum, node};
            if (sum + slack < lowest.edge) lowest = {sum + slack, sum, node};
        },
        [](Index, const Total& total, Index) { return total; });
    if (highest.edge <= lowest.edge) return "";
    if (lowest.node < highest.node) std::swap(lowest, highest);
    return "the payoffs sum to " + describe_leaf(tree, highest.node, highest.sum) + " but to " +
           describe_leaf(tree, lowest.node, lowest.sum);
}

}  // namespace efgbnb
