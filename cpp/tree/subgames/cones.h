// Bounds what the player can earn in one subgame, however often it comes in by each entry.
#pragma once

#include "tree/first_order/predictive_cfr.h"
#include "tree/subgames/partition.h"

namespace efgbnb {

// The vector of the entries' probabilities lies in one of these simplicial cones, and so is a sum
// of its rays. A player who is told the ray, and not the entry, does at least as well as one who is
// told nothing, and hardly better if the cone is narrow. The opponent knows the player's strategy,
// and so its cone. Each cone is thus a game with perfect recall, for which CFR finds the opponent a
// plan.
class Cones {
  public:
    // The trunk as the subgame sees it.
    struct Boundary {
        Reals reach;  // by entry of the opponent: how often it comes in
        Reals price;  // by entry of the player: the dual price that it pays for coming in
    };
    // Some play in a cone, or the real strategy nearest to it.
    struct Outcome {
        Index cone;         // kNone for a real strategy
        Reals entry_reach;  // by entry
        Reals utility;      // by entry of the opponent, against a best response
    };

    // `opponent_plan` is for the whole game, and is where regret matching starts from.
    Cones(const Subgame& subgame, RealSpan opponent_plan);

    // Proved: the player earns at most this more than it pays, for each unit of probability that it
    // sends in. Also finds each cone's own excess, for `improve`.
    double excess(const Boundary& boundary);
    // The prices at which no entry has an excess, while there is one cone.
    Reals fair_prices(const Reals& reach) const;

    // Matches regrets in the cones with the highest excess, until none is more than `tolerance`
    // above zero or above what some play earns. Returns the play that earns more than it pays.
    std::vector<Outcome> improve(const Boundary& boundary, double tolerance, const Stop& stop);

    // How much the latest play in a cone gains from being told the ray.
    double error(Index cone) const { return cones_[cone].error; }
    // Bisects a cone along the edge between the two rays after which the play differs most.
    void split(Index cone);

    Index size() const { return count(cones_); }
    double stakes() const { return stakes_; }  // about the size of a price
    double effort() const { return effort_; }  // so far, in about microseconds
    static double bytes_of_one(const Subgame& subgame);

  private:
    struct Cone {
        Cone(const Layers& mine, const Layers& theirs) : own(mine), opponent(theirs) {}

        Reals rays;  // by ray and then by entry; each sums to 1 exactly
        RegretMatcher own, opponent;
        // By entry of the opponent and then by sequence of the player: the payoff against the
        // opponent's plan.
        Reals payoffs_by_opponent_entry;
        double excess = 0, error = 0;
        Index depth = 0;
        std::pair<Index, Index> edge{0, 0};
    };

    void mix(const Cone& cone, const Indices& copies, bool to_entries, const Reals& from,
             Reals& to) const;
    void match_regrets(Cone& cone, const Boundary& boundary);
    void store_payoffs(Cone& cone, const Reals& opponent_plan) const;
    Reals utility_of_rays(const Cone& cone, const Reals& reach) const;
    void update_excess(Cone& cone, const Boundary& boundary);
    std::pair<Outcome, Outcome> play(Index cone, const Boundary& boundary);
    Reals utility_of_opponent_entries(const Reals& own_plan);
    void choose_edge(Cone& cone, const Reals& plan) const;

    const Subgame& subgame_;
    const SequenceForm& form_;
    const FastForm fast_;
    const Index entries_;
    Indices places_, opponent_entry_of_place_;  // the first is Subgame::copies, as places
    std::vector<Cone> cones_;
    double stakes_, size_ = 0, effort_ = 0;
};

// How much more than it pays some play earns.
double profit(const Cones::Outcome& outcome, const Cones::Boundary& boundary);

}  // namespace efgbnb
