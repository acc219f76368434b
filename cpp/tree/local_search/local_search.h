// The search's primal heuristics: decides when and from where to look for a better incumbent.
#pragma once

#include <optional>
#include <random>

#include "optim/lbfgs.h"
#include "tree/first_order/tree_objective.h"
#include "tree/portfolio/portfolio.h"
#include "tree/relaxation/relaxation.h"

namespace efgbnb {

// One worker's local search. It keeps to a fraction of that worker's effort, which shrinks while it
// finds nothing.
class LocalSearch {
  public:
    // A solved region of the search.
    struct SolvedRegion {
        double bound;
        RealSpan values;  // by column
        const WarmStart& start;
    };
    enum class Effort { kOffersOnly, kAnnealedElsewhere, kFull };

    LocalSearch(const Problem& problem, Incumbent& incumbent, const Portfolio& portfolio,
                Relaxation& relaxation, Effort effort_level, std::uint64_t seed);

    // Offers the region's solution as a strategy, and improves on it if there is effort to spare.
    // The relaxation must be loaded again afterwards.
    void start_from(const SolvedRegion& region);

  private:
    void offer_nearby(const Reals& behaviour);
    bool has_effort_to_spare() const;
    void attempt(const SolvedRegion& region, const Reals& behaviour, bool unpolished);
    void anneal(const SolvedRegion& region, Reals behaviour, double temperature, double noise);
    double polish(const SolvedRegion& region, Reals behaviour, double radius, double effort);

    const Problem& problem_;
    Incumbent& incumbent_;
    const Portfolio& portfolio_;
    Relaxation& relaxation_;
    const Effort effort_level_;
    std::optional<TreeObjective> objective_;  // made when first needed, like the next
    std::optional<LbfgsAscent> ascent_;
    std::mt19937_64 random_;
    Index attempts_ = 0, stalled_ = 0;
    double polish_effort_ = 0;
    double polish_budget_ = 0;        // for one polish
    double polish_gain_ = kInfinity;  // about the most that polishing adds to an annealed strategy
    // The least by which a region's own solution has lately missed the cutoff.
    double closest_miss_ = kInfinity;
};

}  // namespace efgbnb
