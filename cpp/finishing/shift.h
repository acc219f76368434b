// What a change of play in one set does to the opponent, at a cost that grows with what follows it.
#pragma once

#include "form/response.h"

namespace efgbnb {

// Counts work, so that a very deep game is left alone at the same place in every run.
class Budget {
  public:
    Budget(const SequenceForm& form, double sweeps, const Stop& stop);

    void spend(std::int64_t work) { spent_ += work; }
    std::int64_t spent() const { return spent_; }
    bool is_spent();

  private:
    const Stop& stop_;
    std::int64_t spent_ = 0, next_look_ = 0, most_;
};

// A sparse addition to the gains of the opponent's sequences.
class PayoffDelta {
  public:
    explicit PayoffDelta(const SequenceForm& game);

    void clear();
    // Adds `weight` times the payoffs of one of the player's sequences and of its play after that.
    // Returns the work done.
    std::int64_t add(Index sequence, double weight, RealSpan behaviour);

    const SequenceForm& form;
    Reals amount;     // by sequence of the opponent
    Indices points;   // all that lead to an amount, each after the one that leads to it
    double size = 0;  // of the terms, which bounds their rounding
    Reals scratch;    // for whoever fills it

  private:
    struct Entry {
        Index row;
        double payoff;
    };

    Indices first_entry_;  // by sequence of the player
    std::vector<Entry> entries_;
    std::vector<char> listed_;  // by point
    std::vector<std::pair<Index, double>> waiting_;
};

// The best response of the opponent's refinement, kept up to date as the player's play shifts. At
// each point it acts at random with probability `tremble`.
class IncrementalResponse {
  public:
    IncrementalResponse(const SequenceTree& opponent, Reals payoffs, double tremble);

    struct Effect {
        double rise, slope;  // of the value, and of that with the step
        double margin;       // by how much the best response that the step harms falls short
    };
    // Of `step` times the shift. Sums are of differences, so a tiny effect is not drowned.
    Effect effect(const PayoffDelta& delta, double step) { return follow<false>(delta, step); }
    void apply(const PayoffDelta& delta, double step) { value += follow<true>(delta, step).rise; }

    Reals plan() const;

    double value;

  private:
    template <bool kApply>
    Effect follow(const PayoffDelta& delta, double step);

    const SequenceTree& tree_;
    const double tremble_;
    Reals regret_;               // by sequence: how much worse it is than its point's best
    std::vector<Effect> after_;  // by sequence; blank between calls
};

}  // namespace efgbnb
