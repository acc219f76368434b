#include "card_solver/regrets.h"

#include <cmath>

namespace efgbnb {

RegretTables::RegretTables(const CardForm& form, Index player, const Refinement* buckets,
                           const Stop& stop)
    : form_(form), player_(player), buckets_(buckets) {
    for (Index table = 0; table < kTables; ++table) {
        if (stop.due()) throw OutOfTime();
        tables_[table] = form.tiles(table / 2, is_by_hand(table) ? nullptr : buckets);
    }
    for (Index size : buckets ? buckets->sizes : Indices())
        numbered_.emplace_back(buckets->itself.begin(), buckets->itself.begin() + size);
}

StrategyLayout RegretTables::layout(Index table) const {
    Indices hands;
    for (const Deals::Round& round : form_.deals->rounds) hands.push_back(round.hands->size());
    return {form_.betting, table / 2, is_by_hand(table) ? hands : buckets_->sizes};
}

std::vector<const Indices*> RegretTables::rows(Index table) const {
    std::vector<const Indices*> found;
    for (const Deals::Round& round : form_.deals->rounds)
        found.push_back(is_by_hand(table) ? &round.hand_of_row : &numbered_[found.size()]);
    return found;
}

void RegretTables::store(Index table, NodeRange nodes, std::span<float> piece) const {
    const StrategyLayout all = layout(table);
    const std::int64_t first = all.first_of_node[nodes.first];
    const auto put = [&](float item, std::int64_t place, Index, Index) {
        piece[place - first] = item;
    };
    for_each_item(form_, table / 2, all, rows(table), tables_[table], put, nodes);
}

// A proof must never meet a weight that is not finite.
void RegretTables::load(Index table, NodeRange nodes, std::span<const float> piece) {
    const StrategyLayout all = layout(table);
    const std::int64_t first = all.first_of_node[nodes.first];
    const auto take = [&](float& item, std::int64_t place, Index, Index) {
        item = std::abs(piece[place - first]) < 1e36f ? piece[place - first] : 0;
    };
    for_each_item(form_, table / 2, all, rows(table), tables_[table], take, nodes);
}

std::vector<std::span<float>> RegretTables::runs(Index table, Remote::Boards boards) {
    std::vector<std::span<float>> found;
    for (Index number = 0; is_by_hand(table) && number < count(form_.blocks); ++number) {
        const Block& block = form_.blocks[number];
        if (block.round < form_.parallel_round) continue;
        auto [first, end] = boards;
        for (Index round = form_.parallel_round + 1; round <= block.round; ++round) {
            const Indices& first_board = form_.deals->rounds[round].hands->first_board;
            first = first_board[first];
            end = first_board[end];
        }
        const Indices& first_row = form_.deals->rounds[block.round].first_row;
        const std::int64_t actions = block.actions(table / 2);
        float* items = tables_[table][number];
        found.emplace_back(items + first_row[first] * actions, items + first_row[end] * actions);
    }
    return found;
}

}  // namespace efgbnb
