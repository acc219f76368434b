#include "moments/moments.h"

#include <algorithm>

#include "rounding.h"

namespace efgbnb {
namespace {

// Only so many of the latest factors are looked at, or very deep games would take quadratic time.
constexpr Index kMostFactors = 24;
// Sorting may leave this many moments for each sequence, and this many more.
constexpr double kSortingFactor = 3, kSortingRoom = 10000;
// A larger price, or one that is not a number, counts as 0. So no sum overflows.
constexpr double kLargestPrice = 1e100;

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

Moments::Moments(const SequenceTree& own, Index most)
    : most_(most), rank_(rank_infosets(own)), remembered_(remembered_actions(own)) {
    tree_.first_action = own.first_action;
    tree_.infoset_of_action = own.infoset_of_action;
    // Sorting adds moments where sets come in no fixed order, and is given up if they are too many.
    const double room = std::min<double>(most_, kSortingFactor * own.sequences() + kSortingRoom);
    for (Index s = 1; s < own.sequences(); ++s) {
        const Index before = of_sequence(own.parent(s)), action = own.action_of_sequence[s];
        const bool has_room = size() + own.sequences() - s < room;
        moment_of_sequence_.push_back(has_room ? times(before, action) : append(before, action));
    }
}

// A factor that a later one remembers is left alone: no payoff has the later one without it.
void Moments::tie(Index moment) {
    if (is_tied(moment)) return;
    tied_[moment] = true;
    Index later[kMostFactors], passed = 0;
    double later_actions = 0;
    for (; moment && passed < kMostFactors; moment = tree_.parent(moment)) {
        const Index factor = tree_.action_of_sequence[moment];
        const Index infoset = tree_.infoset_of_action[factor], width = tree_.width(infoset);
        if (size() + (width + 1) * (later_actions + 1) > most_) return;
        const auto remembers = [&](Index action) {
            return std::ranges::count(remembered_[tree_.infoset_of_action[action]], factor) > 0;
        };
        if (passed > 0 && std::none_of(later, later + passed, remembers)) {
            Index whole = tree_.parent(moment);
            for (Index k = passed; k-- > 0;) whole = append(whole, later[k]);
            add_tie(whole, infoset);
        }
        later[passed++] = factor;
        later_actions += width;
    }
}

bool Moments::tie_a_term() {
    if (terms_tied_ == count(terms_)) return false;
    tie(terms_[terms_tied_++]);
    return true;
}

// A behaviour's moments are a plan of the tree and break no tie, so the prices add nothing to what
// it earns, and the tree's best plan earns at least as much. Prices may dwarf the gains and then
// cancel, so the allowances in the gains cannot cover these sums. Instead each one is rounded up,
// and since sums and maxima only rise with their operands, so is the result.
double Moments::ceiling(RealSpan gain, RealSpan price) const {
    Reals worth(tree_.sequences());
    const auto add = [&](Index moment, double term) {
        worth[moment] = round_up(worth[moment] + term);
    };
    for (Index s = 0; s < count(gain); ++s) add(of_sequence(s), gain[s]);
    for (Index tie = 0; tie < ties(); ++tie) {
        if (!(std::abs(price[tie]) < kLargestPrice)) continue;
        add(terms(tie)[0], price[tie]);
        for (Index part : terms(tie).subspan(1)) add(part, -price[tie]);
    }
    for (Index point = tree_.points(); point-- > 0;)
        add(tree_.parent_of_point[point],
            *std::max_element(worth.begin() + tree_.first_sequence[point],
                              worth.begin() + tree_.first_sequence[point + 1]));
    return round_up(worth[0] + kUnderflow);
}

void Moments::add_tie(Index whole, Index infoset) {
    const auto matches = [&](Index tie) {
        return terms(tie)[0] == whole && infoset_of_tie_[tie] == infoset;
    };
    if (tie_index_.find_or_add(KeyHash().add(whole).add(infoset), ties(), matches) < ties()) return;
    infoset_of_tie_.push_back(infoset);
    terms_.push_back(whole);
    for (Index a = tree_.first_action[infoset]; a < tree_.first_action[infoset + 1]; ++a)
        terms_.push_back(times(whole, a));
    first_term_.push_back(count(terms_));
}

// A moment whose factors are left out of order is the same product, only not known to be.
Index Moments::times(Index moment, Index action) {
    if (tree_.width(tree_.infoset_of_action[action]) == 1) return moment;
    const auto order = [&](Index a) { return std::pair(rank_[tree_.infoset_of_action[a]], a); };
    Index later[kMostFactors], passed = 0;
    while (moment && passed < kMostFactors &&
           order(action) < order(tree_.action_of_sequence[moment])) {
        later[passed++] = tree_.action_of_sequence[moment];
        moment = tree_.parent(moment);
    }
    for (moment = append(moment, action); passed-- > 0;) moment = append(moment, later[passed]);
    return moment;
}

Index Moments::append(Index moment, Index action) {
    const Index infoset = tree_.infoset_of_action[action];
    const auto matches = [&](Index point) {
        return tree_.parent_of_point[point] == moment && tree_.infoset_of_point[point] == infoset;
    };
    const Index point =
        point_index_.find_or_add(KeyHash().add(moment).add(infoset), tree_.points(), matches);
    if (point == tree_.points()) {
        tree_.add_point_of(infoset, moment);
        tied_.resize(tree_.sequences());
    }
    return tree_.sequence(point, action);
}

}  // namespace efgbnb
