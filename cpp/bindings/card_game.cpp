// Binds the cards: hands up to suit isomorphism, their strengths and equities, and their indices.
#include "bindings/cards.h"
#include "cards/game/deals.h"
#include "cards/game/earth_movers.h"
#include "cards/game/features.h"
#include "cards/game/isomorphism.h"
#include "cards/game/pio_index.h"
#include "cards/game/slumbot_index.h"

namespace efgbnb {
namespace {

// An array of what `of(board, hand)` gives for each hand.
template <class Of>
auto per_hand(Of of) {
    return [of](const Hands& hands) {
        return to_array(without_gil([&] {
            Indices result;
            for (Index board = 0; board < count(hands.boards); ++board)
                for (Index hand = hands.first(board); hand < hands.first(board + 1); ++hand)
                    result.push_back(of(hands, board, hand));
            return result;
        }));
    };
}

// An array of what `of(row)` gives for each row of a matrix.
template <class Of>
auto by_row(const Array<Index>& rows, Of of) {
    if (rows.ndim() != 2) throw py::value_error("cards must have two dimensions");
    Array<std::invoke_result_t<Of, std::span<const Index>>> result(rows.shape(0));
    auto* out = result.mutable_data();
    const py::gil_scoped_release release;
    for (py::ssize_t row = 0; row < rows.shape(0); ++row)
        out[row] = of(std::span(rows.data() + row * rows.shape(1), rows.shape(1)));
    return result;
}

Array<std::int8_t> cards_of_hands(const Hands& hands) {
    const py::ssize_t width = hands.cards();
    Array<std::int8_t> result({py::ssize_t(hands.size()), width});
    std::int8_t* out = result.mutable_data();
    const py::gil_scoped_release release;
    for (Index board = 0; board < count(hands.boards); ++board)
        for (Index hand = hands.first(board); hand < hands.first(board + 1); ++hand)
            hands.write(board, hands.hole_of_hand[hand], {out + hand * width, std::size_t(width)});
    return result;
}

template <class Indexer>
Array<std::int8_t> hands_at(Indexer& indexer, const Array<std::int64_t>& indices) {
    const py::ssize_t width = indexer.cards();
    Array<std::int8_t> result({indices.size(), width});
    std::int8_t* out = result.mutable_data();
    without_gil([&] {
        for (py::ssize_t row = 0; row < indices.size(); ++row)
            indexer.unindex(indices.data()[row], {out + row * width, std::size_t(width)});
    });
    return result;
}

Array<std::int8_t> canonical_hands(const Dealing& dealing, Index round, const Array<Index>& cards) {
    if (round < 0 || round >= dealing.rounds()) throw py::value_error("no such round");
    if (cards.ndim() != 2) throw py::value_error("cards must have two dimensions");
    const std::size_t width = cards.shape(1);
    Array<std::int8_t> result({cards.shape(0), cards.shape(1)});
    std::int8_t* out = result.mutable_data();
    without_gil([&] {
        for (std::size_t at = 0; at < std::size_t(cards.size()); at += width)
            if (!dealing.canonicalise(round, {cards.data() + at, width}, {out + at, width}))
                throw InputError("these cards are no hand");
    });
    return result;
}

void bind_boards(py::module_& module) {
    py::class_<Boards, std::shared_ptr<Boards>>(module, "Boards")
        .def(py::init([](const Dealing& dealing, const Stop& stop) {
            return without_gil([&] {
                return std::make_shared<Boards>(std::make_shared<Dealing>(dealing), nullptr, stop);
            });
        }))
        .def("next",
             [](std::shared_ptr<Boards> self, const Stop& stop) {
                 if (!self) throw py::type_error("expected boards");
                 return without_gil(
                     [&] { return std::make_shared<Boards>(self->dealing, self, stop); });
             })
        .def_property_readonly("size", [](const Boards& self) { return self.first_hand.back(); })
        .def("masks",
             [](const Boards& self) {
                 std::vector<Cards> masks;
                 for (const Boards::Board& board : self.boards) masks.push_back(board.all);
                 return to_array(masks);
             })
        .def("isomorphic_boards",
             [](const Boards& self) {
                 Indices counts;
                 for (Index board = 0; board < count(self.boards); ++board)
                     counts.push_back(self.isomorphic_boards(board));
                 return to_array(counts);
             })
        .def("index",
             [](const Boards& self, const Array<Index>& cards) {
                 HandIndexer indexer(self);
                 return by_row(cards,
                               [&](std::span<const Index> hand) { return indexer.index(hand); });
             })
        .def("unindex", [](const Boards& self, const Array<std::int64_t>& indices) {
            HandIndexer indexer(self);
            return hands_at(indexer, indices);
        });
    refuse_unconstructed<Boards>();
}

void bind_hands(py::module_& module) {
    py::class_<Dealing, std::shared_ptr<Dealing>>(module, "Dealing")
        .def(py::init([](Index ranks, Index suits, Index hole_cards, Indices dealt, Cards start,
                         const py::handle& one, const py::handle& two) {
            return Dealing(Deck(ranks, suits), hole_cards, std::move(dealt), start,
                           {checked_reals(one, "range"), checked_reals(two, "range")});
        }))
        .def("canonical_hands", &canonical_hands)
        .def("symmetries", [](const Dealing& self) {
            // Each as the images of the cards.
            std::vector<Array<Index>> all;
            for_each_bit(self.symmetries, [&](Index permutation) {
                Indices images;
                for (Index card = 0; card < self.deck.size(); ++card)
                    images.push_back(self.deck.permuted_card(card, permutation));
                all.push_back(to_array(images));
            });
            return all;
        });
    py::class_<Hands, std::shared_ptr<Hands>>(module, "Hands")
        .def(py::init([](const Dealing& dealing, const Stop& stop) {
            return without_gil([&] {
                return std::make_shared<Hands>(std::make_shared<Dealing>(dealing), nullptr, stop);
            });
        }))
        .def("next",
             [](std::shared_ptr<Hands> self, const Stop& stop) {
                 if (!self) throw py::type_error("expected hands");
                 return without_gil(
                     [&] { return std::make_shared<Hands>(self->dealing, self, stop); });
             })
        .def_property_readonly("size", method(&Hands::size))
        .def("cards", &cards_of_hands)
        .def("holes", per_hand([](const Hands& hands, Index, Index hand) {
                 return hands.hole_of_hand[hand];
             }))
        .def("parents", per_hand([](const Hands& hands, Index board, Index hand) {
                 return hands.parent(board, hand);
             }))
        .def("isomorphic_hands", per_hand([](const Hands& hands, Index board, Index hand) {
                 return hands.isomorphic_boards(board) * hands.isomorphic_holes(board, hand);
             }))
        .def("find",
             [](const Hands& self, const Array<Index>& cards) {
                 return by_row(cards, [&](std::span<const Index> hand) { return self.find(hand); });
             })
        .def("equities", [](const Hands& self, const std::string& ranking, const Stop& stop) {
            return to_array(
                without_gil([&] { return equities(self, ranking_named(ranking), stop); }));
        });
    py::class_<Deals, std::shared_ptr<Deals>>(module, "Deals")
        .def(
            py::init([](std::shared_ptr<Hands> last, const std::string& ranking, const Stop& stop) {
                if (!last) throw py::type_error("expected hands");
                return without_gil(
                    [&] { return std::make_shared<Deals>(last, ranking_named(ranking), stop); });
            }));
    refuse_unconstructed<Dealing, Hands, Deals>();
}

template <class Indexer, class Make>
void bind_indexer(py::module_& module, const char* name, Make make) {
    py::class_<Indexer>(module, name)
        .def(py::init(std::move(make)))
        .def_property_readonly("size", method(&Indexer::size))
        .def("index",
             [](const Indexer& self, const Array<Index>& cards) {
                 return by_row(cards,
                               [&](std::span<const Index> hand) { return self.index(hand); });
             })
        .def("unindex", &hands_at<const Indexer>);
    refuse_unconstructed<Indexer>();
}

}  // namespace

Ranking ranking_named(const std::string& name) {
    if (name == "five-card") return Ranking::kFiveCard;
    if (name == "three-card") return Ranking::kThreeCard;
    if (name == "best-three") return Ranking::kBestThree;
    if (name == "short-deck") return Ranking::kShortDeck;
    throw py::value_error("no such ranking");
}

void bind_cards(py::module_& module) {
    bind_hands(module);
    bind_boards(module);
    bind_indexer<WaughIndexer>(
        module, "WaughIndexer", [](Index ranks, Index suits, Indices groups) {
            return std::make_unique<WaughIndexer>(Deck(ranks, suits), std::move(groups));
        });
    bind_indexer<PioIndexer>(
        module, "PioIndexer", [](Index ranks, Index suits, Index hole_cards, Indices board) {
            return std::make_unique<PioIndexer>(Deck(ranks, suits), hole_cards, std::move(board));
        });
    bind_indexer<SlumbotIndexer>(module, "SlumbotIndexer",
                                 [](Index ranks, Index suits, Index hole_cards, Indices dealt) {
                                     return std::make_unique<SlumbotIndexer>(
                                         Deck(ranks, suits), hole_cards, std::move(dealt));
                                 });
    module.def("strengths", [](Index ranks, Index suits, const std::string& name,
                               const Array<Index>& cards) {
        const Deck deck(ranks, suits);
        return by_row(cards, [&, ranking = ranking_named(name)](std::span<const Index> hand) {
            Cards held = 0;
            for (Index card : hand) {
                if (card < 0 || card >= deck.size()) throw InputError("a card is not in the deck");
                held |= card_bit(card);
            }
            return strength(deck, ranking, held);
        });
    });
    module.attr("CATEGORY_SHIFT") = kCategoryShift;
    module.def("earth_movers_distances", [](const py::handle& points, const py::handle& centres,
                                            const py::handle& ground, Index bins) {
        if (bins < 1 || bins > 40000) throw py::value_error("bins is out of range");
        const Reals from = checked_reals(points, "points"), to = checked_reals(centres, "centres");
        const Reals distances = to_reals(ground, bins * bins, "ground");
        if (from.size() % bins || to.size() % bins) throw py::value_error("a row is cut short");
        return to_array(
            without_gil([&] { return earth_movers_distances(from, to, distances, bins); }));
    });
}

}  // namespace efgbnb
