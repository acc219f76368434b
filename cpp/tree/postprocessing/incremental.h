// Changes the play of one information set at a time, and follows the effect on the opponent's best
// response. The cost grows only with the part of the game after that set.
#pragma once

#include "tree/form/best_response.h"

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

// Makes `delta` what it does to play `probabilities` in a set, in place of `behaviour`, which ends
// as it began. This is exact in an absent-minded set too. Returns the work done.
std::int64_t compute_delta(PayoffDelta& delta, Index infoset, RealSpan probabilities,
                           Reals& behaviour);

// Every response that a change harms must leave the player the floor, even if the opponent
// remembers everything. The other responses left it that much before, and lose nothing.
class SafeUpdater {
  public:
    // The behaviour guarantees at least `lower_bound`.
    SafeUpdater(const PayoffDelta& delta, Reals& behaviour, double lower_bound, Budget& budget);

    // Whether the set now plays these. The guarantee may end `loss` below the best that it has
    // been.
    bool try_to_play(Index infoset, RealSpan probabilities, double loss = 0);

  private:
    PayoffDelta delta_;
    Reals& behaviour_;
    Budget& budget_;
    IncrementalResponse responder_;
    double lower_bound_;
};

}  // namespace efgbnb
