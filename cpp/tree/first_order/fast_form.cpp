#include "tree/first_order/fast_form.h"

#include <algorithm>
#include <cmath>

#include "common/disjoint_sets.h"
#include "tree/form/best_response.h"

namespace efgbnb {
namespace {

// A smaller matrix is quick enough as it is, and keeps its double precision.
constexpr Index kFewestEntriesForBlocks = 2000;
// Actions past this position in their information sets count as one kind.
constexpr Index kKinds = 4;

Indices kind_of_sequences(const SequenceTree& tree) {
    Indices kind(tree.sequences());
    for (Index s = 1; s < tree.sequences(); ++s)
        kind[s] = std::min(s - tree.first_sequence[tree.point_of_sequence[s]], kKinds - 1);
    return kind;
}

}  // namespace

FastForm::FastForm(const SequenceForm& exact)
    : form(exact),
      own_(form.own),
      opponent_(form.opponent),
      matrix_(opponent_.places(), own_.places()) {
    if (count(form.payoff_of_entry) >= kFewestEntriesForBlocks) {
        find_blocks();
        return;
    }
    for (Index t = 0; t < form.opponent.sequences(); ++t)
        for (Index e = form.first_entry[t]; e < form.first_entry[t + 1]; ++e)
            matrix_.add_loose({opponent_.place_of_sequence[t],
                               own_.place_of_sequence[form.own_sequence_of_entry[e]],
                               form.payoff_of_entry[e]});
}

// In games of cards or dice, each way to end the betting pairs all hands of one player with all
// hands of the other. Its entries are connected by shared rows and columns, and agree in the kinds
// of both players' last actions. Entries are grouped by just that.
void FastForm::find_blocks() {
    const Indices own_kind = kind_of_sequences(form.own),
                  row_kind = kind_of_sequences(form.opponent);
    DisjointSets sets(std::size_t(form.own.sequences()) * kKinds);  // by column and kind of row
    Indices part_of_entry(form.payoff_of_entry.size()), row_of_entry(part_of_entry.size());
    for (Index t = 0; t < form.opponent.sequences(); ++t) {
        Index part_of_kind[kKinds] = {kNone, kNone, kNone, kNone};
        for (Index e = form.first_entry[t]; e < form.first_entry[t + 1]; ++e) {
            const Index s = form.own_sequence_of_entry[e],
                        part = sets.find(s * kKinds + row_kind[t]);
            Index& joined = part_of_kind[own_kind[s]];
            if (joined == kNone) joined = part;
            sets.join(part, joined);
            part_of_entry[e] = joined;
            row_of_entry[e] = opponent_.place_of_sequence[t];
        }
    }
    for (Index& part : part_of_entry) part = sets.find(part);
    const Groups parts(part_of_entry, sets.size());
    std::vector<BlockMatrix::Entry> entries;
    for (Index part = 0; part < sets.size(); ++part) {
        entries.clear();
        for (Index e : parts[part])
            entries.push_back({row_of_entry[e],
                               own_.place_of_sequence[form.own_sequence_of_entry[e]],
                               form.payoff_of_entry[e]});
        if (!entries.empty()) matrix_.add_block(entries);
    }
}

void FastForm::sequence_payoffs(Seat seat, const Reals& other_plan, Reals& payoffs) const {
    seat == Seat::kOwn ? matrix_.transposed_times(other_plan, 1, payoffs)
                       : matrix_.times(other_plan, -1, payoffs);
}

Reals FastForm::stakes(Seat seat) const {
    const SequenceTree &mine = (*this)[seat].tree, &theirs = (*this)[other(seat)].tree;
    const Reals plan = theirs.realization_plan(theirs.uniform_behaviour());
    Reals size(mine.sequences());
    for (Index t = 0; t < form.opponent.sequences(); ++t) {
        for (Index e = form.first_entry[t]; e < form.first_entry[t + 1]; ++e) {
            const Index s = form.own_sequence_of_entry[e];
            const auto [me, them] = seat == Seat::kOwn ? std::pair(s, t) : std::pair(t, s);
            size[me] += plan[them] * std::abs(form.payoff_of_entry[e]);
        }
    }
    const BackwardInduction most = maximise(mine, std::move(size));
    Reals result;
    for (Index best : most.choice) result.push_back(most.utility[best]);
    result.push_back(most.utility[0]);
    return result;
}

double FastForm::effort() const {
    return 1 + 2 * matrix_.effort() + 0.008 * (own_.places() + opponent_.places()) +
           0.05 * (count(own_.layers) + count(opponent_.layers));
}

}  // namespace efgbnb
