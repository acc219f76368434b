#include "tree/portfolio/rlt.h"

#include <algorithm>

#include "common/rounding.h"

namespace efgbnb {
namespace {

// Only so many of the latest factors are looked at, or very deep games would take quadratic time.
constexpr Index kMostFactors = 24;
// Sorting factors may leave this many monomials for each sequence, and this many more.
constexpr double kSortingFactor = 3, kSortingRoom = 10000;
// A larger multiplier, or one that is not a number, counts as 0. So no sum overflows.
constexpr double kLargestMultiplier = 1e100;

// Reverse postorder: a set comes after those that lead to it, unless they form a cycle.
Indices rank_infosets(const SequenceTree& tree) {
    Indices earlier_of_point(tree.points(), kNone);
    for (Index point = 0; point < tree.points(); ++point)
        if (const Index s = tree.parent_of_point[point])
            earlier_of_point[point] = tree.infoset_of_action[tree.action_of_sequence[s]];
    const Groups points_after(earlier_of_point, tree.infosets());
    Indices rank(tree.infosets()), seen(tree.infosets(), kNone), path;
    Index next = tree.infosets();
    for (Index first : tree.infoset_of_point) {
        if (seen[first] == kNone) {
            seen[first] = 0;
            path.push_back(first);
        }
        while (!path.empty()) {
            const Index infoset = path.back();
            if (seen[infoset] == count(points_after[infoset])) {
                rank[infoset] = --next;
                path.pop_back();
                continue;
            }
            const Index later = tree.infoset_of_point[points_after[infoset][seen[infoset]++]];
            if (seen[later] == kNone) {
                seen[later] = 0;
                path.push_back(later);
            }
        }
    }
    return rank;
}

std::vector<Indices> remembered_actions(const SequenceTree& tree) {
    std::vector<Indices> remembered(tree.infosets());
    Indices played;
    for (Index point = 0; point < tree.points(); ++point) {
        played.clear();
        for (Index s = tree.parent_of_point[point]; s && count(played) < kMostFactors;
             s = tree.parent(s))
            played.push_back(tree.action_of_sequence[s]);
        const Index infoset = tree.infoset_of_point[point];
        if (point == tree.points_of_infoset[infoset][0]) remembered[infoset] = played;
        std::erase_if(remembered[infoset], [&](Index a) { return !std::ranges::count(played, a); });
    }
    return remembered;
}

}  // namespace

RltRelaxation::RltRelaxation(const SequenceTree& own, Index most)
    : most_(most), rank_(rank_infosets(own)), remembered_(remembered_actions(own)) {
    tree_.first_action = own.first_action;
    tree_.infoset_of_action = own.infoset_of_action;
    // Sorting adds monomials where sets come in no fixed order, and is given up if they are too
    // many.
    const double room = std::min<double>(most_, kSortingFactor * own.sequences() + kSortingRoom);
    for (Index s = 1; s < own.sequences(); ++s) {
        const Index before = of_sequence(own.parent(s)), action = own.action_of_sequence[s];
        const bool has_room = size() + own.sequences() - s < room;
        monomial_of_sequence_.push_back(has_room ? times(before, action) : append(before, action));
    }
}

// A factor that a later one remembers needs no constraint: no payoff has the later one without it.
void RltRelaxation::constrain(Index monomial) {
    if (is_constrained(monomial)) return;
    constrained_[monomial] = true;
    Index later[kMostFactors], passed = 0;
    double later_actions = 0;
    for (; monomial && passed < kMostFactors; monomial = tree_.parent(monomial)) {
        const Index factor = tree_.action_of_sequence[monomial];
        const Index infoset = tree_.infoset_of_action[factor], width = tree_.width(infoset);
        if (size() + (width + 1) * (later_actions + 1) > most_) return;
        const auto remembers = [&](Index action) {
            return std::ranges::count(remembered_[tree_.infoset_of_action[action]], factor) > 0;
        };
        if (passed > 0 && std::none_of(later, later + passed, remembers)) {
            Index whole = tree_.parent(monomial);
            for (Index k = passed; k-- > 0;) whole = append(whole, later[k]);
            add_constraint(whole, infoset);
        }
        later[passed++] = factor;
        later_actions += width;
    }
}

bool RltRelaxation::constrain_next_term() {
    if (terms_constrained_ == count(terms_)) return false;
    constrain(terms_[terms_constrained_++]);
    return true;
}

// A behaviour's monomials are a plan of the tree and satisfy every constraint, so the multipliers
// add nothing to what it earns, and the tree's best plan earns at least as much. Multipliers may
// dwarf the payoffs and then cancel, so the payoffs' allowances cannot cover these sums. Instead
// each one is rounded up, and since sums and maxima only rise with their operands, so is the
// result.
double RltRelaxation::upper_bound(RealSpan payoffs, RealSpan multiplier) const {
    Reals utility(tree_.sequences());
    const auto add = [&](Index monomial, double term) {
        utility[monomial] = round_up(utility[monomial] + term);
    };
    for (Index s = 0; s < count(payoffs); ++s) add(of_sequence(s), payoffs[s]);
    for (Index constraint = 0; constraint < constraints(); ++constraint) {
        if (!(std::abs(multiplier[constraint]) < kLargestMultiplier)) continue;
        add(terms(constraint)[0], multiplier[constraint]);
        for (Index part : terms(constraint).subspan(1)) add(part, -multiplier[constraint]);
    }
    for (Index point = tree_.points(); point-- > 0;)
        add(tree_.parent_of_point[point],
            *std::max_element(utility.begin() + tree_.first_sequence[point],
                              utility.begin() + tree_.first_sequence[point + 1]));
    return round_up(utility[0] + kUnderflow);
}

void RltRelaxation::add_constraint(Index whole, Index infoset) {
    const auto matches = [&](Index constraint) {
        return terms(constraint)[0] == whole && infoset_of_constraint_[constraint] == infoset;
    };
    if (constraint_index_.find_or_add(KeyHash().add(whole).add(infoset), constraints(), matches) <
        constraints())
        return;
    infoset_of_constraint_.push_back(infoset);
    terms_.push_back(whole);
    for (Index a = tree_.first_action[infoset]; a < tree_.first_action[infoset + 1]; ++a)
        terms_.push_back(times(whole, a));
    first_term_.push_back(count(terms_));
}

// The monomial times an action, with its factors sorted as far as kMostFactors allows. One that is
// left out of order is the same product under another number, which only weakens the relaxation.
Index RltRelaxation::times(Index monomial, Index action) {
    if (tree_.width(tree_.infoset_of_action[action]) == 1) return monomial;
    const auto order = [&](Index a) { return std::pair(rank_[tree_.infoset_of_action[a]], a); };
    Index later[kMostFactors], passed = 0;
    while (monomial && passed < kMostFactors &&
           order(action) < order(tree_.action_of_sequence[monomial])) {
        later[passed++] = tree_.action_of_sequence[monomial];
        monomial = tree_.parent(monomial);
    }
    for (monomial = append(monomial, action); passed-- > 0;)
        monomial = append(monomial, later[passed]);
    return monomial;
}

Index RltRelaxation::append(Index monomial, Index action) {
    const Index infoset = tree_.infoset_of_action[action];
    const auto matches = [&](Index point) {
        return tree_.parent_of_point[point] == monomial && tree_.infoset_of_point[point] == infoset;
    };
    const Index point =
        point_index_.find_or_add(KeyHash().add(monomial).add(infoset), tree_.points(), matches);
    if (point == tree_.points()) {
        tree_.add_point_of(infoset, monomial);
        constrained_.resize(tree_.sequences());
    }
    return tree_.sequence(point, action);
}

}  // namespace efgbnb
