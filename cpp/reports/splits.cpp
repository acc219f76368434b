#include "reports/splits.h"

#include "card_solver/landscape.h"
#include "first_order/ascent.h"
#include "first_order/form_landscape.h"
#include "reports/cards.h"

namespace efgbnb {
namespace {

// A third of these temperatures, or three times them, ranks about as well.
constexpr double kTreeTemperature = 3e-3, kCardTemperature = 2e-2, kEvenness = 1;
constexpr Index kTreeEvaluations = 300, kCardEvaluations = 40;

// Remembers how soft its latest response was.
class Settling : public CardLandscape {
  public:
    using CardLandscape::CardLandscape;

    float softness = 0;

  private:
    double answer(const Reals& behaviour, Choosing how, Reals& gains) override {
        softness = how.temperature;
        return CardLandscape::answer(behaviour, how, gains);
    }
};

}  // namespace

Reals advantages_apart(const SequenceForm& abstract, const SequenceForm& original,
                       const Indices& merged, const Reals& behaviour, const Stop& stop) {
    const FastForm coarse(abstract), fine(original);
    FormLandscape together(coarse, Seat::kOwn, kEvenness), apart(fine, Seat::kOwn, kEvenness);
    const Reals settled =
        SoftAscent(together, stop).climb(behaviour, kTreeTemperature, kTreeEvaluations);
    Reals lifted, advantage;
    for (Index action : merged) lifted.push_back(settled[action]);
    apart.evaluate(lifted, kTreeTemperature, advantage);
    for (double& amount : advantage) amount *= original.unit;
    return advantage;
}

Reals settled_gains_apart(Passes& passes, const Seating& seating, const Reals& behaviour) {
    const ActionSets sets = seating.places.sets(passes.form.betting);
    Settling landscape(passes, seating, sets, [](const Reals&) {});
    const Reals settled =
        SoftAscent(landscape, passes.stop).climb(behaviour, kCardTemperature, kCardEvaluations);
    return gains_apart(passes, seating, settled, landscape.softness);
}

}  // namespace efgbnb
