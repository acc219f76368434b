#include "cards/passes/hand_classes.h"

#include <numeric>

namespace efgbnb {
namespace {

bool has_unit_weights(const BoardView& board) {
    const std::span rows(board.hands.holding, board.hands.rows);
    const auto is_unit = [&](const auto& weights_of_kind) {
        const auto [whole, card, self_correction] = weights_of_kind[rows[0].kind];
        return whole == 1 && card[0] == 1 && card[1] == 1 && self_correction == 1;
    };
    return std::ranges::all_of(board.weights->f64, is_unit) &&
           std::ranges::count(rows, rows[0].kind, &kernels::Holding::kind) == count(rows);
}

}  // namespace

void HandClasses::assign(const BoardView& board, const Index* bucket_of_row) {
    const kernels::Board& hands = board.hands;
    serial = kNone;
    ties_.clear();
    classes_.clear();
    runs_.clear();
    members_.assign(hands.rows + kernels::kMembersAhead, {});
    keys_.resize(hands.rows);
    for (Index row = 0; row < hands.rows; ++row)
        keys_[row] = std::int64_t(bucket_of_row[row]) << 16 | row;
    for (auto first = keys_.begin(); first != keys_.end();) {
        const auto end_of_tie = keys_.begin() + hands.end_of_tie[count(ties_)];
        if (!std::is_sorted(first, end_of_tie)) std::sort(first, end_of_tie);
        while (first != end_of_tie) {
            const Index bucket = Index(*first >> 16);
            const auto end =
                std::find_if(first, end_of_tie, [&](auto key) { return key >> 16 != bucket; });
            const Cards slots = add_members(hands, {first, end});
            for_each_bit(hands.hole_cards == 2 ? slots : 0, [&](Index slot) {
                runs_.push_back({bucket, std::uint16_t(runs_.size()), std::uint16_t(slot)});
            });
            classes_.back().end_of_runs = count(runs_);
            first = end;
        }
        ties_.push_back({count(classes_), 0});
    }
    link_runs();
    has_unit_weights_ = has_unit_weights(board);
    isomorphic_boards = board.isomorphic_boards;
    serial = board.serial;
}

Cards HandClasses::add_members(const kernels::Board& hands, std::span<const std::int64_t> keys) {
    const Index first = classes_.empty() ? 0 : classes_.back().end_of_members;
    Cards slots = 0;
    for (Index at = 0; at < count(keys); ++at) {
        const Index row = keys[at] & 0xffff;
        const kernels::Holding holding = hands.holding[row];
        members_[first + at] = {hands.parent[row], holding};
        slots |= card_bit(holding.slot[0]) | card_bit(holding.slot[1]);
    }
    for (Index done = 0; done < count(keys);) {
        done = std::min(done + kernels::kMostMembers, count(keys));
        classes_.push_back({Index(keys[0] >> 16), first + done, count(runs_)});
    }
    return slots;
}

void HandClasses::link_runs() {
    const auto empty_run = [&](std::uint16_t slot) {
        return kernels::Run{classes_[0].bucket, std::uint16_t(runs_.size()), slot};
    };
    kernels::Run last_of_slot[kernels::kSlots];
    for (std::uint16_t slot = 0; slot < kernels::kSlots; ++slot)
        last_of_slot[slot] = empty_run(slot);
    runs_before_.resize(runs_.size());
    repeats_.clear();
    end_of_slot_.fill(0);
    Index number = 0;
    for (kernels::Tie& tie : ties_) {
        Cards seen = 0;
        for (; number < classes_[tie.end_of_classes - 1].end_of_runs; ++number) {
            const kernels::Run run = runs_[number];
            const bool repeats = seen & card_bit(run.slot);
            if (repeats) repeats_.push_back(run);
            runs_before_[number] =
                repeats ? empty_run(run.slot) : std::exchange(last_of_slot[run.slot], run);
            seen |= card_bit(run.slot);
            ++end_of_slot_[run.slot];
        }
        tie.end_of_repeats = count(repeats_);
    }
    // Each entry goes from its slot's start to its end.
    std::exclusive_scan(end_of_slot_.begin(), end_of_slot_.end(), end_of_slot_.begin(), 0);
    by_slot_.resize(runs_.size());
    for (const kernels::Run& run : runs_) by_slot_[end_of_slot_[run.slot]++] = run;
}

}  // namespace efgbnb
