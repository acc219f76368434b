#include "tree/lp/working_lp.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace efgbnb {
namespace {

constexpr std::int8_t kOldestAge = 100;
// A smaller model is solved too soon to be worth pausing.
constexpr Index kLongRows = 2000;

// The leaders whose members differ between two selections.
std::vector<bool> changed_leaders(const Indices& before, const Indices& after) {
    std::vector<bool> changed(before.size());
    for (std::size_t i = 0; i < before.size(); ++i) {
        if (before[i] == after[i]) continue;
        if (before[i] != kNone) changed[before[i]] = true;
        if (after[i] != kNone) changed[after[i]] = true;
    }
    return changed;
}

// Erases the items that `stale` picks, and lists where they were.
template <class Item, class Stale>
void erase_listing(std::vector<Item>& items, Indices& places, Stale stale) {
    Index kept = 0;
    for (Index place = 0; place < count(items); ++place) {
        if (stale(items[place])) {
            places.push_back(place);
        } else if (kept++ != place) {
            items[kept - 1] = std::move(items[place]);
        }
    }
    items.resize(kept);
}

bool all_finite(const Reals& numbers, std::size_t size) {
    return numbers.size() == size &&
           std::ranges::all_of(numbers, [](double x) { return std::isfinite(x); });
}

}  // namespace

void Cut::add(Index column, double value) {
    if (value == 0) return;
    if (const auto same = std::ranges::find(columns, column); same != columns.end()) {
        values[same - columns.begin()] += value;
    } else {
        columns.push_back(column);
        values.push_back(value);
    }
}

WorkingLp::WorkingLp(const Rows& pool, Index pool_columns, LpSolver& solver)
    : columns(pool_columns, kAtLower),
      rows(pool.size(), kBasic),
      pool_(pool),
      solver_(solver),
      sent_column_leader_(columns.leader),
      sent_row_leader_(rows.leader),
      place_of_column_(pool_columns, kNone),
      members_of_row_(rows.leader, pool.size()),
      values_(pool_columns),
      multipliers_(pool.size()),
      sums_(pool_columns) {}

void WorkingLp::remove_stale(LpChanges& changes) {
    const auto stale_column = changed_leaders(sent_column_leader_, columns.leader);
    erase_listing(model_columns_, changes.deleted_columns,
                  [&](const Column& column) { return stale_column[column.id]; });

    const auto stale_row = changed_leaders(sent_row_leader_, rows.leader);
    std::vector<std::pair<const Cut*, Index>> wanted;
    for (Index i = 0; i < count(cuts); ++i) wanted.emplace_back(cuts[i].cut.get(), i);
    std::ranges::sort(wanted);
    erase_listing(model_rows_, changes.deleted_rows, [&](Row& row) -> bool {
        if (!row.cut) return stale_row[row.id];
        const auto found = std::ranges::lower_bound(wanted, std::pair(row.cut.get(), 0));
        if (found == wanted.end() || found->first != row.cut.get()) return true;
        row.id = found->second;
        return false;
    });
    kept_columns_ = count(model_columns_);
    kept_rows_ = count(model_rows_);
}

void WorkingLp::append_missing() {
    if (sent_column_leader_ != columns.leader) {
        sent_column_leader_ = columns.leader;
        std::ranges::fill(place_of_column_, kNone);
        for (Index j = 0; j < kept_columns_; ++j) place_of_column_[model_columns_[j].id] = j;
        for (Index id = 0; id < count(columns.leader); ++id) {
            if (columns.leader[id] != id || place_of_column_[id] != kNone) continue;
            place_of_column_[id] = count(model_columns_);
            model_columns_.push_back({id});
        }
        for (Index id = 0; id < count(columns.leader); ++id)
            if (columns.leader[id] != kNone)
                place_of_column_[id] = place_of_column_[columns.leader[id]];
    }
    std::vector<bool> has_row(pool_.size()), has_cut(cuts.size());
    for (const Row& row : model_rows_) (row.cut ? has_cut : has_row)[row.id] = true;
    if (sent_row_leader_ != rows.leader) {
        sent_row_leader_ = rows.leader;
        members_of_row_ = Groups(rows.leader, pool_.size());
        for (Index id = 0; id < pool_.size(); ++id)
            if (rows.leader[id] == id && !has_row[id]) model_rows_.push_back({id, nullptr});
    }
    for (Index i = 0; i < count(cuts); ++i)
        if (!has_cut[i]) model_rows_.push_back({i, cuts[i].cut});
}

// Calls emit(place, value) for the row's entries in the model's columns from `first_place` on.
template <class Emit>
void WorkingLp::expand(const Row& row, Index first_place, Emit emit) {
    const auto gather = [&](const RowView& view) {
        for (std::size_t k = 0; k < view.columns.size(); ++k) {
            const Index place = place_of_column_[view.columns[k]];
            if (place < first_place) continue;
            touched_.push_back(place);
            sums_[place] += view.values[k];
        }
    };
    if (row.cut) {
        gather(row.cut->view());
    } else {
        for (Index member : members_of_row_[row.id]) gather(pool_[member]);
    }
    for (Index place : touched_)
        if (const double sum = std::exchange(sums_[place], 0); std::abs(sum) > 1e-12)
            emit(place, std::max(sum, least_entry));
    touched_.clear();
}

