#include "form/sequence_form.h"

#include <algorithm>
#include <cmath>

#include "rounding.h"

namespace efgbnb {
namespace {

// Sums of payoffs, and their differences, must stay finite.
constexpr double kLargestPayoff = 1e300;
// The unit keeps entries at or below this, so that one outlier does not overflow the LP solver.
constexpr double kLargestEntry = 1e6;
constexpr int kSmallestUnitExponent = -900;

struct Leaf {
    Index own_sequence;
    double reach, payoff, payoff_error;
};

struct Leaves {
    std::vector<Leaf> items;
    Indices opponent_sequence;
    double path_roundings = 0;  // the most that normalising and multiplying cost on one path
};

Leaves collect_leaves(const Tree& tree, Index player, const Indexing& own, const Indexing& other) {
    struct Path {
        double reach = 1, payoff = 0, size = 0, terms = 0, roundings = 0;
    };
    const Reals probability = tree.normalised_probabilities();
    Leaves leaves;
    const std::size_t total = std::ranges::count(tree.infoset_of_node, kNone);
    leaves.items.reserve(total), leaves.opponent_sequence.reserve(total);
    walk(
        tree, Path{},
        [&](Index node, Path& path) {
            if (const double payoff = tree.payoff(node, player); payoff != 0)
                path.payoff += payoff, path.size += std::abs(payoff), ++path.terms;
            if (tree.infoset_of_node[node] != kNone) return;
            if (path.size > kLargestPayoff) throw InputError("a payoff is larger than 1e300");
            leaves.items.push_back({own.sequence_of_node[node], path.reach, path.payoff,
                                    (path.terms + 2) * kRounding * path.size});
            leaves.opponent_sequence.push_back(other.sequence_of_node[node]);
            leaves.path_roundings = std::max(leaves.path_roundings, path.roundings);
        },
        [&](Index node, Path path, Index action) {
            const Index infoset = tree.infoset_of_node[node];
            if (tree.player_of_infoset[infoset] == kChance)
                path.reach *= probability[tree.first_action[infoset] + action];
            path.roundings += tree.width(infoset) + 8;
            return path;
        });
    return leaves;
}

// The most additions that a term goes through on its way up the tree in a best response.
double response_roundings(const SequenceTree& tree) {
    Reals additions(tree.sequences());
    for (Index s = 0; s < tree.sequences(); ++s)
        additions[s] = (s ? additions[tree.parent(s)] : 0) + count(tree.points_after_sequence[s]);
    return std::ranges::max(additions);
}

double choose_unit(const Reals& entries, double largest_leaf) {
    double exponents = 0, terms = 0, largest = 0;
    for (double entry : entries) {
        if (entry == 0) continue;
        exponents += std::ilogb(entry), ++terms;
        largest = std::max(largest, std::abs(entry));
    }
    int exponent = terms > 0 ? int(std::lround(exponents / terms)) : 0;
    if (largest > 0) exponent = std::max(exponent, std::ilogb(largest / kLargestEntry) + 1);
    if (largest_leaf > 0) exponent = std::max(exponent, std::ilogb(largest_leaf) - 36);
    return std::ldexp(1.0, std::max(exponent, kSmallestUnitExponent));
}

// Fills the matrix, unscaled, with one entry for each pair of sequences that ends the game.
void merge_leaves(SequenceForm& form, const Leaves& leaves) {
    const Groups rows(leaves.opponent_sequence, form.opponent.sequences());
    // No sum in a best response has more terms than a row or a column has leaves.
    Indices column_leaves(form.own.sequences());
    for (const Leaf& leaf : leaves.items) ++column_leaves[leaf.own_sequence];
    Index longest = std::ranges::max(column_leaves);
    for (Index t = 0; t < form.opponent.sequences(); ++t)
        longest = std::max(longest, count(rows[t]));
    const double relative_error =
        kRounding * (leaves.path_roundings + longest + 8 +
                     std::max(response_roundings(form.own), response_roundings(form.opponent)));

    Indices entry_of_sequence(form.own.sequences(), kNone);
    form.first_entry.push_back(0);
    for (Index t = 0; t < form.opponent.sequences(); ++t) {
        for (Index item : rows[t]) {
            const Leaf& leaf = leaves.items[item];
            const double payoff = leaf.payoff - form.offset;
            const double error =
                leaf.reach * (leaf.payoff_error + relative_error * std::abs(payoff));
            if (error == 0 && leaf.reach * payoff == 0) continue;
            Index& entry = entry_of_sequence[leaf.own_sequence];
            if (entry < form.first_entry.back()) {
                entry = count(form.payoff_of_entry);
                form.own_sequence_of_entry.push_back(leaf.own_sequence);
                form.payoff_of_entry.push_back(0), form.error_of_entry.push_back(0);
            }
            form.payoff_of_entry[entry] += leaf.reach * payoff;
            form.error_of_entry[entry] += error;
        }
        form.first_entry.push_back(count(form.payoff_of_entry));
    }
}

}  // namespace

SequenceForm::SequenceForm(const Tree& tree, Index player, bool refine_opponent) {
    if (tree.players() > 2 || player < 1 || player > tree.players())
        throw InputError("the sequence form needs one of at most two players");
    Leaves leaves;
    {
        Indexing mine = index_sequences(tree, player), theirs = index_sequences(tree, 3 - player);
        leaves = collect_leaves(tree, player, mine, theirs);
        own = std::move(mine.sequences), opponent = std::move(theirs.sequences);
    }
    own_recall = overall_recall(recall_of_infosets(own));
    opponent_recall =
        refine_opponent ? Recall::kPerfect : overall_recall(recall_of_infosets(opponent));

    double low = kInfinity, high = -kInfinity;
    for (const Leaf& leaf : leaves.items) {
        low = std::min(low, leaf.payoff - leaf.payoff_error);
        high = std::max(high, leaf.payoff + leaf.payoff_error);
    }
    // A large common part of all payoffs would drown their differences in the LP.
    if (std::min(std::abs(low), std::abs(high)) > high - low) offset = (low + high) / 2;
    merge_leaves(*this, leaves);

    unit = choose_unit(payoff_of_entry, std::max(high - offset, offset - low));
    for (double& payoff : payoff_of_entry) payoff /= unit;
    for (double& error : error_of_entry) error /= unit;
    lowest = round_down((low - offset) / unit), highest = round_up((high - offset) / unit);
}

double SequenceForm::payoff_below(double value) const {
    const double payoff = offset + unit * value;
    return payoff == 0 && value == 0 ? 0 : std::nextafter(payoff, -kInfinity);
}

double SequenceForm::payoff_above(double value) const {
    const double payoff = offset + unit * value;
    return payoff == 0 && value == 0 ? 0 : std::nextafter(payoff, kInfinity);
}

Reals SequenceForm::gain_by_opponent_sequence(RealSpan own_plan, double error_sign) const {
    Reals gain(opponent.sequences());
    for (Index t = 0; t < opponent.sequences(); ++t) {
        double sum = 0;
        for (Index e = first_entry[t]; e < first_entry[t + 1]; ++e)
            sum += own_plan[own_sequence_of_entry[e]] *
                   (payoff_of_entry[e] + error_sign * error_of_entry[e]);
        gain[t] = sum;
    }
    return gain;
}

Reals SequenceForm::gain_by_own_sequence(RealSpan opponent_plan, double error_sign) const {
    Reals gain(own.sequences());
    for (Index t = 0; t < opponent.sequences(); ++t) {
        const double reach = opponent_plan[t];
        if (reach == 0) continue;
        for (Index e = first_entry[t]; e < first_entry[t + 1]; ++e)
            gain[own_sequence_of_entry[e]] +=
                reach * (payoff_of_entry[e] + error_sign * error_of_entry[e]);
    }
    return gain;
}

double SequenceForm::expected_value(RealSpan own_behaviour, RealSpan opponent_behaviour) const {
    const Reals gain = gain_by_opponent_sequence(own.realization_plan(own_behaviour), 0);
    const Reals plan = opponent.realization_plan(opponent_behaviour);
    double sum = 0;
    for (Index t = 0; t < opponent.sequences(); ++t) sum += plan[t] * gain[t];
    return sum;
}

}  // namespace efgbnb
