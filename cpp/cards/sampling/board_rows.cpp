#include "cards/sampling/board_rows.h"

namespace efgbnb {
namespace {

// A hole of one card has this for its second slot, which holds nothing.
constexpr Index kEmptySlot = kernels::kSlots;

// Cards of one rank share a slot, unless their suit can still matter.
struct MergedSlots {
    MergedSlots(const Dealing& dealing, Ranking ranking, Index round, Cards board) {
        const Deck& deck = dealing.deck;
        const Index to_come =
            dealing.hole_cards + dealing.board_cards(dealing.rounds() - 1) - std::popcount(board);
        const bool are_suits_alike = dealing.symmetries == deck.all_symmetries();
        Index on_board[Deck::kMostSuits] = {}, shared = kNone;
        for_each_bit(board, [&](Index card) { ++on_board[card % deck.suits]; });
        for (Index suit = 0; suit < deck.suits; ++suit) {
            // The first round's buckets keep suited holes apart.
            const bool is_merged =
                are_suits_alike &&
                (on_board[suit] + to_come < flush_length(ranking) || (round == 0 && board == 0));
            if (is_merged && shared == kNone) shared = suit;
            for (Index lowest = 0; lowest < deck.size(); lowest += deck.suits) {
                slot[lowest + suit] = std::uint8_t(lowest + (is_merged ? shared : suit));
                size[slot[lowest + suit]] += !(board & card_bit(lowest + suit));
            }
        }
    }