void WorkingLp::send_columns(LpChanges& changes, RealSpan objective, RealSpan lower,
                             RealSpan upper) {
    Indices column_of_entry, row_of_entry;
    Reals value_of_entry, costs(model_columns_.size());
    for (Index i = 0; i < kept_rows_ && kept_columns_ < count(model_columns_); ++i) {
        expand(model_rows_[i], kept_columns_, [&](Index place, double value) {
            column_of_entry.push_back(place - kept_columns_);
            row_of_entry.push_back(i);
            value_of_entry.push_back(value);
        });
    }
    const Groups entries(column_of_entry, count(model_columns_) - kept_columns_);
    for (Index id = 0; id < count(objective); ++id)
        if (objective[id] != 0 && place_of_column_[id] != kNone)
            costs[place_of_column_[id]] += objective[id];

    for (Index j = 0; j < count(model_columns_); ++j) {
        const Index id = model_columns_[j].id;
        const Column now{id, costs[j], lower[id], upper[id]};
        const Column old = std::exchange(model_columns_[j], now);
        if (j >= kept_columns_) {
            for (Index k : entries[j - kept_columns_])
                changes.new_columns.term(row_of_entry[k], value_of_entry[k]);
            changes.new_columns.close(now.lower, now.upper);
            changes.new_costs.push_back(now.cost);
            continue;
        }
        if (now.lower != old.lower || now.upper != old.upper) {
            changes.bounded_columns.push_back(j);
            changes.lower.push_back(now.lower);
            changes.upper.push_back(now.upper);
        }
        if (now.cost != old.cost) {
            changes.costed_columns.push_back(j);
            changes.costs.push_back(now.cost);
        }
    }
}

void WorkingLp::send_rows(LpChanges& changes) {
    for (Index i = kept_rows_; i < count(model_rows_); ++i) {
        const Row& row = model_rows_[i];
        expand(row, 0, [&](Index place, double value) { changes.new_rows.term(place, value); });
        const RowView leader = row.cut ? row.cut->view() : pool_[row.id];
        changes.new_rows.close(leader.lower, leader.upper);
    }
}

// The solver extends its own basis with new columns at a bound and new rows slack. Anything else
// has to be sent.
void WorkingLp::send_basis(LpChanges& changes) {
    bool needed = std::exchange(basis_edited, false) || !changes.deleted_columns.empty() ||
                  !changes.deleted_rows.empty();
    for (Index j = kept_columns_; j < count(model_columns_); ++j)
        needed |= columns.status[model_columns_[j].id] == kBasic;
    if (!needed) return;
    for (const Column& column : model_columns_)
        changes.column_basis.push_back(columns.status[column.id]);
    for (const Row& row : model_rows_) changes.row_basis.push_back(status(row));
}

LpOutcome WorkingLp::solve(RealSpan objective, RealSpan lower, RealSpan upper, double cutoff,
                           LpMethod method) {
    LpChanges changes;
    remove_stale(changes);
    append_missing();
    send_columns(changes, objective, lower, upper);
    send_rows(changes);
    send_basis(changes);
    const double size = count(model_rows_) + 0.5 * count(model_columns_);
    const auto spend = [&](double effort) {
        effort_ += effort;
        return on_progress(effort);
    };
    const double iteration = 8 + 0.05 * size;
    Index counted = 0;
    const Pause pause = [&](Index made) {
        counted += made;
        return spend(made * iteration);
    };
    const LpSolution solution =
        solver_.solve(changes, cutoff, method, count(model_rows_) >= kLongRows ? pause : nullptr);
    pivoted_ = solution.iterations > 0;
    spend(300 + 1.5 * size + std::max(0, solution.iterations - counted) * iteration);
    return absorb(solution);
}

LpOutcome WorkingLp::absorb(const LpSolution& solution) {
    const bool optimal = solution.outcome == LpOutcome::kOptimal;
    if (solution.outcome == LpOutcome::kFailed ||
        !all_finite(solution.multipliers, model_rows_.size()) ||
        (optimal && !all_finite(solution.values, model_columns_.size())))
        return LpOutcome::kFailed;
    std::ranges::fill(multipliers_, 0);
    for (Index i = 0; i < count(model_rows_); ++i) {
        Row& row = model_rows_[i];
        row.multiplier = solution.multipliers[i];
        if (row.cut) cuts[row.id].weight = float(std::min(std::abs(row.multiplier), 1e30));
        if (row.cut || row.multiplier == 0) continue;
        for (Index member : members_of_row_[row.id]) multipliers_[member] = row.multiplier;
    }
    for (Index id = 0; optimal && id < count(values_); ++id) {
        const Index j = place_of_column_[id];
        values_[id] = j == kNone ? 0
                                 : std::clamp(solution.values[j], model_columns_[j].lower,
                                              model_columns_[j].upper);
    }
    if (solution.basic.size() != model_rows_.size()) return solution.outcome;
    for (const Column& column : model_columns_) {
        const double value = values_[column.id];
        columns.status[column.id] =
            column.upper - value < value - column.lower ? kAtUpper : kAtLower;
    }
    for (const Row& row : model_rows_) status(row) = kAtLower;
    for (Index basic : solution.basic)
        (basic >= 0 ? columns.status[model_columns_.at(basic).id]
                    : status(model_rows_.at(-1 - basic))) = kBasic;
    for (HeldCut& held : cuts)
        held.age = held.status == kBasic ? std::min<std::int8_t>(held.age + 1, kOldestAge) : 0;
    return solution.outcome;
}

void WorkingLp::add_multipliers(DualBound& bound, Index end_row) const {
    for (const Row& row : model_rows_) {
        if (row.multiplier == 0) continue;
        if (row.cut) {
            bound.add(row.cut->view(), row.multiplier);
        } else if (row.id < end_row) {
            for (Index member : members_of_row_[row.id]) bound.add(pool_[member], row.multiplier);
        }
    }
}

}  // namespace efgbnb
