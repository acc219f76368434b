#include "cards/game/features.h"

#include <cmath>

namespace efgbnb {

std::array<double, 3> Features::point() const {
    return {equity - std::sqrt(1 - equity), 2 * spread, strong_equity - equity};
}

Texture texture_of(const Dealing& dealing, Cards board, std::span<const Features> now,
                   std::span<const Features> before, std::span<const Index> strong_range) {
    constexpr Index kByWeight = 5, kGroups = 11;
    Index sums[kGroups][4] = {};
    for (Index hole = 0; hole < count(now); ++hole) {
        if (dealing.holes[hole] & board) continue;
        const Index steps[4] = {in_steps(now[hole].equity), in_steps(now[hole].spread),
                                in_steps(now[hole].top), 1};
        const auto add_to = [&](Index group) {
            for (Index at = 0; at < 4; ++at) sums[group][at] += steps[at];
        };
        const Index weight = strong_range[hole];
        add_to((weight > 10) + (weight > 40) + (weight > 100) + (weight > 180));
        if (before.empty()) continue;
        const Index was = in_steps(before[hole].equity);
        add_to(kByWeight + (was > 20000) + (was > 30000) + (was > 40000) + (was > 50000) +
               (was > 58000));
    }
    Texture texture;
    for (Index at = 0; at < count(texture); ++at)
        texture[at] = sums[at / 3][at % 3] / (double(kFeatureSteps) * std::max(sums[at / 3][3], 1));
    return texture;
}

void check_strong_range(const Dealing& dealing, std::span<const Index> strong_range) {
    if (strong_range.empty()) return;
    bool is_sound = strong_range.size() == dealing.holes.size();
    for (Index hole = 0; is_sound && hole < count(strong_range); ++hole) {
        const Index weight = strong_range[hole];
        is_sound = 1 <= weight && weight <= FeatureFinder::kMostWeight &&
                   weight == strong_range[dealing.least_hole(hole, dealing.deck.all_symmetries())];
    }
    if (!is_sound)
        throw InputError(
            "the strong range needs a weight from 1 to 255 for each hole, the same in all suits");
}

FeatureFinder::FeatureFinder(const Dealing& dealing, Ranking ranking,
                             std::span<const Index> strong_range)
    : dealing_(dealing), sorter_(dealing, ranking), score_of_hole_(dealing.holes.size()) {
    for (Index hole = 0; hole < count(dealing.holes); ++hole)
        weight_of_hole_.push_back(
            1 + (std::int64_t(strong_range.empty() ? 1 : strong_range[hole]) << 32));
    const Index left =
        dealing.deck.size() - dealing.board_cards(dealing.rounds() - 1) - dealing.hole_cards;
    top_score_ = dealing.hole_cards == 2 ? left * (left - 1) : 2 * left;
    for (Index score = 0; score <= top_score_; ++score) {
        double power = score / top_score_;
        for (Index squarings = 0; squarings < 3; ++squarings) power *= power;
        top_of_score_.push_back(in_steps(power));
    }
}

void FeatureFinder::Sums::add(const Sums& more, std::int64_t times) {
    boards += times * more.boards;
    score += times * more.score;
    squares += times * more.squares;
    strong_score += times * more.strong_score;
    strong_met += times * more.strong_met;
    top += times * more.top;
}

void FeatureFinder::Sums::divide(std::int64_t factor) {
    for (std::int64_t* sum : {&boards, &score, &squares, &strong_score, &strong_met, &top})
        *sum /= factor;
}

const std::vector<Features>& FeatureFinder::on(Cards board, const Stop& stop) {
    const auto [sums, symmetries] = sums_on(board, stop);
    return from(board, sums, symmetries);
}

// Completions that differ only in suits are ranked once.
std::pair<const std::vector<FeatureFinder::Sums>&, Symmetries> FeatureFinder::sums_on(
    Cards board, const Stop& stop) {
    const Deck& deck = dealing_.deck;
    const Index missing = dealing_.board_cards(dealing_.rounds() - 1) - std::popcount(board);
    Symmetries symmetries = 1;
    for_each_bit(missing ? deck.all_symmetries() : 0, [&](Index permutation) {
        symmetries |= Symmetries(deck.permuted(board, permutation) == board) << permutation;
    });
    sums_.assign(dealing_.holes.size(), {});
    Index done = 0;
    for (const auto& [added, kept] : deck.canonical_combinations(missing, board, symmetries)) {
        if (done++ % 64 == 0 && stop.due()) throw OutOfTime();
        add_showdown(board | added, std::popcount(symmetries) / std::popcount(kept));
    }
    return {sums_, symmetries};
}

const std::vector<Features>& FeatureFinder::from(Cards board, std::span<const Sums> sums,
                                                 Symmetries symmetries) {
    const bool is_complete = std::popcount(board) == dealing_.board_cards(dealing_.rounds() - 1);
    features_.assign(sums.size(), {});
    for (Index hole = 0; hole < count(sums); ++hole) {
        if (dealing_.holes[hole] & board) continue;
        Sums all = sums[hole];
        for_each_bit(symmetries & ~1u, [&](Index permutation) {
            all.add(sums[dealing_.permuted_hole(hole, permutation)]);
        });
        Features& found = features_[hole];
        const double most = top_score_ * double(all.boards);
        found.equity = double(all.score) / most;
        found.strong_equity = double(all.strong_score) / double(2 * all.strong_met);
        found.top = double(all.top) / double(kFeatureSteps * all.boards);
        if (is_complete) continue;
        const double mean_square = double(all.squares) / (most * top_score_);
        found.spread = std::sqrt(std::max(0.0, mean_square - found.equity * found.equity));
    }
    return features_;
}

// The holes are added to a total, and to sums by card, from the weakest up. What a hole can meet
// before its ties are added, plus what it can meet after, is twice its wins plus its ties.
void FeatureFinder::add_showdown(Cards board, std::int64_t times) {
    holes_.clear();
    dealing_.list_canonical_holes(board, 1, holes_);
    sorter_.sort(board, holes_);
    for (std::uint16_t& hole : sorter_.order) hole = holes_[hole];

    // With one hole card, the second sum by card stays zero.
    const std::int64_t is_pair = dealing_.hole_cards == 2;
    std::int64_t total = 0, with_card[Deck::kMostCards] = {};
    const auto apart_from = [&](Index hole) {
        const auto [low, high] = dealing_.cards_of_hole[hole];
        return total - with_card[low] - is_pair * with_card[high];
    };
    Index first = 0;
    for (Index end : sorter_.end_of_tie) {
        const auto tie = std::span(sorter_.order).subspan(first, end - first);
        for (Index hole : tie) score_of_hole_[hole] = apart_from(hole);
        for (Index hole : tie) {
            const auto [low, high] = dealing_.cards_of_hole[hole];
            const std::int64_t weight = weight_of_hole_[hole];
            total += weight;
            with_card[low] += weight;
            with_card[high] += is_pair * weight;
        }
        for (Index hole : tie) score_of_hole_[hole] += apart_from(hole);
        first = end;
    }
    for (Index hole : holes_) {
        // Both sums by card have subtracted the hole itself, which is in the total once.
        const std::int64_t own = is_pair * weight_of_hole_[hole];
        const std::int64_t both = score_of_hole_[hole] + own, score = both & 0xffffffff;
        const std::int64_t strong_met = (apart_from(hole) + own) >> 32;
        sums_[hole].add({1, score, score * score, both >> 32, strong_met, top_of_score_[score]},
                        times);
    }
}

Reals equities(const Hands& last, Ranking ranking, const Stop& stop) {
    FeatureFinder finder(*last.dealing, ranking, {});
    Reals result(last.size());
    for (Index board = 0; board < count(last.boards); ++board) {
        const std::vector<Features>& features = finder.on(last.boards[board].all, stop);
        for (Index hand = last.first(board); hand < last.first(board + 1); ++hand)
            result[hand] = features[last.hole_of_hand[hand]].equity;
    }
    return result;
}

}  // namespace efgbnb
