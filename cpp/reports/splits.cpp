#include "reports/splits.h"

#include <cstdlib>

#include "card_solver/landscape.h"
#include "first_order/ascent.h"
#include "first_order/form_landscape.h"
#include "reports/cards.h"

namespace efgbnb {
namespace {

double env(const char* name, double usual) { return getenv(name) ? atof(getenv(name)) : usual; }
#define kTreeTemperature env("TT", 3e-3)
#define kCardTemperature env("CT", 2e-2)
#define kTreeEvaluations Index(env("TE", 300))
#define kCardEvaluations Index(env("CE", 30))
#define kEvenness env("EV", 1)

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
    CardLandscape landscape(passes, seating, sets, [](const Reals&) {});
    const Reals settled =
        SoftAscent(landscape, passes.stop).climb(behaviour, kCardTemperature, kCardEvaluations);
    return gains_apart(passes, seating, settled, float(0.25 * kCardTemperature));
}

}  // namespace efgbnb
