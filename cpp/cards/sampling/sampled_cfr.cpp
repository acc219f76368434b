#include "cards/sampling/sampled_cfr.h"

#include "cards/passes/traversal.h"
#include "cards/sampling/iteration.h"

namespace efgbnb {
namespace {

Indices sizes_of(const std::vector<const BucketMap*>& maps) {
    Indices sizes;
    for (const BucketMap* map : maps) sizes.push_back(map ? map->size : 0);
    return sizes;
}

}  // namespace

SampledCfr::SampledCfr(const FeatureTable& table, const Betting& betting, Index seat,
                       SeatMaps buckets, Index threads, std::uint64_t seed)
    : features(table),
      lines(betting),
      player(seat),
      maps(std::move(buckets)),
      tables{SeatTables(betting, lines, 0, sizes_of(maps[0])),
             SeatTables(betting, lines, 1, sizes_of(maps[1]))},
      baselines(betting.rounds, count(lines.lines)),
      pool_(threads) {
    std::mt19937_64 seeds(seed);
    for (Index thread = 0; thread < threads; ++thread)
        iterations_.push_back(std::make_unique<SampledIteration>(*this, seeds()));
}

SampledCfr::~SampledCfr() = default;

double SampledCfr::train(std::int64_t until, const Stop& stop) {
    std::mutex mutex;
    double won = 0, iterations = 0;
    pool_.run([&](Index thread) {
        const FlushDenormals flush(true);
        while (boards < until && !stop.due()) {
            const double value = iterations_[thread]->run(stop);
            const std::lock_guard lock(mutex);
            won += value;
            ++iterations;
        }
    });
    return iterations > 0 ? won / iterations : std::nan("");
}

}  // namespace efgbnb
