#include "cards/solver/regret_tables.h"

#include <cmath>

namespace efgbnb {
namespace {

// Iteration t counts t^4 in the average.
constexpr double kAveragePower = 4;
// Only the ratios of those weights matter. Dividing t by this keeps them within single precision.
constexpr double kIterationUnit = 1000;

// What 1 stands for in an average in half precision, after so many iterations. It is a power of
// two, so that a change of it rounds nothing, and keeps the sum of all weights below 2^15.
double unit_of_average(Index iterations) {
    const double most = std::pow((iterations + 1) / kIterationUnit, kAveragePower + 1) *
                        kIterationUnit / (kAveragePower + 1);
    return std::ldexp(1, std::ilogb(most) - 14);
}

// Multiples of the golden ratio fill the range evenly over any run of iterations.
std::uint32_t dither_of(Index iteration) {
    return std::uint32_t(iteration) * 0x9e3779b9u / (0x80000000u / kernels::kDithers * 2);
}

}  // namespace

RegretTables::RegretTables(const CardForm& form, Index player, const Refinement* refinement,
                           bool is_half, const Stop& stop)
    : form_(form), player_(player), refinement_(refinement) {
    for (Index table = 0; table < kTables; ++table) {
        if (stop.due()) throw OutOfTime();
        tables_[table] = form.tiles(table / 2, is_per_hand(table) ? nullptr : refinement, true,
                                    is_half && !refinement);
    }
}

Averaging RegretTables::averaging(Index seat) {
    const double weight = std::pow((iterations + 1) / kIterationUnit, kAveragePower);
    if (!is_half()) return {&average(seat), 1, float(weight)};
    const double unit = unit_of_average(iterations + 1);
    return {&average(seat), float(unit_of_average(iterations) / unit), float(weight / unit),
            dither_of(iterations)};
}

// The new tables are all reserved first, but each takes memory only as it is written.
void RegretTables::widen() {
    if (!is_half()) return;
    Tiles wide[kTables];
    for (Index table = 0; table < kTables; ++table) {
        wide[table].f32.first = tables_[table].f16.first;
        wide[table].f32.items.reserve(tables_[table].f16.items.size());
    }
    for (Index table = 0; table < kTables; ++table) {
        copy_widened(table, wide[table]);
        tables_[table] = std::move(wide[table]);
    }
}

void RegretTables::copy_widened(Index table, Tiles& wide) const {
    const Buffer<Half>& halves = tables_[table].f16.items;
    wide.f32.items.assign(halves.begin(), halves.end());
    if (table % 2) {
        const float unit = float(unit_of_average(iterations));
        for (float& item : wide.f32.items) item *= unit;
        return;
    }
    const Index seat = table / 2;
    const auto& weights = form_.deals->weights.f64[seat];
    for (Index number = 0; number < count(form_.blocks); ++number) {
        const Block& block = form_.blocks[number];
        const Deals::Round& round = form_.deals->rounds[block.round];
        const Deals::Held& held = round.held[seat];
        const double scale = form_.regret_scale(seat, block.round);
        const std::int64_t actions = block.actions(seat);
        for (Index board = 0; board < round.boards(); ++board) {
            for (Index slot = held.first_slot[board]; slot < held.first_slot[board + 1]; ++slot) {
                const Index row = round.first_row[board] + held.row_of_slot[slot];
                const float unit = float(weights[round.holding_of_row[row].kind].whole / scale);
                const Index lane = slot % kernels::kTile;
                float* items = wide.f32[number] + (slot - lane) * actions + lane;
                for (Index action = 0; action < actions; ++action)
                    items[action * kernels::kTile] *= unit;
            }
        }
    }
}

const RegretTables::Rows& RegretTables::rows(Index table) {
    const Index seat = table / 2;
    if (!rows_[seat] && is_per_hand(table)) {
        PlayerView view(form_, seat, Buckets(*form_.deals, seat));
        rows_[seat].emplace(Rows{view.layout, std::move(view.bucket_of_slot)});
    } else if (!rows_[seat]) {
        std::vector<Indices> numbered;
        for (Index size : refinement_->sizes)
            numbered.emplace_back(refinement_->itself.begin(), refinement_->itself.begin() + size);
        rows_[seat].emplace(Rows{{form_.betting, seat, refinement_->sizes}, std::move(numbered)});
    }
    return *rows_[seat];
}

void RegretTables::store(Index table, NodeRange nodes, std::span<float> piece) {
    const Rows& all = rows(table);
    const std::int64_t first = all.layout.first_of_node[nodes.first];
    const auto put = [&](float item, std::int64_t place, Index, Index) {
        piece[place - first] = item;
    };
    tables_[table].visit([&](const auto& items) {
        for_each_item(form_, table / 2, all.layout, all.bucket_of_slot, items, put, nodes);
    });
}

// A proof must never meet a weight that is not finite, and a strategy has none below 0.
void RegretTables::load(Index table, NodeRange nodes, std::span<const float> piece) {
    const Rows& all = rows(table);
    const std::int64_t first = all.layout.first_of_node[nodes.first];
    const auto take = [&](auto& item, std::int64_t place, Index, Index) {
        const float given = piece[place - first];
        item = (table % 2 ? 0 : -1e36f) < given && given < 1e36f ? given : 0;
    };
    tables_[table].visit([&](auto& items) {
        for_each_item(form_, table / 2, all.layout, all.bucket_of_slot, items, take, nodes);
    });
}

std::vector<std::span<float>> RegretTables::runs(Index table, BoardRange boards) {
    if (is_half()) throw InputError("tables in half precision stay in their process");
    std::vector<std::span<float>> found;
    for (Index number = 0; is_per_hand(table) && number < count(form_.blocks); ++number) {
        const Block& block = form_.blocks[number];
        if (block.round < form_.parallel_round) continue;
        auto [first, end] = boards;
        for (Index round = form_.parallel_round + 1; round <= block.round; ++round) {
            const Indices& first_board = form_.deals->rounds[round].hands->first_board;
            first = first_board[first];
            end = first_board[end];
        }
        const Indices& first_slot = form_.deals->rounds[block.round].held[table / 2].first_slot;
        const std::int64_t actions = block.actions(table / 2);
        float* items = tables_[table].f32[number];
        found.emplace_back(items + first_slot[first] * actions, items + first_slot[end] * actions);
    }
    return found;
}

}  // namespace efgbnb
