// Kernels for a seat that plays hand by hand: reach probabilities on the way down, and responses or
// regret updates on the way up. A vector's lanes are hands.
#pragma once

#include "cards/kernels/lanes.h"

namespace efgbnb::kernels {
namespace {

using Floats = Lanes<float>;

template <class Item>
constexpr bool kIsHalf = std::is_same_v<Item, std::uint16_t>;

// Nearly all decisions have two to four actions, and a constant lets their loops be unrolled.
template <class Work>
EFGBNB_INLINE void with_width(const Point& point, Work work) {
    point.width == 2   ? work(Constant<2>())
    : point.width == 3 ? work(Constant<3>())
    : point.width == 4 ? work(Constant<4>())
                       : work(point.width);
}

// The offset, in an array of tiles, of the first action of the hand in `slot`.
EFGBNB_INLINE std::int64_t place_in_tiles(const Tree& tree, int slot) {
    return std::int64_t(slot / kTile) * (tree.sequences - tree.lines) * kTile + slot % kTile;
}

// The rows of one vector's slots, and their keys in any locks.
template <class Real>
struct RowsOfLanes {
    EFGBNB_INLINE RowsOfLanes(const HeldRows& held, const Locks& locks, int slot) {
        for (int i = 0; i < kLanes<Real>; ++i) row[i] = held.row ? held.row[slot + i] : slot + i;
        for (int i = 0; i < kLanes<Real>; ++i)
            key[i] = locks.of_point ? locks.key_of_row[row[i]] : 0;
    }

    std::int32_t row[kLanes<Real>], key[kLanes<Real>];
};

// Prefetches one action's items in the next tile.
template <class Item>
EFGBNB_INLINE void fetch_ahead(const Item* action, const Tree& tree) {
    const auto next = std::uintptr_t(action) + sizeof(Item) * kTile * (tree.sequences - tree.lines);
    prefetch(reinterpret_cast<const void*>(next));
}

// A point's probabilities are proportional to the positive parts of its weights, as in regret
// matching, and uniform if there are none.
template <class Real, class Item, class Width>
class Matching {
  public:
    // See HandReach for `tremble`.
    EFGBNB_INLINE Matching(const Item* weight, Width width, Real tremble) : weight_(weight) {
        // A smaller total counts as zero in single precision, where dividing by it could overflow.
        constexpr Real kLeast = std::is_same_v<Real, float> ? Real(1e-36) : 0;
        for (int a = 0; a < kHeld; ++a) held_[a] = read(a);
        total = positive(0);
        for (int a = 1; a < width; ++a) total += positive(a);
        const Lanes<Real> least = tremble == 0 ? Lanes<Real>{} : tremble * total;
        even_ = total > kLeast ? least : all<Real>(1);
        total += Real(width) * even_;
    }

    // The action's probability times `total`.
    EFGBNB_INLINE Lanes<Real> operator[](int action) const { return positive(action) + even_; }

    Lanes<Real> total;

  private:
    // With a constant width, the weights stay in registers.
    static constexpr int kHeld = [] {
        if constexpr (std::is_same_v<Width, int>)
            return 0;
        else
            return Width::value;
    }();

    EFGBNB_INLINE Lanes<Real> read(int action) const {
        return larger(load_items<Real>(weight_ + action * kTile), Lanes<Real>{});
    }
    EFGBNB_INLINE Lanes<Real> positive(int action) const {
        return kHeld ? held_[action] : read(action);
    }

