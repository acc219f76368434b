// Binds sampled matches, and the look-up of one hand's bucket.
#include "bindings/cards.h"
#include "cards/match/match_sampler.h"

namespace efgbnb {
namespace {

// It holds the maps and the arrays that the sampler reads in place.
struct GivenSampler {
    std::vector<py::object> owners;
    std::optional<Matchup> matchup;
    std::optional<MatchSampler> sampler;
};

// Both tuples have the first side's two seats, and then the second's.
std::unique_ptr<GivenSampler> checked_sampler(const Dealing& dealing, const std::string& ranking,
                                              const Betting& betting, const py::tuple& all_maps,
                                              const py::tuple& all_weights,
                                              const py::handle& boards, const py::handle& lines,
                                              Index most_kept, const Stop& stop) {
    if (betting.rounds != dealing.rounds()) throw py::value_error("the numbers of rounds differ");
    if (all_maps.size() != 4 || all_weights.size() != 4)
        throw py::value_error("a match needs four strategies");
    auto given = std::make_unique<GivenSampler>();
    std::vector<Matchup::Strategy> strategies;
    for (Index at = 0; at < 4; ++at) {
        const py::tuple own_maps = py::object(all_maps[at]);
        const auto maps = maps_for(dealing, own_maps);
        Indices sizes;
        for (const BucketMap* map : maps) sizes.push_back(map ? map->size : 1);
        const StrategyLayout layout(betting, at % 2, sizes);
        const GivenWeights weights(py::object(all_weights[at]), layout.size());
        given->owners.insert(given->owners.end(), {own_maps, weights.owner});
        strategies.push_back({maps, layout, *weights.weights});
    }
    const MatchSampler::Plan plan{checked_vector<Index>(boards, "boards"),
                                  checked_vector<Index>(lines, "lines"), most_kept};
    given->matchup.emplace(dealing, ranking_named(ranking), betting, std::move(strategies));
    given->sampler.emplace(*given->matchup, plan, stop);
    return given;
}

// Fewer than were asked for if the stop comes first.
Array<double> samples_from(GivenSampler& self, std::uint64_t seed, std::uint64_t first,
                           Index many) {
    if (many > 1 << 16) throw py::value_error("too many samples at once");
    Reals values;
    try {
        const py::gil_scoped_release release;
        for (Index at = 0; at < many; ++at)
            values.push_back(self.sampler->sample(seed, first + at));
    } catch (const OutOfTime&) {
    }
    return to_array(values);
}

// It holds the dealing and the maps of some strategies, which the cache needs.
struct GivenCache {
    GivenCache(const Dealing& rules, const std::string& ranking, const py::tuple& all_maps,
               Index most_kept)
        : dealing(rules) {
        for (const py::handle given : all_maps) {
            owners.emplace_back(py::reinterpret_borrow<py::object>(given));
            for (const BucketMap* map : maps_for(dealing, owners.back())) maps.push_back(map);
        }
        cache.emplace(dealing, ranking_named(ranking), maps, most_kept);
    }

    const Dealing dealing;
    std::vector<py::tuple> owners;
    std::vector<const BucketMap*> maps;  // by strategy, and then by round
    std::optional<FeatureCache> cache;
};

Index cached_bucket(GivenCache& self, Index strategy, Index round, const py::handle& cards) {
    const Index rounds = self.dealing.rounds();
    if (strategy < 0 || strategy >= count(self.owners) || round < 0 || round >= rounds)
        throw py::index_error("no such strategy or round");
    const auto* map = dynamic_cast<const FeatureBuckets*>(self.maps[strategy * rounds + round]);
    if (!map) throw py::value_error("those buckets do not go by features");
    const Indices hand = checked_vector<Index>(cards, "cards");
    return without_gil([&] { return self.cache->bucket_of(*map, hand, Stop()); });
}

}  // namespace

void bind_match(py::module_& module) {
    py::class_<GivenSampler>(module, "MatchSampler")
        .def(py::init(&checked_sampler), py::keep_alive<1, 10>())
        .def("samples", &samples_from);
    py::class_<GivenCache>(module, "FeatureCache")
        .def(py::init<const Dealing&, const std::string&, const py::tuple&, Index>())
        .def("bucket", &cached_bucket);
    refuse_unconstructed<GivenSampler, GivenCache>();
}

}  // namespace efgbnb
