#include "reports/splits.h"

#include "card_solver/landscape.h"
#include "first_order/ascent.h"
#include "first_order/form_landscape.h"
#include "reports/cards.h"

namespace efgbnb {
namespace {

// A third of these temperatures, or three times them, ranks about as well.
constexpr double kTreeTemperature = 3e-3, kCardTemperature = 2e-2, kStakeExponent = 1;
constexpr Index kTreeEvaluations = 300, kCardEvaluations = 40;

// Remembers how soft its latest response was.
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

}  // namespace

Reals split_advantages(const SequenceForm& abstract, const SequenceForm& original,
                       const Indices& merged, const Reals& behaviour, const Stop& stop) {
    const FastForm coarse(abstract), fine(original);
    TreeObjective together(coarse, Seat::kOwn, kStakeExponent),
        apart(fine, Seat::kOwn, kStakeExponent);
    const Reals settled =
        LbfgsAscent(together, stop).climb(behaviour, kTreeTemperature, kTreeEvaluations);
    Reals lifted, advantage;
    for (Index action : merged) lifted.push_back(settled[action]);
    apart.evaluate(lifted, kTreeTemperature, advantage);
    for (double& amount : advantage) amount *= original.unit;
    return advantage;
}

Reals estimate_split_gains(Passes& passes, const PlayerView& view, const Reals& behaviour) {
    const ActionSets sets = view.layout.sets(passes.form.betting);
    RecordingObjective objective(passes, view, sets, [](const Reals&) {});
    const Reals settled =
        LbfgsAscent(objective, passes.stop).climb(behaviour, kCardTemperature, kCardEvaluations);
    return split_gains(passes, view, settled, objective.softness);
}

}  // namespace efgbnb