    const Item* weight_;
    Lanes<Real> held_[kHeld ? kHeld : 1], even_;
};

// An action's locked probabilities in the lanes that have these keys; NaN in those that are free.
template <class Real>
EFGBNB_INLINE Lanes<Real> locked_probabilities(const Lock& lock, const std::int32_t* key,
                                               int action) {
    if (lock.stride == 0) return all(Real(lock.rows[action]));
    Real probabilities[kLanes<Real>];
    for (int i = 0; i < kLanes<Real>; ++i)
        probabilities[i] = Real(lock.rows[key[i] * lock.stride + action]);
    return load<Real>(probabilities);
}

// Overwrites the plans of a point's actions in the lanes that are locked.
template <class Real>
EFGBNB_APART void play_locked(const Lock& lock, const std::int32_t* key, Point point, Real* plan) {
    const Lanes<Real> reach = load<Real>(plan + point.parent * kLanes<Real>);
    for (int a = 0; a < point.width; ++a) {
        const Lanes<Real> probability = locked_probabilities<Real>(lock, key, a);
        Real* played = plan + (point.first + a) * kLanes<Real>;
        store<Real>(played, probability >= Real(0) ? probability * reach : load<Real>(played));
    }
}

// A point's value: the mean under the locked probabilities, or `chosen` in lanes that are free.
template <class Real>
EFGBNB_APART Lanes<Real> locked_utility(const Lock& lock, const std::int32_t* key, int width,
                                        const Real* cfv, Lanes<Real> chosen) {
    Lanes<Real> probability{}, utility{};
    for (int a = 0; a < width; ++a) {
        probability = locked_probabilities<Real>(lock, key, a);
        utility += probability * load<Real>(cfv + a * kLanes<Real>);
    }
    return probability >= Real(0) ? utility : chosen;
}

template <class Item>
EFGBNB_INLINE void add_to_average(const HandReach<float>& job, const Item* weight, Item* average) {
    const Tree& tree = job.tree;
    const float* plan = job.scratch + tree.lines * kLanes<float>;
    for (int at = 0; at < tree.sequences - tree.lines; ++at) {
        Item* sum = average + at * kTile;
        fetch_ahead(weight + at * kTile, tree);
        fetch_ahead(sum, tree);
        const Floats more = job.average_kept * load_items<float>(sum) +
                            job.average_weight * load<float>(plan + at * kLanes<float>);
        if constexpr (kIsHalf<Item>) {
            const auto bits = same_bits<Lanes<float, std::uint32_t>>(more) + job.dither;
            const auto rounded = same_bits<Floats>(bits & ~(kDithers - 1));
            store_items<float>(sum, smaller(rounded, all(kLargestHalf)));
        } else {
            store_items<float>(sum, more);
        }
    }
}

template <class Real, class Item, bool kTrembles>
void hand_reach_by(const HandReach<Real>& given, const Item* weight, Item* average) {
    const HandReach<Real> job = given;
    const Tree& tree = job.tree;
    constexpr int kStep = kLanes<Real>;
    const auto plan = [&](int sequence) { return job.scratch + sequence * kStep; };
    const int slots = job.held.row ? job.held.size : job.board.rows;
    for (int slot = 0; slot < slots; slot += kStep) {
        const RowsOfLanes<Real> rows(job.held, job.locks, slot);
        for (int line = 0; line < tree.lines; line += kStep)
            load_transposed<Real>(
                [&](int i) { return row_of(job.entry, job.board.parent[rows.row[i]]) + line; },
                [&](int j, Lanes<Real> lanes) { store<Real>(plan(line + j), lanes); });
        const std::int64_t tile = place_in_tiles(tree, slot);
        for (const Point* next = tree.point; next < tree.point + tree.points; ++next) {
            const Point point = *next;
            const std::int64_t first = tile + (point.first - tree.lines) * kTile;
            with_width(point, [&](auto width) {
                const Matching play(weight + first, width, kTrembles ? job.tremble : 0);
                const Lanes<Real> unit = load<Real>(plan(point.parent)) / play.total;
                for (int a = 0; a < width; ++a) store<Real>(plan(point.first + a), play[a] * unit);
            });
            if (const Lock* locks = job.locks.of_point; locks && locks[next - tree.point].rows)
                play_locked(locks[next - tree.point], rows.key, point, job.scratch);
        }
        if constexpr (std::is_same_v<Real, float>)
            if (average) add_to_average(job, weight + tile, average + tile);
        store<Real>(plan(tree.sequences), Lanes<Real>{});
        Real* reach[kStep];
        for (int j = 0; j < kStep; ++j) reach[j] = row_of(job.reach, rows.row[j]);
        for (int exit = 0; exit < tree.columns; exit += kStep)
            load_transposed<Real>(
                [&](int i) { return plan(tree.sequence_of_exit[exit + i]); },
                [&](int j, Lanes<Real> lanes) { store<Real>(reach[j] + exit, lanes); });
    }
}

template <class Real>
void hand_reach(const HandReach<Real>& job) {
    const auto run = [&]<class Item>(const Item* weight, Item* average) {
        job.tremble > 0 ? hand_reach_by<Real, Item, true>(job, weight, average)
                        : hand_reach_by<Real, Item, false>(job, weight, average);
    };
    job.weight.f16 ? run(job.weight.f16, job.average.f16) : run(job.weight.f32, job.average.f32);
}

// Each rule below takes the counterfactual values of a point's actions, and returns the point's
// value. `choice`, unless it is null, receives the probabilities that the rule plays.

// Of equal actions the last is taken, which is never a fold.
template <class Real>
EFGBNB_INLINE Lanes<Real> choose_best(const Real* cfv, auto width, auto* choice) {
    Lanes<Real> most = load<Real>(cfv), left = all<Real>(1);
    for (int a = 1; a < width; ++a) most = larger(most, load<Real>(cfv + a * kLanes<Real>));
    for (int a = width; choice && a-- > 0;) {
        const Lanes<Real> taken = load<Real>(cfv + a * kLanes<Real>) == most ? left : Lanes<Real>{};
        store_items<Real>(choice + a * kTile, taken);
        left -= taken;
    }
    return most;
}

// A soft maximum, taken pairwise: each action is compared with the soft maximum of those before it,
// and wins a probability that is linear in its advantage, clipped to [0, 1]. That smooths as well
// as a softmax does, and needs no exponential.
template <class Real>
EFGBNB_INLINE Lanes<Real> choose_softly(const Real* cfv, auto width, auto* choice,
                                        Lanes<Real> smoothing, Lanes<Real> inverse_smoothing) {
    const Lanes<Real> one = all<Real>(1);
    Lanes<Real> utility = load<Real>(cfv), left = one;
    for (int a = 1; a < width; ++a) {
        const Lanes<Real> lead = load<Real>(cfv + a * kLanes<Real>) - utility;
        const Lanes<Real> free =
            larger(Real(.5) + lead * inverse_smoothing * Real(.125), Lanes<Real>{});
        const Lanes<Real> probability = free < one ? free : one;
        utility += probability * (lead + Real(4) * smoothing * (one - probability));
        if (choice) store_items<Real>(choice + a * kTile, probability);
    }
    for (int a = width; choice && a-- > 1;) {
        const Lanes<Real> taken = left * load_items<Real>(choice + a * kTile);
        store_items<Real>(choice + a * kTile, taken);
        left -= taken;
    }
    if (choice) store_items<Real>(choice, left);
    return utility;
}

template <class Real>
EFGBNB_INLINE Lanes<Real> play_weights(const Real* cfv, auto width, const auto* weight) {
    const Matching play(weight, width, Real(0));
    Lanes<Real> sum = play[0] * load<Real>(cfv);
    for (int a = 1; a < width; ++a) sum += play[a] * load<Real>(cfv + a * kLanes<Real>);
    return sum * (Real(1) / play.total);
}

// Discounts all the regrets of some hands, and moves each action's `gain` to them. That is done
// apart from the walk over the points, whose long chains of dependent operations would hold it up.
template <class Item>
EFGBNB_INLINE void update_regrets(const Respond<float>& job, float* gain, Floats scale,
                                  Item* regret) {
    for (int at = 0; at < job.tree.sequences - job.tree.lines; ++at, regret += kTile) {
        fetch_ahead(regret, job.tree);
        const Floats old = load_items<float>(regret), more = load<float>(gain + at * kLanes<float>);
        store<float>(gain + at * kLanes<float>, Floats{});
        const Floats kept =
            old * (old > 0.f ? all(job.positive_discount) : all(job.negative_discount));
        if constexpr (kIsHalf<Item>)
            store_items<float>(regret, larger(smaller(kept + scale * more, all(kLargestHalf)),
                                              all(-kLargestHalf)));
        else
            store_items<float>(regret, kept + more);
    }
}

template <class Real, Rule kRule, class Item>
void respond_by(const Respond<Real>& given, Item* tiles) {
    const Respond<Real> job = given;
    const Tree& tree = job.tree;
    constexpr int kStep = kLanes<Real>;
    const auto cfv = [&](int sequence) { return job.scratch + sequence * kStep; };
    const int slots = job.held.row ? job.held.size : job.board.rows;
    for (int slot = 0; slot < slots; slot += kStep) {
        const RowsOfLanes<Real> rows(job.held, job.locks, slot);
        // An update of regrets leaves its actions' values cleared.
        const int cleared =
            kRule == Rule::kRegret && slot > 0 ? tree.lines : tree.sequences + kStep;
        std::memset(job.scratch, 0, sizeof(Real) * kStep * cleared);
        const Real* value[kStep];
        for (int i = 0; i < kStep; ++i) value[i] = row_of(job.value, rows.row[i]);
        for (int exit = 0; exit < tree.columns; exit += kStep)
            load_transposed<Real>([&](int i) { return value[i] + exit; },
                                  [&](int j, Lanes<Real> lanes) {
                                      add_to(cfv(tree.sequence_of_exit[exit + j]), lanes);
                                  });
        // That of a soft choice, or of a regret in half precision.
        Lanes<Real> scale{}, inverse_scale{};
        if constexpr (kRule == Rule::kSoft || (kRule == Rule::kRegret && kIsHalf<Item>)) {
            Real weight[kStep];
            for (int i = 0; i < kStep; ++i)
                weight[i] = job.own[job.board.holding[rows.row[i]].kind].whole;
            scale = kRule == Rule::kSoft ? Real(job.temperature) * load<Real>(weight)
                                         : load<Real>(weight) / Real(job.regret_scale);
            inverse_scale = Real(1) / (scale + Real(1e-30));
        }
        Item* tile = tiles ? tiles + place_in_tiles(tree, slot) : nullptr;
        for (int p = tree.points; p-- > 0;) {
            const Point point = tree.point[p];
            Item* kept = tile ? tile + (point.first - tree.lines) * kTile : nullptr;
            with_width(point, [&](auto width) {
                Real* cfvs = cfv(point.first);
                Lanes<Real> utility;
                if constexpr (kRule == Rule::kBest) {
                    utility = choose_best(cfvs, width, kept);
                } else if constexpr (kRule == Rule::kSoft) {
                    const Real stakes = job.smoothing[p];
                    utility = choose_softly(cfvs, width, kept, scale * stakes,
                                            inverse_scale * (1 / stakes));
                } else {
                    utility = play_weights(cfvs, width, kept);
                }
                const Lanes<Real> unlocked = utility;
                if (const Lock* locks = job.locks.of_point; locks && locks[p].rows)
                    utility = locked_utility(locks[p], rows.key, width, cfvs, utility);
                add_to(cfv(point.parent), utility);
                for (int a = 0; kRule == Rule::kRegret && a < width; ++a)
                    add_to(cfvs + a * kStep, -unlocked);
            });
        }
        if constexpr (kRule == Rule::kRegret)
            update_regrets(job, cfv(tree.lines), inverse_scale, tile);
        for (int line = 0; job.sum.data && line < tree.lines; line += kStep)
            load_transposed<Real>([&](int i) { return cfv(line + i); },
                                  [&](int j, Lanes<Real> lanes) {
                                      add_to(row_of(job.sum, job.board.parent[rows.row[j]]) + line,
                                             lanes);
                                  });
    }
}

// A soft response keeps its choices in floats.
template <class Real>
void respond(const Respond<Real>& job) {
    constexpr Rule kByTiles = std::is_same_v<Real, float> ? Rule::kRegret : Rule::kFixed;
    const auto [f32, f16] = job.tiles;
    if (job.rule == Rule::kSoft)
        respond_by<Real, Rule::kSoft>(job, f32);
    else if (job.rule == kByTiles)
        f16 ? respond_by<Real, kByTiles>(job, f16) : respond_by<Real, kByTiles>(job, f32);
    else
        f16 ? respond_by<Real, Rule::kBest>(job, f16) : respond_by<Real, Rule::kBest>(job, f32);
}

}  // namespace
}  // namespace efgbnb::kernels
