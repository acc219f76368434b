#include "cards/reports/splits.h"

#include <algorithm>

#include "cards/solver/card_objective.h"
#include "optim/lbfgs.h"

namespace efgbnb {
namespace {

// A third of this temperature, or three times it, ranks the sets about as well.
constexpr double kCardTemperature = 2e-2;
constexpr Index kCardEvaluations = 40;

// Remembers the temperature of its latest response.
class RecordingObjective : public CardObjective {
  public:
    using CardObjective::CardObjective;

    float softness = 0;

  private:
    double against_response(const Reals& behaviour, ResponseOptions options, Reals& cfvs) override {
        softness = options.temperature;
        return CardObjective::against_response(behaviour, options, cfvs);
    }
};

// Adds up, by set, the value of each hand's own best action, weighted by the seat's reach.
class AccumulateHandCfvs : public Visitor<double> {
  public:
    AccumulateHandCfvs(const PlayerView& view, RealSpan behaviour)
        : best(behaviour.size()), view_(view), behaviour_(behaviour) {}

    void ascend(Frame<double>& frame) override {
        const Block& block = *frame.block;
        const Block::Side& side = block.sides[view_.seat];
        for (Index row = 0; row < frame.hands.rows; ++row) {
            const Index bucket = view_.buckets.of_row[block.round][frame.first_row + row];
            const auto place = [&](Index p) {
                return view_.layout.first_of_node[side.node_of_point[p]] +
                       std::int64_t(bucket) * side.points[p].width;
            };
            const kernels::Matrix<double> above = frame.parent_reach[view_.seat];
            plan_.resize(side.sequences);
            cfv_.assign(side.sequences + 1, 0);
            std::copy_n(above.data + frame.hands.parent[row] * above.stride, block.lines,
                        plan_.begin());
            for (Index p = 0; p < count(side.points); ++p)
                for (Index a = 0; a < side.points[p].width; ++a)
                    plan_[side.points[p].first + a] =
                        plan_[side.points[p].parent] * behaviour_[place(p) + a];
            for (Index exit = 0; exit < block.exits(); ++exit)
                cfv_[side.sequence_of_exit[exit]] +=
                    frame.value[std::size_t(row) * block.columns() + exit];
            for (Index p = count(side.points); p-- > 0;) {
                const kernels::Point point = side.points[p];
                const double* cfvs = &cfv_[point.first];
                best[place(p)] += plan_[point.parent] * *std::max_element(cfvs, cfvs + point.width);
                for (Index a = 0; a < point.width; ++a)
                    cfv_[point.parent] += behaviour_[place(p) + a] * cfvs[a];
            }
        }
    }

    Reals best;

  private:
    const PlayerView& view_;
    const RealSpan behaviour_;
    Reals plan_, cfv_;
};

// The seat's values by action, weighted by its reach. `extra` sees the values first.
Reals cfvs_with(Passes& passes, const PlayerView& view, RealSpan behaviour,
                Visitor<double>& opponent, Visitor<double>& extra) {
    if (passes.pool().size() > 1) throw InputError("a survey takes one thread");
    Table<double> plan;
    fill_realization_plan(view, behaviour, plan);
    PlayBuckets<double> own(passes.form, view.seat, view.buckets, plan, false);
    AccumulateBucketCfvs<double> accumulating(passes.form, view.seat, view.buckets, &plan,
                                              &passes.cleared_cfvs<double>(view.buckets), true);
    passes.traversal<double>().run(view.seat, {&own, &opponent, &extra, &accumulating},
                                   passes.stop);
    return action_cfvs(view, behaviour, passes.summed_cfvs<double>(), true);
}

}  // namespace

Reals split_gains(Passes& passes, const PlayerView& view, RealSpan behaviour, float temperature) {
    Tiles choices = passes.form.tiles(1 - view.seat, nullptr, false);
    const ResponseOptions options{kernels::Rule::kSoft, &choices, 1, 1, temperature};
    passes.against_response<double>(view, behaviour, options, nullptr);
    PlayResponse<double> opponent(passes.form, passes.traversal<double>(), 1 - view.seat, options);
    AccumulateHandCfvs hands(view, behaviour);
    const Reals together = cfvs_with(passes, view, behaviour, opponent, hands);
    const ActionSets sets = view.layout.sets(passes.form.betting);
    for (Index set = 0; set < sets.infosets(); ++set) {
        const double* first = &together[sets.first_action[set]];
        hands.best[sets.first_action[set]] -= *std::max_element(first, first + sets.width(set));
    }
    return std::move(hands.best);
}

Reals estimate_split_gains(Passes& passes, const PlayerView& view, const Reals& behaviour) {
    const ActionSets sets = view.layout.sets(passes.form.betting);
    RecordingObjective objective(passes, view, sets, [](const Reals&) {});
    const Reals settled =
        LbfgsAscent(objective, passes.stop).climb(behaviour, kCardTemperature, kCardEvaluations);
    return split_gains(passes, view, settled, objective.softness);
}

}  // namespace efgbnb
