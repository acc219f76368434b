#include "reports/cards.h"

#include <algorithm>

namespace efgbnb {
namespace {

// Makes every fold and showdown pay 1, so that the roles after it add up probabilities.
class CountDeals : public Role<double> {
  public:
    CountDeals(const CardForm& form, Index seat) : deals_(*form.deals), seat_(seat) {}

    void ascend(Sitting<double>& sitting) override {
        const Block& block = *sitting.block;
        const Deals::Round& round = deals_.rounds[block.round];
        ones_.assign(block.columns(), 0);
        std::fill_n(ones_.begin(), block.terminals, 1);
        make_room(met_, padded(sitting.hands.rows), block.columns());
        kernels_for<double>().settle(
            {sitting.hands, 0, block.terminals, block.columns(), ones_.data(), ones_.data(),
             deals_.weights.twice[seat_].data(), deals_.weights.twice[1 - seat_].data(),
             round.chance * round.hands->copies(sitting.board),
             sitting.by_exit(sitting.reach[1 - seat_]), sitting.by_exit(met_)});
        for (std::size_t at = 0; at < sitting.cells(); at += block.columns())
            std::copy_n(&met_[at], block.terminals, &sitting.value[at]);
    }

  private:
    const Deals& deals_;
    const Index seat_;
    Buffer<double> ones_, met_;
};

// Adds up, by set, what each hand's best action gains, by the reach that PlayBuckets gives it.
class CreditHands : public Role<double> {
  public:
    CreditHands(const Seating& seating, RealSpan behaviour)
        : best(behaviour.size()), seating_(seating), behaviour_(behaviour) {}

    void ascend(Sitting<double>& sitting) override {
        const Block& block = *sitting.block;
        const Block::Side& side = block.sides[seating_.seat];
        for (Index row = 0; row < sitting.hands.rows; ++row) {
            const Index bucket = seating_.buckets.of_row[block.round][sitting.first_row + row];
            const auto place = [&](Index p) {
                return seating_.places.first_of_node[side.node_of_point[p]] +
                       std::int64_t(bucket) * side.points[p].width;
            };
            const kernels::Matrix<double> above = sitting.above[seating_.seat];
            plan_.resize(side.sequences);
            gain_.assign(side.sequences + 1, 0);
            std::copy_n(above.data + sitting.hands.parent[row] * above.stride, block.lines,
                        plan_.begin());
            for (Index p = 0; p < count(side.points); ++p)
                for (Index a = 0; a < side.points[p].width; ++a)
                    plan_[side.points[p].first + a] =
                        plan_[side.points[p].parent] * behaviour_[place(p) + a];
            for (Index exit = 0; exit < block.exits(); ++exit)
                gain_[side.sequence_of_exit[exit]] +=
                    sitting.value[std::size_t(row) * block.columns() + exit];
            for (Index p = count(side.points); p-- > 0;) {
                const kernels::Point point = side.points[p];
                const double* gains = &gain_[point.first];
                best[place(p)] +=
                    plan_[point.parent] * *std::max_element(gains, gains + point.width);
                for (Index a = 0; a < point.width; ++a)
                    gain_[point.parent] += behaviour_[place(p) + a] * gains[a];
            }
        }
    }

    Reals best;

  private:
    const Seating& seating_;
    const RealSpan behaviour_;
    Reals plan_, gain_;
};

// The seat's gains by action and reach, with one more role that sees the values first.
Reals gains_with(Passes& passes, const Seating& seating, RealSpan behaviour, Role<double>& opponent,
                 Role<double>& extra) {
    if (passes.crew().size() > 1) throw InputError("a survey takes one thread");
    Table<double> plan;
    tabulate(seating, behaviour, plan);
    PlayBuckets<double> own(passes.form, seating.seat, seating.buckets, plan, false);
    CreditBuckets<double> crediting(passes.form, seating.seat, seating.buckets, &plan,
                                    &passes.cleared_gains<double>(seating.buckets), true);
    passes.walk<double>().run(seating.seat, {&own, &opponent, &extra, &crediting}, passes.stop);
    return action_gains(seating, behaviour, passes.summed_gains<double>(), true);
}

}  // namespace

Survey survey(Passes& passes, const Seating& seating, RealSpan behaviour, Role<double>& opponent) {
    Role<double> idle;
    CountDeals counting(passes.form, seating.seat);
    Survey found;
    found.gains = gains_with(passes, seating, behaviour, opponent, idle);
    found.reach = gains_with(passes, seating, behaviour, opponent, counting);
    return found;
}

Reals gains_apart(Passes& passes, const Seating& seating, RealSpan behaviour, float temperature) {
    Tiles choices = passes.form.tiles(1 - seating.seat, nullptr, false);
    const Choosing how{kernels::Rule::kSoft, &choices, 1, 1, temperature};
    passes.answer<double>(seating, behaviour, how, nullptr);
    PlayResponse<double> opponent(passes.form, passes.walk<double>(), 1 - seating.seat, how);
    CreditHands hands(seating, behaviour);
    const Reals together = gains_with(passes, seating, behaviour, opponent, hands);
    const ActionSets sets = seating.places.sets(passes.form.betting);
    for (Index set = 0; set < sets.infosets(); ++set) {
        const double* first = &together[sets.first_action[set]];
        hands.best[sets.first_action[set]] -= *std::max_element(first, first + sets.width(set));
    }
    return std::move(hands.best);
}

}  // namespace efgbnb
