#include "cards/game/dealing.h"

#include <numeric>

namespace efgbnb {

Dealing::Dealing(Deck cards, Index hole_size, Indices by_round, Cards fixed,
                 std::array<Reals, 2> weights)
    : deck(std::move(cards)),
      hole_cards(hole_size),
      dealt(std::move(by_round)),
      start(fixed),
      ranges(std::move(weights)) {
    const auto is_sound = [](Index size) { return 0 <= size && size <= 7; };
    if (hole_cards < 1 || hole_cards > 2 || dealt.empty() || start >> deck.size() ||
        !std::ranges::all_of(dealt, is_sound) ||
        board_cards(rounds() - 1) + 2 * hole_cards > deck.size())
        throw InputError("these cards cannot be dealt");
    holes = deck.combinations(hole_cards, 0);
    for (const Reals& range : ranges)
        if (range.size() != holes.size() ||
            !std::ranges::all_of(range, [](double weight) { return 0 <= weight && weight <= 2; }))
            throw InputError("a range needs a weight from 0 to 2 for each hole");
    for (Cards hole : holes)
        cards_of_hole.push_back(
            {std::uint8_t(std::countr_zero(hole)), std::uint8_t(std::bit_width(hole) - 1)});
    for_each_bit(deck.all_symmetries(), [&](Index permutation) {
        Index image[Deck::kMostCards];
        for (Index card = 0; card < deck.size(); ++card)
            image[card] = deck.permuted_card(card, permutation);
        for (const auto [low, high] : cards_of_hole)
            image_of_hole_.push_back(std::uint16_t(
                index_of(std::min(image[low], image[high]), std::max(image[low], image[high]))));
        if (deck.permuted(start, permutation) == start && keeps_ranges(permutation))
            symmetries |= 1 << permutation;
    });
}

bool Dealing::keeps_ranges(Index permutation) const {
    for (Index hole = 0; hole < count(holes); ++hole)
        for (const Reals& range : ranges)
            if (!(holes[hole] & start) && range[hole] != range[permuted_hole(hole, permutation)])
                return false;
    return true;
}

Index Dealing::board_cards(Index round) const {
    return std::accumulate(dealt.begin(), dealt.begin() + round + 1, std::popcount(start));
}

double Dealing::weight_of_pairs() const {
    double total = 0;
    for (Index one = 0; one < count(holes); ++one) {
        if (holes[one] & start) continue;
        const Cards taken = holes[one] | start;
        double met = 0;
        for (Index two = 0; two < count(holes); ++two)
            if (!(holes[two] & taken)) met += ranges[1][two];
        total += ranges[0][one] * met;
    }
    return total;
}

void Dealing::list_canonical_holes(Cards board, Symmetries among,
                                   std::vector<std::uint16_t>& found) const {
    std::size_t size = found.size();
    found.resize(size + holes.size());
    for (Index hole = 0; hole < count(holes); ++hole) {
        found[size] = std::uint16_t(hole);
        const bool is_free = !(holes[hole] & board), is_least = least_hole(hole, among) == hole;
        size += is_free & is_least;
    }
    found.resize(size);
}

bool Dealing::canonicalise(Index round, std::span<const Index> hand,
                           std::span<std::int8_t> out) const {
    if (count(hand) != hole_cards + board_cards(round) || !deck.are_distinct_cards(hand))
        return false;
    Index at = hole_cards + std::popcount(start);
    if (to_cards(hand.subspan(hole_cards, at - hole_cards)) != start) return false;
    std::int8_t* next = write_cards(start, out.data() + hole_cards);
    Symmetries fitting = symmetries;
    for (Index earlier = 0; earlier <= round; at += dealt[earlier++]) {
        const auto least = deck.least_image(to_cards(hand.subspan(at, dealt[earlier])), fitting);
        next = write_cards(least.first, next);
        fitting = least.second;
    }
    write_cards(deck.least_image(to_cards(hand.first(hole_cards)), fitting).first, out.data());
    return true;
}

}  // namespace efgbnb
