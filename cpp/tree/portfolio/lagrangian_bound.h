// Upper bounds below the refinement's value, with no LP, by Lagrangian relaxation of the RLT
// constraints.
#pragma once

#include <memory>

#include "common/bounds.h"
#include "optim/scheduler.h"
#include "tree/first_order/predictive_cfr.h"
#include "tree/form/best_response.h"
#include "tree/portfolio/rlt.h"

namespace efgbnb {

// Let y be a plan in the tree of RltRelaxation, C y = 0 its constraints, and g the player's payoffs
// against a real strategy of the opponent. For any multipliers m, the maximum over y of g.y + m.(C
// y) bounds the maxmin value from above.
//
// Both seats match regrets on that Lagrangian, and the multipliers follow the violations by
// optimistic AdaGrad. Constraints are added where the player's plan has most at stake. What it does
// not play stays as in the refinement, until the multipliers elsewhere drive it there.
//
// At best the bounds approach the value of mixed strategies, since those satisfy the constraints
// too.
class LagrangianBound {
  public:
    // Whether the refinement's monomials fit in this memory, with room for some constraints.
    static bool fits(const SequenceForm& form, double bytes);

    LagrangianBound(const FastForm& fast, const Stop& stop, double bytes);

    // From now on the opponent plays this plan, by sequence, which must be of a real strategy. One
    // whose refinement is not exact needs that before the first round.
    void fix_opponent_plan(Reals plan) { fixed_plan_ = std::move(plan); }

    struct Round {
        double effort;
        double upper_bound;  // proved, for the game's maxmin value
        // About what later rounds can bring that down to; minus infinity if too early to say.
        double limit_estimate;
    };
    // Adds constraints, and iterates for a while.
    Round run_round();
    Index iterations() const { return iterations_; }

  private:
    // The player's side, which is laid out anew when the tree grows.
    struct Player {
        explicit Player(const RltRelaxation& rlt);

        const Layers layers;
        RegretMatcher matcher;
        Indices place_of_form_place;  // its place for each of the FastForm's
        Indices first_term{0}, place_of_term;
    };
    struct Multiplier {
        double stake = 0, level = 0, squared_violations = 0, sum = 0;
        double predicted = 0;  // the optimistic value: the level after one more step like the last
    };

    void iterate();
    void update_multipliers(double weight);
    bool add_constraints();
    void lay_out();
    void weigh_constraints();
    BackwardInduction stakes(const Reals& opponent_plan) const;
    void take_averages();
    double average_value(const Reals& payoffs) const;

    const FastForm& fast_;
    const SequenceForm& form_;
    const Stop& stop_;
    RltRelaxation rlt_;
    std::unique_ptr<Player> player_;
    RegretMatcher opponent_;
    std::vector<Multiplier> multipliers_;  // by constraint
    Reals own_plan_, opponent_plan_;       // the last round's averages, by sequence
    Reals fixed_plan_, by_form_place_;
    Index iterations_ = 0;
    double total_weight_ = 0;
    double unconstrained_stake_ = 0;  // of monomials that are played and not constrained
    double duality_gap_ = kInfinity;  // the last round's bound, less its plan's earnings
};

// The Lagrangian bound as a job for the Scheduler. Its expected gain shrinks with the room between
// its estimated limit and the upper bound, so it soon gives way where the search has already passed
// the value of mixed strategies. It starts after CFR, and so is at first far above the upper bound.
// The fall of its own bound counts as a gain meanwhile, in proportion to the fraction of the gap
// that it may reach.
class LagrangianJob {
  public:
    // `real_plan` gives a real strategy's plan, for an opponent whose refinement is not exact.
    LagrangianJob(const FastForm& fast, Bounds& bounds, double bytes, double expected_gain,
                  std::function<Reals()> real_plan)
        : fast_(fast),
          bounds_(bounds),
          bytes_(bytes),
          expected_gain_(expected_gain),
          real_plan_(std::move(real_plan)) {}

    Scheduler::Slice operator()();

  private:
    const FastForm& fast_;
    Bounds& bounds_;
    const double bytes_, expected_gain_;
    const std::function<Reals()> real_plan_;
    // Made in its first time slice, which in most small games never comes, and freed after its
    // last.
    std::shared_ptr<LagrangianBound> lagrangian_;
    double upper_bound_ = kInfinity, best_upper_bound_ = kInfinity, recent_fall_ = 0,
           least_spread_ = kInfinity;
    Index reached_ = 0;  // the iteration at which least_spread_ was reached
};

}  // namespace efgbnb
