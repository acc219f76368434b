// CFR-BR (Johanson et al., 2012) on sampled boards and lines, with all hands updated at once.
//
// The player learns by Hedge, whose steps noise does not throw about as it does regret matching's.
// The opponent responds to its play on each board, hand by hand: exactly in the last round, and
// before that with estimates of what the lines into the next round are worth. An estimate is a
// baseline, corrected by its mean error in the hand's bucket. Nothing is stored by board, and
// nothing here is a bound.
#pragma once

#include "cards/sampling/baselines.h"
#include "cards/sampling/tables.h"
#include "common/thread_pool.h"

namespace efgbnb {

class SampledIteration;

class SampledCfr {
  public:
    // The table and the maps must outlive it. If the opponent has a map for the last round too,
    // this is plain linear CFR, in which both seats learn by regret matching.
    SampledCfr(const FeatureTable& features, const Betting& betting, Index player, SeatMaps maps,
               Index threads, std::uint64_t seed);
    ~SampledCfr();

    // Goes on until `boards` is at least `until`, or the stop is due. Returns what the player won
    // on average in these iterations, or NaN if there were none.
    double train(std::int64_t until, const Stop& stop);

    bool is_plain() const { return maps[1 - player].back(); }
    bool learns(Index seat) const { return seat == player || is_plain(); }
    kernels::Learning rule() const {
        return is_plain() ? kernels::Learning::kProportional : kernels::Learning::kHedge;
    }

    const FeatureTable& features;
    const Lines lines;
    const Index player;
    const SeatMaps maps;
    std::array<SeatTables, 2> tables;
    Baselines baselines;
    // Those of the last round that have been sampled. Later ones weigh more.
    std::atomic<std::int64_t> boards = 0;
    // If set, the player plays its average, which stays as it is.
    bool is_player_fixed = false;

  private:
    ThreadPool pool_;
    std::vector<std::unique_ptr<SampledIteration>> iterations_;  // by thread
};

}  // namespace efgbnb
