#include "tree/form/sequence_form.h"

#include <algorithm>
#include <cmath>

#include "common/rounding.h"

namespace efgbnb {
namespace {

// Sums of payoffs, and their differences, must stay finite.
constexpr double kLargestPayoff = 1e300;
// The unit keeps entries at or below this, so that one outlier does not overflow the LP solver.
constexpr double kLargestEntry = 1e9;
constexpr int kSmallestUnitExponent = -900;
// The relative allowance of a larger amount has room for all that underflow can lose of it.
constexpr double kSafeFromUnderflow = 1e-280;

// The payoffs on the way to a node.
struct PathPayoff {
    double payoff = 0, size = 0, terms = 0;

    void add(double amount) {
        if (amount != 0) {
            payoff += amount;
            size += std::abs(amount);
            ++terms;
        }
    }
    // The allowance for the payoff times `reach`. Underflow is counted here, before the unit
    // magnifies it beyond what kUnderflow covers.
    double error(double reach = 1) const {
        const double relative = reach * ((terms + 2) * kRounding * size);
        if (reach * size >= kSafeFromUnderflow || reach == 0 || size == 0) return relative;
        return relative + (terms + 2) * std::numeric_limits<double>::denorm_min();
    }
};

// Counts steps of work, and looks at the clock so rarely that a small game never does.
class DeadlineCheck {
  public:
    explicit DeadlineCheck(const Stop& deadline) : deadline_(deadline) {}

    void step(Index steps = 1) {
        if ((steps_ += steps) < kStepsBetweenLooks) return;
        if (deadline_.due()) throw OutOfTime();
        steps_ = 0;
    }

  private:
    static constexpr Index kStepsBetweenLooks = 1 << 19;

    const Stop& deadline_;
    std::int64_t steps_ = 0;
};

// Chance-weighted sums over some leaves that follow one pair of sequences.
struct Term {
    Index own_sequence;
    double payoff, size, error;
};

struct Terms {
    std::vector<Term> items;
    Indices opponent_sequence;
    // The most roundings in the chance probability of one path, and the most leaves after one
    // sequence. No sum in a best response has more terms than that.
    double path_roundings = 0, most_leaves = 0;
};

// Leaves that follow the same pair of sequences tend to come one after another in their row. Adding
// those up at once saves most of the memory, and of the time that sorting them would take.
Terms collect_terms(const Tree& tree, Index player, double offset, const Indexing& own,
                    const Indexing& other, DeadlineCheck& deadline_check) {
    constexpr std::size_t kRecentTerms = 4;  // by row; a set's sequences have consecutive numbers
    struct Path {
        double reach = 1, roundings = 0;
        PathPayoff paid;
    };
    const Reals probability = tree.normalised_probabilities();
    Terms terms;
    const std::size_t leaves = std::ranges::count(tree.infoset_of_node, kNone);
    terms.items.reserve(leaves);
    terms.opponent_sequence.reserve(leaves);
    Indices row_leaves(other.sequences.sequences()), column_leaves(own.sequences.sequences());
    Indices recent(kRecentTerms * row_leaves.size(), kNone);
    walk(
        tree, Path{},
        [&](Index node, Path& path) {
            path.paid.add(tree.payoff(node, player));
            if (tree.infoset_of_node[node] != kNone) return;
            deadline_check.step();
            const Index s = own.sequence_of_node[node], t = other.sequence_of_node[node];
            ++column_leaves[s];
            ++row_leaves[t];
            terms.path_roundings = std::max(terms.path_roundings, path.roundings);
            const double payoff = path.reach * (path.paid.payoff - offset);
            const double error = path.paid.error(path.reach);
            if (payoff == 0 && error == 0) return;
            Index& item = recent[kRecentTerms * t + s % kRecentTerms];
            if (item == kNone || terms.items[item].own_sequence != s) {
                item = count(terms.items);
                terms.items.push_back({s, 0, 0, 0});
                terms.opponent_sequence.push_back(t);
            }
            Term& term = terms.items[item];
            term.payoff += payoff;
            term.size += std::abs(payoff);
            term.error += error;
        },
        [&](Index node, Path path, Index action) {
            const Index infoset = tree.infoset_of_node[node];
            if (tree.player_of_infoset[infoset] == kChance)
                path.reach *= probability[tree.first_action[infoset] + action];
            path.roundings += tree.width(infoset) + 8;
            return path;
        });
    terms.most_leaves = std::max(std::ranges::max(row_leaves), std::ranges::max(column_leaves));
    return terms;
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
        exponents += std::ilogb(entry);
        ++terms;
        largest = std::max(largest, std::abs(entry));
    }
    int exponent = terms > 0 ? int(std::lround(exponents / terms)) : 0;
    if (largest > 0) exponent = std::max(exponent, std::ilogb(largest / kLargestEntry) + 1);
    if (largest_leaf > 0) exponent = std::max(exponent, std::ilogb(largest_leaf) - 36);
    return std::ldexp(1.0, std::max(exponent, kSmallestUnitExponent));
}

// Fills the matrix, unscaled, with one entry for each pair of sequences that ends the game.
void merge_terms(SequenceForm& form, const Terms& terms, DeadlineCheck& deadline_check) {
    const Groups rows(terms.opponent_sequence, form.opponent.sequences());
    const double relative_error =
        kRounding * (terms.path_roundings + terms.most_leaves + 8 +
                     std::max(response_roundings(form.own), response_roundings(form.opponent)));
    form.own_sequence_of_entry.reserve(terms.items.size());
    form.payoff_of_entry.reserve(terms.items.size());
    form.error_of_entry.reserve(terms.items.size());

    Indices entry_of_sequence(form.own.sequences(), kNone);
    form.first_entry.push_back(0);
    for (Index t = 0; t < form.opponent.sequences(); ++t) {
        for (Index item : rows[t]) {
            deadline_check.step();
            const Term& term = terms.items[item];
            Index& entry = entry_of_sequence[term.own_sequence];
            if (entry < form.first_entry.back()) {
                entry = count(form.payoff_of_entry);
                form.own_sequence_of_entry.push_back(term.own_sequence);
                form.payoff_of_entry.push_back(0);
                form.error_of_entry.push_back(0);
            }
            form.payoff_of_entry[entry] += term.payoff;
            form.error_of_entry[entry] += term.error + relative_error * term.size;
        }
        form.first_entry.push_back(count(form.payoff_of_entry));
    }
}

}  // namespace

