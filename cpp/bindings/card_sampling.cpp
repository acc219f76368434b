// Binds the training on sampled boards, and the samples that buckets are fitted to.
#include "bindings/cards.h"
#include "cards/sampling/sampled_cfr.h"

namespace efgbnb {
namespace {

void require_count(Index number, Index end, const char* refusal) {
    if (number < 0 || number >= end) throw py::value_error(refusal);
}

// A few holes from each of many boards of one round, all drawn by their chances.
py::tuple sample_hands(const FeatureTable& table, Index round, Index boards, Index holes,
                       const py::tuple& one, const py::tuple& two, std::uint64_t seed,
                       const Stop& stop) {
    const Dealing& dealing = *table.dealing;
    require_count(round, dealing.rounds(), "no such round");
    require_count(boards, 1 << 24, "too many boards");
    require_count(holes, 1 << 12, "too many holes");
    const SeatMaps maps{maps_for(dealing, one), maps_for(dealing, two)};
    Reals textures, points, weights;
    Indices buckets;
    without_gil([&] {
        RowSampler sampler(table, maps, seed);
        Reals chances;
        for (Index drawn = 0; drawn < boards; ++drawn) {
            if (stop.due()) throw OutOfTime();
            for (Index earlier = 0; earlier < round; ++earlier)
                if (drawn % (1 << (round - earlier)) == 0) sampler.deal(earlier, {}, stop);
            sampler.deal(round, {}, stop);
            const BoardSampler::Board& board = sampler.boards.board(round);
            chances.clear();
            for (Index hole = 0; hole < count(dealing.holes); ++hole)
                chances.push_back((chances.empty() ? 0 : chances.back()) +
                                  !(dealing.holes[hole] & board.all) *
                                      (dealing.ranges[0][hole] + dealing.ranges[1][hole]));
            if (chances.back() == 0) continue;
            textures.insert(textures.end(), board.texture.begin(), board.texture.end());
            const double offset = std::uniform_real_distribution(0.01, 0.99)(sampler.boards.random);
            for (Index at = 0; at < holes; ++at) {
                const double position = (at + offset) / holes * chances.back();
                const Index hole =
                    Index(std::ranges::lower_bound(chances, position) - chances.begin());
                for (double number : board.features[hole].point()) points.push_back(number);
                for (Index seat : {0, 1}) buckets.push_back(sampler.bucket_of(seat, round, hole));
            }
        }
    });
    return py::make_tuple(to_array(textures), to_array(points), to_array(buckets));
}

std::unique_ptr<SampledCfr> new_sampled_cfr(const FeatureTable& table, const Betting& betting,
                                            Index player, const py::tuple& own,
                                            const py::tuple& opposing, Index threads,
                                            std::uint64_t seed) {
    require_count(player, 2, "no such seat");
    require_count(threads - 1, 1 << 16, "too many threads, or none");
    if (betting.rounds != table.dealing->rounds())
        throw py::value_error("the numbers of rounds differ");
    SeatMaps maps;
    maps[player] = maps_for(*table.dealing, own);
    maps[1 - player] = maps_for(*table.dealing, opposing);
    if (std::ranges::count(maps[player], nullptr) ||
        std::count(maps[1 - player].begin(), maps[1 - player].end() - 1, nullptr))
        throw py::value_error("only the opponent's last round can do without a map");
    return without_gil(
        [&] { return std::make_unique<SampledCfr>(table, betting, player, maps, threads, seed); });
}

// As in RegretTables, seat 0 has the tables 0 and 1.
std::pair<SeatTables&, SeatTables::Kind> table_numbered(SampledCfr& self, Index table) {
    require_count(table, 4, "no such table");
    return {self.tables[table / 2], SeatTables::Kind(table % 2)};
}

}  // namespace

void bind_sampling(py::module_& module) {
    py::class_<FeatureTable>(module, "FeatureTable")
        .def(py::init([](const Dealing& dealing, const std::string& ranking,
                         const py::handle& strong_range, Index threads, const Stop& stop) {
            require_count(threads - 1, 1 << 16, "too many threads, or none");
            const Indices strong = checked_vector<Index>(strong_range, "strong_range");
            const Ranking order = ranking_named(ranking);
            return without_gil([&] {
                return std::make_unique<FeatureTable>(std::make_shared<Dealing>(dealing), order,
                                                      strong, threads, stop);
            });
        }))
        .def("sample", &sample_hands);
    py::class_<SampledCfr>(module, "SampledCfr")
        .def(py::init(&new_sampled_cfr), py::keep_alive<1, 2>(), py::keep_alive<1, 5>(),
             py::keep_alive<1, 6>())
        .def("train", method(&SampledCfr::train), WithoutGil())
        .def_property(
            "boards", [](const SampledCfr& self) { return self.boards.load(); },
            [](SampledCfr& self, std::int64_t boards) {
                self.boards = std::clamp<std::int64_t>(boards, 0, std::int64_t(1) << 40);
            })
        .def_property(
            "baselines", [](const SampledCfr& self) { return to_array(self.baselines.store()); },
            [](SampledCfr& self, const py::handle& given) {
                self.baselines.load(to_reals(given, self.baselines.size(), "the array baselines"));
            })
        .def_readwrite("is_player_fixed", &SampledCfr::is_player_fixed)
        .def("regroup",
             [](SampledCfr& self, Index seat, Index round, const py::handle& given,
                const py::handle& masses) {
                 require_count(seat, 2, "no such seat");
                 if (!self.learns(seat)) throw py::value_error("a responder's buckets stay apart");
                 require_count(round, count(self.maps[0]), "no such round");
                 const Index size = self.tables[seat].sizes[round];
                 const Indices leader = checked_vector<Index>(given, "leader");
                 const Reals mass = to_probabilities(masses, size, "mass");
                 if (count(leader) != size || !std::ranges::all_of(leader, [&](Index bucket) {
                         return 0 <= bucket && bucket < size && leader[bucket] == bucket;
                     }))
                     throw InputError("each bucket needs a leader, which leads itself");
                 without_gil([&] { self.tables[seat].regroup(round, leader, mass, self.rule()); });
             })
        .def("first_of_node",
             [](SampledCfr& self, Index table) {
                 return to_array(table_numbered(self, table).first.layout.first_of_node);
             })
        .def("store",
             [](SampledCfr& self, Index table, Index first, Index end) {
                 const auto found = table_numbered(self, table);
                 return make_piece(found.first.layout, {first, end}, [&](std::span<float> piece) {
                     found.first.store(found.second, first, end, piece);
                 });
             })
        .def("load",
             [](SampledCfr& self, Index table, Index first, Index end, const Array<float>& piece) {
                 const auto found = table_numbered(self, table);
                 if (piece.size() != size_of_piece(found.first.layout, {first, end}))
                     throw InputError("a table of regrets has the wrong size");
                 without_gil([&] { found.first.load(found.second, first, end, items_of(piece)); });
             });
    module.attr("HEDGE_WIDTH") = kernels::kHedgeWidth;
    refuse_unconstructed<FeatureTable, SampledCfr>();
}

}  // namespace efgbnb
