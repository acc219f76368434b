#include "cards/match/match_board.h"

namespace efgbnb {
namespace {

// Of the hash table that numbers a board's buckets. It has three slots for each possible hole.
constexpr Index kBucketSlots = 4096;
constexpr std::uint16_t kEmptySlot = 0xffff;

}  // namespace

void MatchBoard::deal(const Matchup& matchup, const MatchBoard* earlier,
                      std::pair<Cards, Symmetries> added, Dealer& dealer, FeatureCache& features,
                      const Stop& stop) {
    dealer.deal(earlier ? &earlier->dealt_ : nullptr, added, dealt_);
    list_hands(matchup.dealing);
    const auto map_of = [&](Index at) { return matchup.strategies[at].maps[dealt_.round]; };
    for (Index at = 0; at < count(source_); ++at) {
        source_[at] = 0;
        while (map_of(source_[at]) != map_of(at)) ++source_[at];
        if (source_[at] == at) find_buckets(map_of(at), features, stop, occurring_[at]);
    }
}

void MatchBoard::list_hands(const Dealing& dealing) {
    has_two_cards_ = dealing.hole_cards == 2;
    hole_of_hand.clear();
    first_hand_of_row_.assign(1, 0);
    for (std::uint16_t canonical : dealt_.hole_of_row) {
        hole_of_hand.push_back(canonical);
        for_each_bit(dealt_.symmetries & ~1u, [&](Index permutation) {
            const auto hole = std::uint16_t(dealing.permuted_hole(canonical, permutation));
            const auto listed = std::span(hole_of_hand).subspan(first_hand_of_row_.back());
            if (std::ranges::find(listed, hole) == listed.end()) hole_of_hand.push_back(hole);
        });
        first_hand_of_row_.push_back(hands());
    }
    hand_of_hole.resize(dealing.holes.size());
    cards_of_hand_.resize(hands());
    for (Index hand = 0; hand < hands(); ++hand) {
        hand_of_hole[hole_of_hand[hand]] = std::uint16_t(hand);
        cards_of_hand_[hand] = dealing.cards_of_hole[hole_of_hand[hand]];
        if (!has_two_cards_) cards_of_hand_[hand].high = kNoCard;
    }
}

void MatchBoard::find_buckets(const BucketMap* map, FeatureCache& features, const Stop& stop,
                              Occurring& found) {
    if (const auto* by_features = dynamic_cast<const FeatureBuckets*>(map))
        features.assign(*by_features, dealt_.earlier ? dealt_.earlier->all : 0, dealt_.all,
                        dealt_.hole_of_row, dealt_.bucket_of_row.data(), stop);
    else if (map)
        map->fill({&dealt_, 1}, stop);
    else
        std::ranges::fill(dealt_.bucket_of_row, 0);

    found.buckets.clear();
    found.place_of_hand.resize(hands());
    place_of_slot_.assign(kBucketSlots, kEmptySlot);
    for (Index row = 0; row < dealt_.rows(); ++row) {
        const Index bucket = dealt_.bucket_of_row[row];
        Index slot = bucket % kBucketSlots;
        while (place_of_slot_[slot] != kEmptySlot && found.buckets[place_of_slot_[slot]] != bucket)
            slot = (slot + 1) % kBucketSlots;
        if (place_of_slot_[slot] == kEmptySlot) {
            place_of_slot_[slot] = std::uint16_t(found.buckets.size());
            found.buckets.push_back(bucket);
        }
        for (Index hand = first_hand_of_row_[row]; hand < first_hand_of_row_[row + 1]; ++hand)
            found.place_of_hand[hand] = place_of_slot_[slot];
    }
}

// By inclusion and exclusion: all pairs, less those that share each card. A hole of two cards that
// is paired with itself has then been subtracted twice, so it is added once more.
BySeating MatchBoard::meetings(const Reaches& reaches) const {
    ByCard with_card[2];
    BySeating total[2], same_hole;
    for (Index hand = 0; hand < hands(); ++hand) {
        const auto [low, high] = cards_of_hand_[hand];
        for (Index seat : {0, 1}) {
            const BySeating reach = reaches[seat][hand];
            total[seat] += reach;
            with_card[seat][low] += reach;
            with_card[seat][high] += reach;
        }
        same_hole += reaches[0][hand] * reaches[1][hand];
    }
    BySeating sum = total[0] * total[1] + double(has_two_cards_) * same_hole;
    for (Index card = 0; card < kNoCard; ++card)
        sum = sum - with_card[0][card] * with_card[1][card];
    return sum;
}

// From the weakest up, each hand beats the other seat's weaker hands that have none of its cards.
BySeating MatchBoard::showdown(const Reaches& reaches) const {
    ByCard with_card[2];
    BySeating weaker[2], won[2];
    Index first = 0;
    for (Index end_row : dealt_.end_of_tie) {
        const Index end = first_hand_of_row_[end_row];
        for (Index hand = first; hand < end; ++hand) {
            const auto [low, high] = cards_of_hand_[hand];
            for (Index seat : {0, 1}) {
                const ByCard& blocked = with_card[1 - seat];
                won[seat] +=
                    reaches[seat][hand] * (weaker[1 - seat] - blocked[low] - blocked[high]);
            }
        }
        for (Index hand = first; hand < end; ++hand) {
            const auto [low, high] = cards_of_hand_[hand];
            for (Index seat : {0, 1}) {
                const BySeating reach = reaches[seat][hand];
                weaker[seat] += reach;
                with_card[seat][low] += reach;
                with_card[seat][high] += reach;
            }
        }
        for (ByCard& sums : with_card) sums[kNoCard] = {};
        first = end;
    }
    return won[0] - won[1];
}

}  // namespace efgbnb