    std::uint8_t slot[Deck::kMostCards];
    float size[Deck::kMostCards] = {};
};

}  // namespace

RowSampler::RowSampler(const FeatureTable& table, const SeatMaps& maps, std::uint64_t seed)
    : boards(table, seed),
      dealing_(*table.dealing),
      maps_(maps),
      dealer_(dealing_, table.ranking),
      rounds_(dealing_.rounds()) {
    for (Index round = 0; round < dealing_.rounds(); ++round) {
        for (Index seat : {0, 1}) {
            const auto* map = dynamic_cast<const FeatureBuckets*>(maps[seat][round]);
            if (map && dealing_.board_cards(round) > 0 &&
                (map->strong_range().empty() || map->strong_range() == table.strong_range))
                rounds_[round].by_features[seat] = map;
            else if (maps[seat][round] && maps[seat][round]->size > 1)
                looked_up_rounds_ = round + 1;
        }
    }
    for (Index hole = 0; hole < count(dealing_.holes); ++hole)
        if (dealing_.ranges[0][hole] > 0 || dealing_.ranges[1][hole] > 0)
            held_.push_back(std::uint16_t(hole));
}

const BoardRows& RowSampler::deal(Index number, std::array<const Indices*, 2> row_of_bucket,
                                  const Stop& stop) {
    Round& round = rounds_[number];
    if (number > 0 || dealing_.dealt[0] > 0 || round.rows.rows.empty()) {
        const BoardSampler::Board& board = boards.deal(number);
        if (number < looked_up_rounds_) look_up_buckets(number, stop);
        merge_holes(number);
        for (Index seat : {0, 1}) {
            Indices& buckets = round.bucket_of_row[seat];
            buckets.assign(hole_of_row_.size(), 0);
            if (round.by_features[seat])
                round.by_features[seat]->assign(board.features, board.texture, hole_of_row_,
                                                buckets.data());
            for (Index row = 0; !round.bucket_of_hole[seat].empty() && row < count(buckets); ++row)
                buckets[row] = round.bucket_of_hole[seat][hole_of_row_[row]];
        }
        if (number > 0) link(rounds_[number - 1].rows, round.rows);
    }
    for (Index seat : {0, 1})
        if (row_of_bucket[seat]) number_buckets(round, seat, *row_of_bucket[seat]);
    return round.rows;
}

void RowSampler::look_up_buckets(Index number, const Stop& stop) {
    Round& round = rounds_[number];
    DealtBoard& dealt = round.dealt;
    dealer_.deal(number ? &rounds_[number - 1].dealt : nullptr, boards.board(number).added, dealt);
    for (Index seat : {0, 1}) {
        const BucketMap* map = maps_[seat][number];
        if (!map || map->size == 1 || round.by_features[seat]) continue;
        map->fill({&dealt, 1}, stop);
        round.bucket_of_hole[seat].resize(dealing_.holes.size());
        for_each_bit(dealt.symmetries, [&](Index permutation) {
            for (Index row = 0; row < dealt.rows(); ++row)
                round.bucket_of_hole[seat][dealing_.permuted_hole(
                    dealt.hole_of_row[row], permutation)] = dealt.bucket_of_row[row];
        });
    }
}

// Holes share a row if they have the same slots, tie, and have the same buckets that were looked
// up.
void RowSampler::merge_holes(Index number) {
    const BoardSampler::Board& board = boards.board(number);
    const bool is_last = number + 1 == dealing_.rounds();
    Round& round = rounds_[number];
    BoardRows& found = round.rows;
    const MergedSlots slots(dealing_, boards.table.ranking, number, board.all);
    found.rows.clear();
    found.end_of_tie.clear();
    found.row_of_hole.assign(dealing_.holes.size(), kNone);
    found.holes = 0;
    hole_of_row_.clear();
    next_row_.clear();
    first_row_.assign(kernels::kSlots * kernels::kSlots, kNone);

    const auto are_alike = [&](Index one, Index two) {
        return std::ranges::all_of(round.bucket_of_hole, [&](const Indices& buckets) {
            return buckets.empty() || buckets[one] == buckets[two];
        });
    };
    const auto add_tie = [&](std::span<const std::uint16_t> holes) {
        const Index first_of_tie = count(found.rows);
        for (Index hole : holes) {
            if (dealing_.holes[hole] & board.all) continue;
            if (held_.size() < dealing_.holes.size() && !std::ranges::binary_search(held_, hole))
                continue;
            const auto [low, high] = dealing_.cards_of_hole[hole];
            const auto [one, two] = std::minmax(slots.slot[low], slots.slot[high]);
            std::int16_t& first = first_row_[one * kernels::kSlots + two];
            Index row = first;
            while (row >= first_of_tie && !are_alike(hole, hole_of_row_[row])) row = next_row_[row];
            if (row < first_of_tie) {
                row = count(found.rows);
                next_row_.push_back(std::exchange(first, std::int16_t(row)));
                hole_of_row_.push_back(std::uint16_t(hole));
                found.rows.push_back({0, {}, {one, two}, {}});
            }
            found.row_of_hole[hole] = std::int16_t(row);
            ++found.rows[row].holes;
        }
        if (is_last && count(found.rows) > first_of_tie)
            found.end_of_tie.push_back(count(found.rows));
    };
    if (is_last) {
        const HoleSorter& sorted = boards.showdown();
        Index first = 0;
        for (Index end : sorted.end_of_tie) {
            add_tie(std::span(sorted.order).subspan(first, end - first));
            first = end;
        }
    } else {
        add_tie(held_);
    }

    while (found.row_numbers.size() < found.rows.size())
        found.row_numbers.push_back(count(found.row_numbers));
    for (Index at = 0; at < count(found.rows); ++at) {
        kernels::SampledRow& row = found.rows[at];
        found.holes += row.holes;
        for (Index card : {0, 1}) row.per_card[card] = row.holes / slots.size[row.slot[card]];
        if (dealing_.hole_cards == 1) {
            row.slot[1] = kEmptySlot;
            row.per_card[1] = 0;
        }
        // Each is the mean, over the cards to come, of its own value in the last round. The strong
        // equity is not quite that, and would bias the baselines.
        const Features& own = board.features[hole_of_row_[at]];
        const float basis[] = {1, float(own.equity),
                               float(own.equity * own.equity + own.spread * own.spread),
                               float(own.top)};
        std::ranges::copy(basis, row.basis);
    }
}

void RowSampler::number_buckets(Round& round, Index seat, const Indices& row_of_bucket) {
    BoardRows::Seat& own = round.rows.seats[seat];
    own.bucket_of_row.resize(round.rows.rows.size());
    if (number_of_table_row_.size() < row_of_bucket.size())
        number_of_table_row_.resize(row_of_bucket.size(), kNone);
    own.table_rows.clear();
    for (Index bucket : round.bucket_of_row[seat]) {
        const Index row = row_of_bucket[bucket];
        if (std::exchange(number_of_table_row_[row], 0) == kNone) own.table_rows.push_back(row);
    }
    std::ranges::sort(own.table_rows);
    for (Index at = 0; at < count(own.table_rows); ++at)
        number_of_table_row_[own.table_rows[at]] = at;
    own.holes_of_bucket.assign(own.table_rows.size(), 0);
    for (Index row = 0; row < count(own.bucket_of_row); ++row) {
        own.bucket_of_row[row] =
            number_of_table_row_[row_of_bucket[round.bucket_of_row[seat][row]]];
        own.holes_of_bucket[own.bucket_of_row[row]] += round.rows.rows[row].holes;
    }
    for (Index row : own.table_rows) number_of_table_row_[row] = kNone;
}

void RowSampler::link(const BoardRows& before, BoardRows& after) {
    std::vector<kernels::RowLink>& links = after.links;
    links.clear();
    next_link_.clear();
    first_link_.assign(before.rows.size(), kNone);
    for (Index hole : held_) {
        const Index from = before.row_of_hole[hole], to = after.row_of_hole[hole];
        if (to == kNone) continue;
        Index at = first_link_[from];
        while (at != kNone && links[at].after != to) at = next_link_[at];
        if (at == kNone) {
            at = count(links);
            next_link_.push_back(std::exchange(first_link_[from], at));
            links.push_back({from, to, 0, 0});
        }
        ++links[at].of_after;
    }
    for (kernels::RowLink& one : links) {
        one.of_before = one.of_after / before.rows[one.before].holes;
        one.of_after /= after.rows[one.after].holes;
    }
}

}  // namespace efgbnb
