// The LP relaxation of a box, solved by row and column generation, as in a sequence-form double
// oracle.
#pragma once

#include <functional>

#include "tree/form/best_response.h"
#include "tree/relaxation/problem.h"
#include "tree/relaxation/support.h"

namespace efgbnb {

// What to maximise over a box, and how thoroughly.
struct Goal {
    using Costs = std::vector<std::pair<Index, double>>;

    Costs objective{};  // by column; empty for the value itself
    // For the value: stop once the bound is this low. Otherwise: the least value that counts.
    double cutoff = -kInfinity;
    Index rounds = 200;  // of cuts and responses; columns are generated for as long as it takes
    // Stop generating when that could gain no more than this fraction of the way to the cutoff, or,
    // for another objective, no more than this.
    double tailing_off = 0;
    double effort_limit = kInfinity;  // give up once effort() passes this
};

struct RelaxationResult {
    double bound = kInfinity;  // proved, whatever the solver did
    bool solved = false;       // whether values() belongs to this solve
};

// A basis, with the supports and cuts that go with it. Any worker can start from it.
struct WarmStart {
    Support::Saved own, opponent;
    std::vector<BasisEntry> others;  // the x columns, and the value column
    Indices slack_simplex_rows;
    std::vector<HeldCut> cuts;

    std::size_t bytes() const;
};

// Good strategies use few sequences, so the model holds only those that have been needed lately.
//
// Leaving out one of the opponent's sequences drops rows, which only relaxes the LP. Leaving out
// one of the player's drops columns, which does not; but the bound is always computed over all
// columns, so it is valid in any case, and what makes it weak shows which columns to add.
class Relaxation {
  public:
    using Separator = std::function<Cuts(RealSpan values)>;

    Relaxation(const Problem& problem, const Stop& stop, LpSolver& solver);

    // Adds every sequence whose probability in a plan exceeds `threshold`. The opponent's plan may
    // be empty.
    void include(RealSpan own_plan, RealSpan opponent_plan, double threshold);
    // From now on the model holds the whole game.
    void include_everything();

    void load(const WarmStart& start, const Cuts& cuts = {});
    WarmStart save() const;
    // Leaves the model valid for any region.
    void drop_cuts() {
        if (!lp_.cuts.empty()) replace_cuts({});
    }
    // Swaps the cuts for others, each of which takes over the basis status of the one with its tag.
    void replace_cuts(const Cuts& cuts);

    // Shows the solver no loss larger than this, or than 1000 if that is more, which only relaxes
    // the LP. Within its tolerance it could otherwise win by playing a huge loss with a negative
    // probability.
    void clip_losses(double largest) { lp_.least_entry = -std::max(largest, 1e3); }

    // See WorkingLp::on_progress.
    void set_progress_callback(std::function<bool(double)> on_progress) {
        lp_.on_progress = std::move(on_progress);
    }

    // `lower` and `upper` are by column; `separate` gives rows that cut off a solution.
    RelaxationResult optimise(RealSpan lower, RealSpan upper, const Goal& goal,
                              const Separator& separate);

    const Reals& values() const { return lp_.values(); }
    // The opponent's plan in the latest solve, as far as its sequences have rows.
    Reals response() const;
    // Whether the model has the column, if only aggregated with another.
    bool holds(Index column) const { return lp_.columns.leader[column] != kNone; }

    double effort() const { return lp_.effort(); }

  private:
    enum class Round { kModelGrew, kConverged, kUnexplainedGap };
    // The rounds of generation in one call of `optimise`.
    struct Rounds {
        Index made = 0;
        Index flat = 0;  // the latest ones, in a row, that hardly moved the objective
        double last_value = kInfinity;
    };

    Round generate(const Goal& goal, double bound, Rounds& rounds, const Separator& separate);
    void add_cut(const CutPtr& cut, std::int8_t status = kBasic);
    bool prepare(RealSpan lower, RealSpan upper, const Goal& goal);
    void respect_bounds();
    bool lay_out();
    void lay_out_actions();
    double objective_value() const;
    bool add_rows(const Goal& goal, double tolerance, bool cuts_wanted, const Separator& separate);
    double certify(bool ray, bool for_value);
    void complete_multipliers();
    void add_equality_multipliers();
    void add_responses_as_one_row();
    Cut response_row(RealSpan opponent_plan) const;
    void generate_columns();
    void generate_responses(double tolerance);
    void generate_pure_response(double tolerance);

    const Problem& problem_;
    const Stop& stop_;
    WorkingLp lp_;
    Support own_, opponent_;
    Index age_limit_;
    bool cuts_changed_ = false;
    DualBound dual_;
    Reals objective_, lower_, upper_;
    Reals excess_;  // by sequence: what the bound owes to absent columns at or after it
    // By sequence of the opponent: a tiny multiple of its payoff against uniform play.
    Reals tie_break_;
};

}  // namespace efgbnb