std::pair<double, double> payoff_range(const Tree& tree, Index player) {
    double low = kInfinity, high = -kInfinity;
    walk(
        tree, PathPayoff{},
        [&](Index node, PathPayoff& paid) {
            paid.add(tree.payoff(node, player));
            if (tree.infoset_of_node[node] != kNone) return;
            if (paid.size > kLargestPayoff) throw InputError("a payoff is larger than 1e300");
            low = std::min(low, paid.payoff - paid.error());
            high = std::max(high, paid.payoff + paid.error());
        },
        [](Index, const PathPayoff& paid, Index) { return paid; });
    return {low, high};
}

SequenceForm::SequenceForm(const Tree& tree, Index player, bool refine_opponent,
                           const Stop& deadline) {
    if (tree.players() > 2 || player < 1 || player > tree.players())
        throw InputError("the sequence form needs one of at most two players");
    const auto [low, high] = payoff_range(tree, player);
    // A large common part of all payoffs would drown their differences in the LP.
    if (std::min(std::abs(low), std::abs(high)) > high - low) offset = (low + high) / 2;
    DeadlineCheck deadline_check(deadline);
    Terms terms;
    {
        const auto index = [&](Index mover) {
            deadline_check.step(tree.nodes());
            return index_sequences(tree, mover);
        };
        Indexing mine = index(player), theirs = index(3 - player);
        terms = collect_terms(tree, player, offset, mine, theirs, deadline_check);
        own = std::move(mine.sequences);
        opponent = std::move(theirs.sequences);
    }
    own_recall = overall_recall(recall_of_infosets(own));
    opponent_recall =
        refine_opponent ? Recall::kPerfect : overall_recall(recall_of_infosets(opponent));
    merge_terms(*this, terms, deadline_check);

    unit = choose_unit(payoff_of_entry, std::max(high - offset, offset - low));
    for (double& payoff : payoff_of_entry) {
        payoff /= unit;
        largest_entry = std::max(largest_entry, std::abs(payoff));
    }
    for (double& error : error_of_entry) error /= unit;
    lowest = round_down((low - offset) / unit);
    highest = round_up((high - offset) / unit);
}

double SequenceForm::payoff_below(double value) const {
    const double payoff = offset + unit * value;
    return payoff == 0 && value == 0 ? 0 : std::nextafter(payoff, -kInfinity);
}

double SequenceForm::payoff_above(double value) const {
    const double payoff = offset + unit * value;
    return payoff == 0 && value == 0 ? 0 : std::nextafter(payoff, kInfinity);
}

Reals SequenceForm::payoff_by_opponent_sequence(RealSpan own_plan, double error_sign) const {
    Reals payoffs(opponent.sequences());
    for (Index t = 0; t < opponent.sequences(); ++t) {
        double sum = 0;
        for (Index e = first_entry[t]; e < first_entry[t + 1]; ++e)
            sum += own_plan[own_sequence_of_entry[e]] *
                   (payoff_of_entry[e] + error_sign * error_of_entry[e]);
        payoffs[t] = sum;
    }
    return payoffs;
}

Reals SequenceForm::payoff_by_own_sequence(RealSpan opponent_plan, double error_sign) const {
    Reals payoffs(own.sequences());
    for (Index t = 0; t < opponent.sequences(); ++t) {
        const double reach = opponent_plan[t];
        if (reach == 0) continue;
        for (Index e = first_entry[t]; e < first_entry[t + 1]; ++e)
            payoffs[own_sequence_of_entry[e]] +=
                reach * (payoff_of_entry[e] + error_sign * error_of_entry[e]);
    }
    return payoffs;
}

double SequenceForm::expected_value(RealSpan own_behaviour, RealSpan opponent_behaviour) const {
    const Reals payoffs = payoff_by_opponent_sequence(own.realization_plan(own_behaviour), 0);
    const Reals plan = opponent.realization_plan(opponent_behaviour);
    double sum = 0;
    for (Index t = 0; t < opponent.sequences(); ++t) sum += plan[t] * payoffs[t];
    return sum;
}

}  // namespace efgbnb
