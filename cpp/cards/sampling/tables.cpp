#include "cards/sampling/tables.h"

#include <cmath>
#include <numeric>

namespace efgbnb {

SeatTables::SeatTables(const Betting& betting, const Lines& lines, Index seat, Indices buckets)
    : sizes(std::move(buckets)),
      layout(betting, seat, sizes),
      lines_(lines),
      seat_(seat),
      line_and_point_of_node_(betting.nodes(), {kNone, 0}),
      locks_(sizes.size() * kLocks) {
    for (Index size : sizes) {
        leaders.emplace_back(size);
        std::iota(leaders.back().begin(), leaders.back().end(), 0);
    }
    for (Index number = 0; number < count(lines.lines); ++number) {
        const Line& line = lines.lines[number];
        first_of_line_.push_back(first_of_line_.back() +
                                 std::int64_t(stride(number)) * sizes[line.round]);
        for (Index point = 0; point < count(line.node_of_point[seat]); ++point)
            line_and_point_of_node_[line.node_of_point[seat][point]] = {number, point};
    }
    for (Buffer<float>& items : items_) items.resize(first_of_line_.back() + 1);
}

// Sums and variances grow with the samples, and regrets with their root.
void SeatTables::regroup(Index round, const Indices& leader, RealSpan mass,
                         kernels::Learning rule) {
    const Indices before = std::exchange(leaders[round], leader);
    Reals mass_before(leader.size(), 1e-30), mass_after(leader.size());
    for (Index bucket = 0; bucket < count(leader); ++bucket) {
        mass_before[before[bucket]] += mass[bucket];
        mass_after[leader[bucket]] += mass[bucket];
    }
    std::vector<float> old;
    for (Index line = 0; line < count(lines_.lines); ++line) {
        if (lines_.lines[line].round != round) continue;
        const std::int64_t width = stride(line);
        for (Kind kind : {kRegrets, kSums}) {
            float* table = rows(kind, line);
            old.assign(table, table + width * count(leader));
            for (Index bucket = 0; bucket < count(leader); ++bucket) {
                if (leader[bucket] != bucket) continue;
                const double share =
                    std::min(mass_after[bucket] / mass_before[before[bucket]], 1.0);
                const float factor = float(kind == kSums ? share : std::sqrt(share));
                float* own = table + bucket * width;
                for (Index a = 0; a < width; ++a) own[a] = factor * old[before[bucket] * width + a];
                if (kind == kRegrets && rule == kernels::Learning::kHedge)
                    for (kernels::Point point : lines_.side(line, seat_).points)
                        own[point.first - 1] *= factor;
            }
        }
    }
}

template <class Use>
void SeatTables::for_each_item(Kind kind, Index first_node, Index end_node, Use use) {
    std::int64_t place = 0;
    for (Index node = first_node; node < end_node; ++node) {
        const auto [line, number] = line_and_point_of_node_[node];
        if (line == kNone) continue;
        const kernels::Point point = lines_.side(line, seat_).points[number];
        const Indices& leader = leaders[lines_.lines[line].round];
        const std::int64_t width = stride(line);
        for (Index bucket = 0; bucket < count(leader); ++bucket) {
            float* items = rows(kind, line) + leader[bucket] * width + point.first - 1;
            for (Index a = 0; a < point.width; ++a)
                use(items[a], place++, leader[bucket] == bucket);
        }
    }
}

void SeatTables::store(Kind kind, Index first_node, Index end_node, std::span<float> piece) {
    for_each_item(kind, first_node, end_node,
                  [&](float item, std::int64_t place, bool) { piece[place] = item; });
}

// A number that could make a sum overflow, or an average negative, is read as the nearest that
// cannot.
void SeatTables::load(Kind kind, Index first_node, Index end_node, std::span<const float> piece) {
    const float least = kind == kSums ? 0 : -1e30f;
    for_each_item(kind, first_node, end_node, [&](float& item, std::int64_t place, bool leads) {
        if (leads) item = piece[place] > least ? std::min(piece[place], 1e30f) : least;
    });
}

}  // namespace efgbnb
