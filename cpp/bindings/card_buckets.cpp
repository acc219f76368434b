// Binds the maps that find buckets board by board, and the features that some of them go by.
#include "bindings/cards.h"
#include "cards/game/bucket_maps.h"

namespace efgbnb {
namespace {

// Calls Python with a row of cards for each hand of a batch of boards.
class FunctionBuckets : public BucketMap {
  public:
    FunctionBuckets(const Dealing& rules, Index number, Index buckets, py::function function)
        : BucketMap(std::make_shared<Dealing>(rules), number, buckets),
          function_(std::move(function)) {}

    void fill(std::span<DealtBoard> boards, const Stop&) const override {
        const Index board_cards = dealing->board_cards(round);
        const py::ssize_t width = dealing->hole_cards + board_cards;
        std::vector<std::int8_t> cards, shown(board_cards);
        for (const DealtBoard& board : boards) {
            board.write_dealt(write_cards(dealing->start, shown.data()));
            cards.resize(cards.size() + board.rows() * width);
            std::int8_t* next = cards.data() + cards.size() - board.rows() * width;
            for (Index hole : board.hole_of_row)
                next = std::ranges::copy(shown, write_cards(dealing->holes[hole], next)).out;
        }
        if (cards.empty()) return;
        const py::ssize_t hands = std::ssize(cards) / width;
        Indices found;
        {
            const py::gil_scoped_acquire acquire;
            found = checked_vector<Index>(
                function_(Array<std::int8_t>({hands, width}, cards.data())), "buckets");
        }
        if (count(found) != hands) throw InputError("each hand needs a bucket");
        auto next = found.begin();
        for (DealtBoard& board : boards)
            for (Index row = 0; row < board.rows(); ++row)
                board.bucket_of_row[row] = checked(*next++);
    }

  private:
    const py::function function_;
};

// It holds the array itself, as keep_alive on a result crashes when the arguments do not convert.
template <class Item>
struct ArrayBuckets : TableBuckets<Item> {
    ArrayBuckets(std::shared_ptr<Boards> boards, const py::array& table, Index buckets)
        : TableBuckets<Item>(
              boards, {static_cast<const Item*>(table.data()), std::size_t(table.size())}, buckets),
          owner(table) {}

    const py::array owner;
};

// Null unless the array has this type of item, and can be read in place.
template <class Item>
std::unique_ptr<BucketMap> table_of(std::shared_ptr<Boards> boards, const py::array& table,
                                    Index size) {
    if (!py::isinstance<py::array_t<Item, py::array::c_style>>(table) ||
        std::uintptr_t(table.data()) % alignof(Item))
        return nullptr;
    return std::make_unique<ArrayBuckets<Item>>(boards, table, size);
}

template <class... Items>
std::unique_ptr<BucketMap> table_buckets(std::shared_ptr<Boards> boards, const py::array& table,
                                         Index size) {
    if (!boards) throw py::type_error("expected boards");
    std::unique_ptr<BucketMap> map;
    if (!(... || (map = table_of<Items>(boards, table, size))))
        throw py::type_error("the table must be one aligned run of integers");
    return map;
}

// By board, hole and feature. With a strong range, the features are those of Features::point.
Array<double> features_on(const Dealing& dealing, const std::string& ranking,
                          const Array<Cards>& boards, const py::handle& given, const Stop& stop) {
    const Indices strong_range = checked_vector<Index>(given, "strong_range");
    check_strong_range(dealing, strong_range);
    for (Cards board : items_of(boards))
        if (board >> dealing.deck.size() ||
            std::popcount(board) > dealing.board_cards(dealing.rounds() - 1))
            throw InputError("these cards are no board");
    const py::ssize_t width = strong_range.empty() ? 1 : 3;
    Array<double> result({boards.size(), std::ssize(dealing.holes), width});
    double* out = result.mutable_data();
    FeatureFinder finder(dealing, ranking_named(ranking), strong_range);
    without_gil([&] {
        for (Cards board : items_of(boards)) {
            for (const Features& features : finder.on(board, stop)) {
                if (strong_range.empty())
                    *out++ = features.equity;
                else
                    out = std::ranges::copy(features.point(), out).out;
            }
        }
    });
    return result;
}

bool deals_alike(const Dealing& one, const Dealing& two) {
    return one.deck.ranks == two.deck.ranks && one.deck.suits == two.deck.suits &&
           one.hole_cards == two.hole_cards && one.dealt == two.dealt && one.start == two.start &&
           one.symmetries == two.symmetries;
}

}  // namespace

std::vector<const BucketMap*> maps_for(const Dealing& dealing, const py::tuple& given) {
    const auto maps = given.cast<std::vector<const BucketMap*>>();
    if (count(maps) != dealing.rounds()) throw py::value_error("the numbers of rounds differ");
    for (Index round = 0; round < count(maps); ++round)
        if (maps[round] &&
            (maps[round]->round != round || !deals_alike(*maps[round]->dealing, dealing)))
            throw py::value_error("a map is for another round or game");
    return maps;
}

void bind_bucket_maps(py::module_& module) {
    py::class_<BucketMap>(module, "BucketMap")
        .def_property_readonly("size", [](const BucketMap& self) { return self.size; });
    py::class_<FeatureBuckets, BucketMap>(module, "FeatureBuckets")
        .def(py::init([](const Dealing& dealing, Index round, const std::string& ranking,
                         const py::handle& thresholds) {
            return std::make_unique<FeatureBuckets>(std::make_shared<Dealing>(dealing), round,
                                                    ranking_named(ranking),
                                                    checked_reals(thresholds, "the thresholds"));
        }))
        .def(py::init([](const Dealing& dealing, Index round, const std::string& ranking,
                         const py::handle& textures, const py::handle& first_centre,
                         const py::handle& centres, const py::handle& bucket_of_centre,
                         const py::handle& strong_range) {
            return std::make_unique<FeatureBuckets>(
                std::make_shared<Dealing>(dealing), round, ranking_named(ranking),
                FeatureBuckets::Clusters{checked_reals(textures, "the textures"),
                                         checked_vector<Index>(first_centre, "first_centre"),
                                         checked_reals(centres, "the centres"),
                                         checked_vector<Index>(bucket_of_centre, "the buckets"),
                                         checked_vector<Index>(strong_range, "strong_range")});
        }))
        .def("of_hands", [](const FeatureBuckets& self, const Array<Index>& cards,
                            const Stop& stop) {
            const Index width = self.dealing->hole_cards + self.dealing->board_cards(self.round);
            if (cards.ndim() != 2 || cards.shape(1) != width)
                throw py::value_error("cards must have a row for each hand");
            return to_array(without_gil([&] { return self.of_hands(items_of(cards), stop); }));
        });
    refuse_unconstructed<BucketMap, FeatureBuckets>();
    module.def("table_buckets", &table_buckets<std::uint8_t, std::uint16_t, std::int32_t>);
    module.def("function_buckets",
               [](const Dealing& dealing, Index round, Index size,
                  py::function function) -> std::unique_ptr<BucketMap> {
                   return std::make_unique<FunctionBuckets>(dealing, round, size, function);
               });
    module.def("features_on", &features_on);
}

}  // namespace efgbnb
