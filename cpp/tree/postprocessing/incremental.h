// Changes the play of one information set at a time, and follows the effect on the opponent's best
// response. The cost grows only with the part of the game after that set.
#pragma once

#include "tree/form/best_response.h"

namespace efgbnb {

// A limit on counted work, so that in a very deep game every run stops at the same place.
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

// A sparse change in the payoffs of the opponent's sequences, from a change in the player's play.
class PayoffDelta {
  public:
    explicit PayoffDelta(const SequenceForm& game);

    void clear();
    // Adds `weight` times the payoffs of one of the player's sequences and of its play after that.
    // Returns the work done.
    std::int64_t add(Index sequence, double weight, RealSpan behaviour);

    const SequenceForm& form;
    Reals amount;     // by sequence of the opponent
    Indices points;   // the opponent's points above any amount, parents first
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

// The best response of the opponent's refinement, kept up to date as the player's play changes. At
// each point it acts at random with probability `tremble`.
class IncrementalResponse {
  public:
    IncrementalResponse(const SequenceTree& opponent, Reals payoffs, double tremble);

    struct Effect {
        double rise, slope;  // the change in value, and its derivative by the step
        // The player's value against the best of the responses that meet a lowered payoff, less its
        // value against the best of all.
        double margin;
    };
    // The effect of `step` times the delta. Sums are of differences, so a tiny effect is not lost
    // to rounding.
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

// Sets `delta` to the effect of playing `probabilities` in one set. `behaviour` is changed on the
// way, and restored. This is exact in an absent-minded set too. Returns the work done.
std::int64_t compute_delta(PayoffDelta& delta, Index infoset, RealSpan probabilities,
                           Reals& behaviour);

// Accepts a change in one set only if the guarantee holds. Every response against which the change
// lowers a payoff must still leave the player its lower bound, even if the opponent remembers
// everything. The other responses left it that much before, and leave it no less now.
class SafeUpdater {
  public:
    // The behaviour guarantees at least `lower_bound`.
    SafeUpdater(const PayoffDelta& delta, Reals& behaviour, double lower_bound, Budget& budget);

    // Plays these in the set if that is safe, and returns whether it did. The guarantee may end
    // `loss` below the best that it has been.
    bool try_to_play(Index infoset, RealSpan probabilities, double loss = 0);

  private:
    PayoffDelta delta_;
    Reals& behaviour_;
    Budget& budget_;
    IncrementalResponse responder_;
    double lower_bound_;
};

}  // namespace efgbnb
